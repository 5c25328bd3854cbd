"""From trees to a row of measures."""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from treefold._measures.definitions import DEPTH, FALLBACKS, Definitions, l2sca, read_definitions
from treefold_trees.annotation.normalise import normalise
from treefold_trees.annotation.tagsets import PENN_TAGS
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import with_root
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import Source
from treefold_trees.query.flat import FlatTree
from treefold_trees.tree import Tree

Row = dict[str, float | None]
# Each count by its name, with the fallback trees and the sum of the depths. Tallies add up.
Tally = Counter[str]

_SENTENCES = "S"
_PENN_TAGGED, _OTHERWISE_TAGGED = "(Penn tags)", "(other tags)"  # no count can have these names


def measure(parses: Tree | Iterable[Tree], *, patterns: Source | None = None) -> Row:
    """The syntactic complexity of one document, as `treefold measure` gives it but unrounded.

    Args:
        parses: The document's trees, from a parser or a treebank.
        patterns: A file that defines more counts and ratios.

    Returns:
        L2SCA's nine counts and fourteen ratios, `depth`, `fallbacks`, and then what `patterns`
        defines, each under its name. A ratio over zero is None.

    Example:
        >>> row = treefold.measure(parser.parse_text("Dogs bark. Cats do not."))
        >>> row["W"], row["S"], row["MLS"]
        (5, 2, 2.5)
    """
    measures = Measures.including(patterns)
    total = Tally()
    for tree in [parses] if isinstance(parses, Tree) else parses:
        if not isinstance(tree, Tree):
            hint = "give it a document's trees, such as parser.parse_text(text)"
            raise InputError(f"measure cannot count in a {type(tree).__name__}; {hint}")
        total.update(measures.tally(tree, getattr(tree, "fallback", False)))
    return measures.row(total)


@dataclass(frozen=True)
class Measures:
    """L2SCA's counts and ratios, and the user's own."""

    own: Definitions

    @classmethod
    def including(cls, patterns: Source | None) -> "Measures":
        return cls(Definitions() if patterns is None else read_definitions(patterns))

    @property
    def columns(self) -> list[str]:
        return list(self.row(Tally()))

    def tally(self, tree: Tree, fallback: bool = False) -> Tally:
        """One sentence's counts. A tree without words is no sentence."""
        rules, tree = HeadRules.english(), with_root(tree)
        bare = normalise(tree, head=rules.head)
        if not bare.children:
            return Tally()
        tally = Tally({DEPTH: bare.height, FALLBACKS: int(fallback), **_counts(l2sca(), bare)})
        if not fallback:
            tally.update(_PENN_TAGGED if t in PENN_TAGS else _OTHERWISE_TAGGED for t in bare.tags)
        if self.own.counts:  # these see function tags and traces, as `search` does
            tally.update(_counts(self.own, rules.mark(tree)))
        return tally

    def row(self, tally: Tally) -> Row:
        if tally[_OTHERWISE_TAGGED] > tally[_PENN_TAGGED]:
            cause = "most tags of these trees are not the Penn Treebank's"
            warnings.warn(f"{cause}, so L2SCA's measures mean little for them", stacklevel=3)
        depth = _ratio(tally, DEPTH, _SENTENCES)
        standard = {**_values(l2sca(), tally), DEPTH: depth, FALLBACKS: tally[FALLBACKS]}
        return standard | _values(self.own, tally)


def _counts(definitions: Definitions, tree: Tree) -> dict[str, int]:
    flat = FlatTree(tree)
    return {name: len(pattern._found(flat, None)) for name, pattern in definitions.counts.items()}


def _values(definitions: Definitions, tally: Tally) -> Row:
    counts: Row = {name: tally[name] for name in definitions.counts}
    return counts | {name: _ratio(tally, *parts) for name, parts in definitions.ratios.items()}


def _ratio(tally: Tally, numerator: str, denominator: str) -> float | None:
    return tally[numerator] / tally[denominator] if tally[denominator] else None
