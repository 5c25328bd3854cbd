"""What a line of `treefold parse --output jsonl` says about its tree, beyond the brackets."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from treefold_trees.tree import Tree, fold

# The members that say where a sentence came from.
ORIGIN_MEMBERS = ("source", "record", "line", "sheet", "id", "fields")


def with_details(bare: Tree, members: Mapping[str, Any]) -> Tree:
    """The tree with its offsets, heads and probabilities. Any gap between words is one space."""
    offsets = members.get("offsets")
    phrases = zip(bare.phrases(), members.get("spans", ()), strict=False)
    spans = {id(phrase): span for phrase, span in phrases}

    def restore(node: Tree, children: list[Tree]) -> Tree:
        position = node.span[0]
        if node.word is not None:
            place = (int(offsets[position][0]), int(offsets[position][1])) if offsets else None
            return Tree(node.label, word=node.word, position=position, offsets=place)
        span = spans.get(id(node), {"head": position})
        head = sum(child.span[1] <= span["head"] for child in children[:-1])
        probability = float(span["probability"]) if "probability" in span else None
        return Tree(node.label, children, head=head, probability=probability)

    tree = fold(bare, restore)
    for leaf, following in pairwise(tree.leaves()):
        if leaf.offsets and following.offsets and leaf.offsets[1] == following.offsets[0]:
            leaf._space = ""
    return tree
