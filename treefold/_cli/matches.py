"""What `treefold search` finds in one tree, and how it prints that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from treefold._output.jsonl import to_json
from treefold_trees.heads import HeadRules
from treefold_trees.query.flat import FlatTree
from treefold_trees.query.pattern import Match, Pattern
from treefold_trees.tree import Tree


class Findings(NamedTuple):
    """Plain values, which cost little to send back from a worker."""

    counts: list[int]  # for each pattern
    matches: list[tuple[int, Any]]  # a pattern's index, with text or the members of a JSON object
    origin: Mapping[str, Any]  # what is known of where the sentence came from


@dataclass(frozen=True)
class Finder:
    patterns: Sequence[Pattern]
    form: str  # tree, words, json or count
    name: str | None
    whole: bool
    rules: HeadRules | None
    bare: bool
    listed: bool  # whether the patterns came from a file, so that results must say which matched

    def __post_init__(self) -> None:
        for pattern in self.patterns:
            pattern._check_name(self.name)

    @property
    def uses_heads(self) -> bool:
        return any(pattern._uses_heads for pattern in self.patterns)

    def __call__(self, tree: Tree, origin: Mapping[str, Any]) -> Findings:
        flat = FlatTree(tree)
        counts, matches = [], list[tuple[int, Any]]()
        for index, pattern in enumerate(self.patterns):
            found = self._results(pattern, flat)
            counts.append(len(found))
            if self.form != "count":
                matches += [(index, each) for each in found]
        return Findings(counts, matches, origin if matches else {})

    def lines(self, file: str, number: int, findings: Findings) -> Iterator[str]:
        for index, result in findings.matches:
            if self.form == "json":
                place = {} if self.bare else {"file": file, "sentence": number, **findings.origin}
                pattern = {"pattern": self.patterns[index].text} if self.listed else {}
                yield to_json({**place, **pattern, **result})
            else:
                place_text = "" if self.bare else f"{file}:{number}: "
                which = f"\t{self.patterns[index].text}" if self.listed and not self.bare else ""
                yield f"{place_text}{result}{which}"

    def count_lines(self, totals: Sequence[int]) -> Iterator[str]:
        for pattern, total in zip(self.patterns, totals, strict=True):
            yield f"{total}\t{pattern.text}" if self.listed and not self.bare else str(total)

    def _results(self, pattern: Pattern, tree: FlatTree[Tree]) -> Sequence[Any]:
        if self.form == "json":
            matches = pattern._first_matches(tree, self.name)
            if self.whole:
                matches = [match._replace(node=tree.node(0)) for match in matches[:1]]
            return list(map(_as_json, matches))
        nodes = pattern._found(tree, self.name)
        if self.whole and nodes:
            nodes = [0]
        if self.form == "count":
            return nodes
        if self.form == "words":
            return [" ".join(tree.node(node).text.split()) for node in nodes]
        return [str(tree.node(node)) for node in nodes]


def _as_json(match: Match[Tree]) -> dict[str, Any]:
    members = _described(match.node)
    if match.names:
        members["names"] = {name: _described(node) for name, node in match.names.items()}
    if match.variables:
        members["variables"] = match.variables
    return members


def _described(node: Tree) -> dict[str, Any]:
    return {
        "label": node.label,
        "start": node.span[0],
        "end": node.span[1],
        "offsets": node.offsets,
        "text": node.text,
        "tree": str(node),
    }
