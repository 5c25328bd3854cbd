"""How words are spelled, for models and inside brackets, and cut into word pieces."""
