"""The item groups J of section 4 and Table 3, declared as data and saved in the model.

A group is the inclusive range `from`..`to`; each end is an anchor and an offset. `of` says what the
range counts: the `frontier`, the frontier within the inference's `children`, or the `terminals`.
The anchors are `first`, `head` and `last` (child, or terminal of the new item), `start` and `end`
of the sentence, and `cursor`, the item made last. `without_head` drops the head child. `then`
replaces the items by the `terminals` that they dominate, or by their `first`, `head` or `last`
child. A group is asked about its items' `predicates` and compared with each of its `sizes`.
"""

from collections.abc import Sequence
from typing import Any

Group = dict[str, Any]
Place = tuple[str, int]

PREDICATES = ("label", "word", "tag", "class")
_ANCHORS = ("first", "head", "last")
_SIDES = {"left": -1, "right": 1}


def baseline(widest: int = 3) -> list[Group]:
    """Section 4."""
    groups = [_single("head child", "children", "head", 0)]
    for n in range(1, widest + 1):
        groups += [
            _group(f"first {n} children", "children", ("first", 0), ("first", n - 1)),
            _group(f"last {n} children", "children", ("last", 1 - n), ("last", 0)),
            _group(f"{n} left context items", "frontier", ("first", -n), ("first", -1)),
            _group(f"{n} right context items", "frontier", ("last", 1), ("last", n)),
            _group(f"{n} children left of head", "children", ("head", -n), ("head", -1)),
            _group(f"{n} children right of head", "children", ("head", 1), ("head", n)),
        ]
    return groups


def kitchen_sink() -> list[Group]:
    """Table 3, with the length features of section 4.2."""
    groups = baseline(widest=4)
    for anchor in _ANCHORS:
        for side in _SIDES:
            groups += [_neighbour("frontier", anchor, side, n) for n in (1, 2, 3)]
            groups += [_neighbour("terminals", anchor, side, n) for n in (1, 2, 3)]
        groups += [_grandchild(anchor, inner) for inner in _ANCHORS]
    first, head, last = ("first", 0), ("head", 0), ("last", 0)
    unbounded = [
        _group("all items", "frontier", ("start", 0), ("end", 0)),
        _group("left context", "frontier", ("start", 0), ("first", -1)),
        _group("right context", "frontier", ("last", 1), ("end", 0)),
        _group("children but the first", "children", ("first", 1), last),
        _group("children but the head", "children", first, last, without_head=True),
        _group("children but the last", "children", first, ("last", -1)),
        _group("children up to head", "children", first, head),
        _group("children left of head", "children", first, ("head", -1)),
        _group("children from head", "children", head, last),
        _group("children right of head", "children", ("head", 1), last),
    ]
    unbounded += [
        {**group, "name": f"terminals of {group['name']}", "then": "terminals"}
        for group in unbounded
    ]
    return groups + [{**group, "sizes": list(range(16))} for group in unbounded]


def positional() -> list[Group]:
    """Not in the paper: mostly one item to a group, for phrases built from two children."""
    first, last = ("first", 0), ("last", 0)
    brief, words = ("label",), ("word", "tag", "class")
    return [
        _single("first child", "children", "first", 0),
        _single("last child", "children", "last", 0),
        {**_single("head child", "children", "head", 0), "predicates": PREDICATES[:3]},
        *(_neighbour("frontier", "first", "left", n) for n in (1, 2)),
        {**_neighbour("frontier", "first", "left", 3), "predicates": ("label", "class")},
        *(_neighbour("frontier", "last", "right", n) for n in (1, 2)),
        {**_neighbour("frontier", "last", "right", 3), "predicates": brief},
        {**_single("first terminal", "terminals", "first", 0), "predicates": words[:2]},
        {**_single("last terminal", "terminals", "last", 0), "predicates": words[:2]},
        {**_neighbour("terminals", "last", "right", 1), "predicates": words[:2]},
        {**_grandchild("first", "first"), "predicates": brief},
        {**_grandchild("first", "last"), "predicates": brief},
        {**_grandchild("last", "first"), "predicates": PREDICATES[:2]},
        {**_grandchild("last", "last"), "predicates": PREDICATES[:2]},
        {**_single("end of the sentence", "terminals", "end", 0), "predicates": words[:1]},
        _group(
            "10 left context items", "frontier", ("first", -10), ("first", -1), predicates=["class"]
        ),
        _group("6 right context items", "frontier", ("last", 1), ("last", 6), predicates=["class"]),
        _counted("children", "children", first, last, [1]),
        _counted("terminals", "terminals", first, last, [2, 4, 8]),
        _counted("items skipped leftward", "frontier", ("last", 1), ("cursor", 0), [1]),
    ]


FEATURE_SETS = {"baseline": baseline, "kitchen-sink": kitchen_sink, "positional": positional}

_PENN_CLASSES = {
    "common noun": "NN NNS",
    "proper noun": "NNP NNPS",
    "finite verb": "VBD VBP VBZ MD",
    "non-finite verb": "VB VBG VBN",
    "adjective": "JJ JJR JJS",
    "adverb": "RB RBR RBS RP",
    "determiner": "DT PDT PRP$",
    "preposition": "IN TO",
    "pronoun": "PRP EX",
    "wh-word": "WDT WP WP$ WRB",
    "conjunction": "CC",
    "number": "CD $ #",
    "punctuation": ", : . `` '' HYPH NFP -LRB- -RRB-",
}


def tag_classes(tags: Sequence[str], penn: bool) -> dict[str, str]:
    """Footnote 7. The paper does not list its classes, so these are ours.

    Other tag sets usually put the part of speech first, so there the first letter is the class.
    """
    if not penn:
        return {tag: tag[:1] for tag in tags}
    known = {tag: name for name, members in _PENN_CLASSES.items() for tag in members.split()}
    return {tag: known.get(tag, "other") for tag in tags}


def _group(name: str, of: str, start: Place, stop: Place, **others: Any) -> Group:
    plain: Group = {"without_head": False, "then": None, "predicates": PREDICATES, "sizes": []}
    return {"name": name, "of": of, "from": start, "to": stop, **plain, **others}


def _single(name: str, of: str, anchor: str, offset: int) -> Group:
    return _group(name, of, (anchor, offset), (anchor, offset))


def _neighbour(of: str, anchor: str, side: str, n: int) -> Group:
    unit, origin = ("item", "child") if of == "frontier" else ("terminal", "terminal")
    return _single(f"{unit} {n} {side} of {anchor} {origin}", of, anchor, _SIDES[side] * n)


def _grandchild(outer: str, inner: str) -> Group:
    return {**_single(f"{inner} child of {outer} child", "children", outer, 0), "then": inner}


def _counted(name: str, of: str, start: Place, stop: Place, sizes: list[int]) -> Group:
    return _group(name, of, start, stop, predicates=(), sizes=sizes)
