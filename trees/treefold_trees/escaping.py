"""How tokens are spelled inside bracketed trees."""

from collections.abc import Sequence


def escape(token: str) -> str:
    """The token as it is written in a bracketed tree."""
    return token.replace("(", "-LRB-").replace(")", "-RRB-")


def escape_all(tokens: Sequence[str]) -> list[str]:
    """`escape` on every token of a batch."""
    return [escape(token) for token in tokens]
