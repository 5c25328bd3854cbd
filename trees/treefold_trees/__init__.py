"""Trees, CCG categories, file formats, head rules and scoring.

Private: programs should use `treefold`, whose interface is stable.
"""

__all__: list[str] = []
