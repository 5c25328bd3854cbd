"""Checking the nested dicts that `Tree.to_dict` writes, which may have come from anywhere."""

from collections.abc import Iterator
from typing import Annotated, Any

import msgspec

from treefold_trees.errors import InputError

_Index = Annotated[int, msgspec.Meta(ge=0)]


class NodeDict(msgspec.Struct):
    """One node. Its children are still unchecked, so that no depth leads to recursion."""

    label: str
    span: tuple[_Index, _Index] | None = None
    offsets: tuple[_Index, _Index] | None = None
    word: str | None = None
    space: str = " "
    head: _Index = 0
    probability: float | None = None
    children: list[Any] | None = None


def checked_nodes(tree: object) -> Iterator[NodeDict]:
    """The nodes in pre-order."""
    stack, number = [tree], 0
    while stack:
        number += 1
        try:
            node = msgspec.convert(stack.pop(), NodeDict)
            _check(node, is_root=number == 1)
        except (msgspec.ValidationError, InputError) as cause:
            raise InputError(f"not a tree's dict: node {number} in pre-order: {cause}") from None
        yield node
        stack.extend(reversed(node.children or ()))


def _check(node: NodeDict, is_root: bool) -> None:
    if node.children and node.word is not None:
        raise InputError("it has both a word and children")
    is_empty_sentence = is_root and node.children == []
    if not node.children and node.word is None and not is_empty_sentence:
        raise InputError("it has no word and no children")
    if node.children and node.head >= len(node.children):
        raise InputError(f"its head is child {node.head}, counting from 0, of {len(node.children)}")
