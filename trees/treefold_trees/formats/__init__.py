"""Reading and writing bracketed trees."""
