"""A training run, and distillation."""
