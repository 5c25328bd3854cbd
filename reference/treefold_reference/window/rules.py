"""The rule dictionary, the first filter (Tsuruoka and Tsujii 2005, section 4)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Settings

Side = tuple[str, ...]  # a right-hand side


@dataclass(frozen=True)
class Normaliser:
    """Section 4.1."""

    replacements: Mapping[str, str | None]  # Table 1; None makes a symbol vanish
    separators: Sequence[str]  # `X separator X` becomes `X`

    def extend(self, side: Side, symbol: str) -> Side:
        """The normal form of `side`, which is normal already, followed by `symbol`."""
        normal = self.replacements.get(symbol, symbol)
        if normal is None:
            return side
        coordinated = len(side) > 1 and side[-1] in self.separators and side[-2] == normal
        if coordinated and normal not in self.separators:
            return side[:-1]
        return (*side, normal)

    def __call__(self, symbols: Iterable[str]) -> Side:
        side: Side = ()
        for symbol in symbols:
            side = self.extend(side, symbol)
        return side


class RuleDictionary:
    """The labels that each normalised right-hand side had in training.

    Coordination lets one rule match any length, so `longest` caps a candidate's symbols. The paper
    has no cap, and a long list would cost it quadratic time.
    """

    def __init__(
        self, rules: Iterable[tuple[str, Side]], normaliser: Normaliser, longest: int
    ) -> None:
        self.normaliser, self.longest = normaliser, longest
        self.labels_of: dict[Side, list[str]] = {}
        for label, side in sorted(set(rules)):
            self.labels_of.setdefault(side, []).append(label)
        self._prefixes = {side[:n] for side in [(), *self.labels_of] for n in range(len(side) + 1)}

    def step(self, side: Side, symbol: str) -> Side | None:
        """Extend a candidate by one symbol. None if neither it nor any longer one can match."""
        side = self.normaliser.extend(side, symbol)
        if side in self._prefixes:
            return side
        may_collapse = side[-1] in self.normaliser.separators and side[:-1] in self._prefixes
        return side if may_collapse else None

    def matches(self, symbols: Sequence[str]) -> Iterator[tuple[int, int, Side]]:
        """Section 3's sliding window: each (start, end, normal form) that is in the dictionary."""
        for start in range(len(symbols)):
            side: Side = ()
            for end, symbol in enumerate(symbols[start : start + self.longest], start + 1):
                longer = self.step(side, symbol)
                if longer is None:
                    break
                side = longer
                if side in self.labels_of:
                    yield start, end, side

    def save(self, model: ModelFile) -> None:
        rules = [(label, *side) for side, labels in self.labels_of.items() for label in labels]
        model.add_strings("window/rules", [" ".join(rule) for rule in rules])

    @classmethod
    def load(cls, model: ModelFile) -> "RuleDictionary":
        settings = model.settings(Settings, "settings")
        rules = [rule.split(" ") for rule in model.strings("window/rules")]
        pairs = [(label, tuple(side)) for label, *side in rules]
        return cls(pairs, normaliser_of(settings), settings.longest_candidate)


def normaliser_of(settings: Settings) -> Normaliser:
    return Normaliser(settings.replacements, settings.separators)
