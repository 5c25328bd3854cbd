"""Combinatory Categorial Grammar: categories, rules, derivations, files and dependencies."""
