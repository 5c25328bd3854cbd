"""Every model, trainer and search, in NumPy written to be read beside the papers.

Private: programs should use `treefold`, whose interface is stable.
"""

__all__: list[str] = []
