"""The window parser's graphs and lookup tables."""
