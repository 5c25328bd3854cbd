"""The boosted decision tree parser of Turian and Melamed (2006)."""
