"""The boosted decision tree parser, over whole batches."""
