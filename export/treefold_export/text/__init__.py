"""Text inside a graph: characters, words and their spellings."""
