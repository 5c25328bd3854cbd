"""Measures of syntactic complexity: counts of structures in trees, and their ratios."""
