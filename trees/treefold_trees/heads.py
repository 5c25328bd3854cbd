"""Head rules: which child of a phrase carries its head word. docs/treebanks.md has the format."""

from collections import Counter, defaultdict
from collections.abc import Iterable, KeysView, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from treefold_trees.annotation.tagsets import has_penn_tags, punctuation_tags
from treefold_trees.errors import input_error
from treefold_trees.io.decoding import Source, read_lines, source_name
from treefold_trees.labels import EMPTY_TAG, base_label
from treefold_trees.tree import Tree, fold

LEFT, RIGHT = "left", "right"
ANY_LABEL = "*"

_ENOUGH_TO_TELL = 2000  # trees

_CLAUSES = {"S", "SQ", "SINV", "SBAR", "SBARQ", "FRAG"}
# Where a phrase's head is an auxiliary, a complementiser or a preposition, what follows it.
_COMPLEMENTS = {
    **dict.fromkeys(["VP", "S", "SQ", "SINV"], frozenset({"VP"})),
    "SBAR": frozenset(_CLAUSES),
    "PP": frozenset({"NP", "NML", "PP", "ADJP", "ADVP", "UCP", *_CLAUSES}),
    "WHPP": frozenset({"WHNP"}),
}


class Step(NamedTuple):
    """Search the children, starting from the side `direction`, for any of `labels`."""

    direction: str
    labels: frozenset[str]


@dataclass(frozen=True)
class Rule:
    """The first step that finds a child decides; failing all, the child at the side `default`."""

    steps: tuple[Step, ...] = ()
    default: str = LEFT
    _step_of: dict[str, int] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for index, step in reversed(list(enumerate(self.steps))):
            self._step_of.update(dict.fromkeys(step.labels, index))

    @property
    def labels(self) -> KeysView[str]:
        """Those that its steps look for."""
        return self._step_of.keys()

    def rank(self, child_label: str) -> tuple[int, str]:
        """The first step that finds such a child, or one past the last, and its direction."""
        index = self._step_of.get(child_label, len(self.steps))
        return index, self.steps[index].direction if index < len(self.steps) else self.default

    def head(self, child_labels: Sequence[str]) -> int:
        unfound = len(self.steps)
        ranks = [self._step_of.get(label, unfound) for label in child_labels]
        best = min(ranks)
        first = ranks.index(best)
        if self.rank(child_labels[first])[1] == LEFT:
            return first
        return len(ranks) - 1 - ranks[::-1].index(best)


