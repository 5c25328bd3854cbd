"""The CRF chunk cascade on whole batches."""
