"""The item groups J of section 4 and Table 3, declared as data and saved in the model."""

from collections.abc import Sequence

from msgspec.structs import replace

from treefold_trees.settings.boosted import Anchor, Child, Group, Range

_CHILDREN: tuple[Child, ...] = ("first", "head", "last")
_SIDES = {"left": -1, "right": 1}


def baseline(widest: int = 3) -> list[Group]:
    """Section 4."""
    groups = [single("head child", "children", "head")]
    for n in range(1, widest + 1):
        groups += [
            Group(f"first {n} children", "children", ("first", 0), ("first", n - 1)),
            Group(f"last {n} children", "children", ("last", 1 - n), ("last", 0)),
            Group(f"{n} left context items", "frontier", ("first", -n), ("first", -1)),
            Group(f"{n} right context items", "frontier", ("last", 1), ("last", n)),
            Group(f"{n} children left of head", "children", ("head", -n), ("head", -1)),
            Group(f"{n} children right of head", "children", ("head", 1), ("head", n)),
        ]
    return groups


def kitchen_sink() -> list[Group]:
    """Table 3, with the length features of section 4.2."""
    groups = baseline(widest=4)
    for anchor in _CHILDREN:
        for side in _SIDES:
            groups += [neighbour("frontier", anchor, side, n) for n in (1, 2, 3)]
            groups += [neighbour("terminals", anchor, side, n) for n in (1, 2, 3)]
        groups += [grandchild(anchor, inner) for inner in _CHILDREN]
    first, head, last = ((anchor, 0) for anchor in _CHILDREN)
    unbounded = [
        Group("all items", "frontier", ("start", 0), ("end", 0)),
        Group("left context", "frontier", ("start", 0), ("first", -1)),
        Group("right context", "frontier", ("last", 1), ("end", 0)),
        Group("children but the first", "children", ("first", 1), last),
        Group("children but the head", "children", first, last, without_head=True),
        Group("children but the last", "children", first, ("last", -1)),
        Group("children up to head", "children", first, head),
        Group("children left of head", "children", first, ("head", -1)),
        Group("children from head", "children", head, last),
        Group("children right of head", "children", ("head", 1), last),
    ]
    unbounded += [
        replace(group, name=f"terminals of {group.name}", then="terminals") for group in unbounded
    ]
    return groups + [replace(group, sizes=tuple(range(16))) for group in unbounded]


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


def single(name: str, of: Range, anchor: Anchor, offset: int = 0) -> Group:
    return Group(name, of, (anchor, offset), (anchor, offset))


def neighbour(of: Range, anchor: Anchor, side: str, n: int) -> Group:
    unit, origin = ("item", "child") if of == "frontier" else ("terminal", "terminal")
    return single(f"{unit} {n} {side} of {anchor} {origin}", of, anchor, _SIDES[side] * n)


def grandchild(outer: Child, inner: Child) -> Group:
    return replace(single(f"{inner} child of {outer} child", "children", outer), then=inner)
