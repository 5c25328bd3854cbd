"""The CCG parser over arrays, many sentences at once."""
