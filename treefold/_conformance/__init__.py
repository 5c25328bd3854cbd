"""Holding one engine to another's answers: for `treefold verify` and the golden cases."""