@dataclass(frozen=True)
class HeadRules:
    """A rule for each phrase label. The rule for `ANY_LABEL` serves those that have none."""

    rules: Mapping[str, Rule]
    source: str | None = field(default=None, compare=False)  # a user's file

    def rule(self, label: str) -> Rule:
        return self.rules.get(label) or self.rules.get(ANY_LABEL) or Rule()

    def head(self, label: str, child_labels: Sequence[str]) -> int:
        """The index of the head child."""
        return self.rule(label).head(child_labels) if len(child_labels) > 1 else 0

    def mark(self, tree: Tree) -> Tree:
        """A copy of the tree with the head of each phrase set. Function tags are ignored."""

        def marked(node: Tree, children: list[Tree]) -> Tree:
            if not children:
                return node
            head = self.head(base_label(node.label), [base_label(c.label) for c in children])
            return Tree(node.label, children, head=head, probability=node.probability)

        return fold(tree, marked)

    def to_json(self) -> dict[str, Any]:
        return {
            label: {
                "steps": [[step.direction, sorted(step.labels)] for step in rule.steps],
                "default": rule.default,
            }
            for label, rule in sorted(self.rules.items())
        }

    @classmethod
    def from_json(cls, table: Mapping[str, Any]) -> Self:
        rules = {}
        for label, rule in table.items():
            steps = tuple(Step(direction, frozenset(labels)) for direction, labels in rule["steps"])
            rules[label] = Rule(steps, rule["default"])
        return cls(rules)

    @staticmethod
    @cache
    def english() -> "HeadRules":
        """Collins's (1999) table for Penn Treebank labels."""
        return HeadRules(HeadRules.read(Path(__file__).with_name("english.heads")).rules)

    @classmethod
    def read(cls, path: Source, encoding: str | None = None) -> Self:
        rules: dict[str, Rule] = {}
        groups: dict[str, set[str]] = {}
        for number, line in enumerate(read_lines(path, encoding), 1):
            fields = line.split()
            try:
                if fields and not fields[0].startswith("#"):
                    _read_line(fields, rules, groups)
            except ValueError as cause:
                raise input_error(source_name(path), number, str(cause)) from None
        if not rules:
            raise input_error(source_name(path), None, "no head rules found")
        return cls(rules, source_name(path))

    @classmethod
    def for_treebank(cls, trees: Sequence[Tree]) -> "HeadRules":
        """The English table if the normalised trees have Penn's labels; otherwise `derive`."""
        sample = trees[:: len(trees) // _ENOUGH_TO_TELL + 1]
        labels = [base_label(node.label) for tree in sample for node in tree.phrases()[1:]]
        known = sum(label in cls.english().rules for label in labels)
        if has_penn_tags(sample) and known >= 0.9 * len(labels):
            return cls.english()
        return cls.derive(trees)

    @classmethod
    def derive(cls, trees: Sequence[Tree]) -> Self:
        """Guess rules from the trees alone.

        A head is the child that a phrase seldom lacks and that other phrases seldom have, so each
        child label is ranked by the share of such phrases that hold it times the share of its
        occurrences that are in them. The search starts from the side where it is usually found.
        """
        punctuation = punctuation_tags(trees)
        within: defaultdict[str, Counter[str]] = defaultdict(Counter)
        anywhere: Counter[str] = Counter()
        rightward: Counter[tuple[str, str]] = Counter()
        for phrase in (node for tree in trees for node in tree.phrases()):
            parent = base_label(phrase.label)
            labels = [base_label(c.label) for c in phrase.children if c.label not in punctuation]
            within[parent].update(set(labels))
            anywhere.update(set(labels))
            for index, label in enumerate(labels):
                rightward[parent, label] += 2 * index - (len(labels) - 1)
        rules = {}
        for parent, counts in within.items():
            merit = {child: count * count / anywhere[child] for child, count in counts.items()}
            ranked = sorted(merit, key=lambda child: (-merit[child], child))
            steps = tuple(
                Step(RIGHT if rightward[parent, child] > 0 else LEFT, frozenset([child]))
                for child in ranked
            )
            rules[parent] = Rule(steps, steps[0].direction if steps else LEFT)
        return cls(rules)


def content_leaf(tree: Tree) -> Tree:
    """The head leaf, but past auxiliaries, complementisers, prepositions and possessive marks."""
    while tree.children:
        tree = _content_child(tree)
    return tree


def _content_child(phrase: Tree) -> Tree:
    label, head = base_label(phrase.label), phrase.children[phrase.head]
    if label in _COMPLEMENTS:
        for child in phrase.children[phrase.head :]:
            if child.label in ("CC", "CONJP"):  # what follows is a conjunct
                break
            if base_label(child.label) in _COMPLEMENTS[label] and _has_words(child):
                return child
    elif head.label == "POS" or label == "WHNP":
        # Without its 's, "the king's" is an ordinary noun phrase, and so is "which king".
        rest = [child for child in phrase.children if child.label != "POS"] or [head]
        labels = [base_label(child.label).removeprefix("WH") for child in rest]
        return rest[HeadRules.english().head("NP", labels)]
    return head


def _has_words(tree: Tree) -> bool:
    return any(node.is_leaf and node.label != EMPTY_TAG for node in tree.walk())


def _read_line(fields: list[str], rules: dict[str, Rule], groups: dict[str, set[str]]) -> None:
    name, verb, items = fields[0], "".join(fields[1:2]), fields[2:]
    if verb == "=" and name.startswith("@"):
        members = _expand("|".join(items).split("|"), groups)
        groups.setdefault(name, set()).update(members)
    elif verb in (LEFT, RIGHT):
        steps = tuple(Step(verb, _expand(item.split("|"), groups)) for item in items)
        for label in sorted(_expand(name.split("|"), groups)):
            rules[label] = Rule(rules.get(label, Rule()).steps + steps, verb)
    else:
        found = repr(verb[:40]) if verb else "nothing"
        raise ValueError(f"expected 'left' or 'right' after {name[:40]!r} but found {found}")


def _expand(names: Iterable[str], groups: Mapping[str, set[str]]) -> frozenset[str]:
    labels: set[str] = set()
    for name in names:
        if not name:
            raise ValueError("a label is missing after '=' or beside '|'")
        if name.startswith("@") and len(name) > 1 and name not in groups:
            raise ValueError(f"{name} is not defined on an earlier line")
        labels |= groups.get(name, {name})
    return frozenset(labels)
