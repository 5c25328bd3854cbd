"""Parsing many files: the pipeline, and runs that write shards and can resume."""
