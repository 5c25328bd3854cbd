"""Sharing work among processes, on one machine or on a Dask cluster."""
