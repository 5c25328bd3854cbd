"""The `positional` atomic features: mostly one item to a group, for phrases of two children."""

from msgspec.structs import replace

from treefold_reference.boosted.groups import grandchild, neighbour, single
from treefold_trees.settings.boosted import Group, Predicate


def positional() -> list[Group]:
    return [
        single("first child", "children", "first"),
        single("last child", "children", "last"),
        _asked(single("head child", "children", "head"), "label", "word", "tag"),
        *(neighbour("frontier", "first", "left", n) for n in (1, 2)),
        _asked(neighbour("frontier", "first", "left", 3), "label", "class"),
        *(neighbour("frontier", "last", "right", n) for n in (1, 2)),
        _asked(neighbour("frontier", "last", "right", 3), "label"),
        _asked(single("first terminal", "terminals", "first"), "word", "tag"),
        _asked(single("last terminal", "terminals", "last"), "word", "tag"),
        _asked(neighbour("terminals", "last", "right", 1), "word", "tag"),
        _asked(grandchild("first", "first"), "label"),
        _asked(grandchild("first", "last"), "label"),
        _asked(grandchild("last", "first"), "label", "word"),
        _asked(grandchild("last", "last"), "label", "word"),
        _asked(single("end of the sentence", "terminals", "end"), "word"),
        _asked(Group("10 left context items", "frontier", ("first", -10), ("first", -1)), "class"),
        _asked(Group("6 right context items", "frontier", ("last", 1), ("last", 6)), "class"),
        _counted(Group("children", "children", ("first", 0), ("last", 0)), 1),
        _counted(Group("terminals", "terminals", ("first", 0), ("last", 0)), 2, 4, 8),
        _counted(Group("items skipped leftward", "frontier", ("last", 1), ("cursor", 0)), 1),
    ]


def _asked(group: Group, *predicates: Predicate) -> Group:
    return replace(group, predicates=predicates)


def _counted(group: Group, *sizes: int) -> Group:
    return replace(group, predicates=(), sizes=sizes)
