"""The five parsers as the API and the command line see them.

Each module here defines `FAMILY`. It imports its engines inside its functions, so that parsing
loads the one engine that it uses.
"""
