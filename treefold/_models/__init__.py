"""Finding and opening models, and what each kind of parser must provide."""
