"""Seeded trees and awkward tokens for property tests."""

from itertools import count

from treefold_trees.tree import ROOT, Tree

_PIECES = [
    *"()-\\ \t\n\r\0\x0c\x85\xa0\u2028\ufeff\ud800#*;<&aé猫🙂",
    *("LRB", "RRB", "-LRB-", "U+0020", "-U+0020-", "-EMPTY-", "EMPTY", "/*"),
]


def awkward_token(rng):
    return "".join(rng.choices(_PIECES, k=rng.randrange(5)))


def random_tree(rng, words, tags=None):
    """Random phrases over the words; none has an only child of its own label."""
    tags = tags or rng.choices(["NN", "VB", "DT", ",", "-LRB-"], k=len(words))
    positions = count()
    nodes = [Tree(t, word=w, position=next(positions)) for t, w in zip(tags, words, strict=True)]
    for _ in range(len(words)):
        start = rng.randrange(len(nodes))
        end = min(start + rng.randint(1, 3), len(nodes))
        label = rng.choice([x for x in ("NP", "VP", "PRT", "ADVP") if x != nodes[start].label])
        nodes[start:end] = [Tree(label, nodes[start:end])]
    return Tree(ROOT, nodes)


def deep_text(depth):
    return "(TOP " + "(S (NN a) " * depth + "(NN b)" + ")" * (depth + 1)
