"""The sliding-window parser on whole batches."""
