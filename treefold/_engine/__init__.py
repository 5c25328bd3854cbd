"""Between the user's sentences and a loaded model: requests and batching."""
