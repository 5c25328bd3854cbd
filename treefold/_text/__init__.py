"""Sentence splitting, tokenising and the input formats."""
