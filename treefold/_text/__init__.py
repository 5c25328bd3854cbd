"""Sentence splitting and tokenising."""
