"""The learned segmenter, which finds the tokens and sentences of raw text."""
