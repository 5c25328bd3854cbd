"""Scoring CCG parses: dependencies, lexical categories and coverage, with failures counted."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from treefold_trees.ccg.dependencies import dependencies
from treefold_trees.ccg.derivation import Derivation, Sentence
from treefold_trees.errors import InputError


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass
class Matches:
    """How many dependencies the gold and test parses have, and how many they share."""

    gold: int = 0
    test: int = 0
    correct: int = 0

    def add(self, gold: set[Any], test: set[Any]) -> None:
        self.gold += len(gold)
        self.test += len(test)
        self.correct += len(gold & test)

    @property
    def f1(self) -> float:
        return _percent(2 * self.correct, self.gold + self.test)


class DependencyScore:
    """Counts over some sentences, and the percentages that they give."""

    def __init__(self) -> None:
        self.sentences = self.covered = self.tokens = self.correct_categories = 0
        self.labelled, self.unlabelled = Matches(), Matches()

    def add(self, gold: Derivation | Sentence, test: Derivation | None) -> None:
        """Score a parse, or None for a failure. Gold categories alone give no dependencies."""
        sentence = Sentence.of(gold) if isinstance(gold, Derivation) else gold
        categories = [] if test is None else test.categories
        if categories and len(categories) != len(sentence.words):
            raise InputError(
                f"sentence {self.sentences + 1} has {len(sentence.words)} gold tokens"
                f" but its parse has {len(categories)}"
            )
        if not sentence.words:
            return
        self.sentences += 1
        self.covered += test is not None and test.is_spanning
        self.tokens += len(sentence.words)
        pairs = zip(sentence.categories, categories, strict=False)
        self.correct_categories += sum(wanted is given for wanted, given in pairs)
        if sentence.derivation is not None:
            wanted = dependencies(sentence.derivation)
            given = [] if test is None else dependencies(test)
            self.labelled.add(set(wanted), set(given))
            self.unlabelled.add(*({(d.head, d.argument) for d in each} for each in (wanted, given)))

    @property
    def precision(self) -> float:
        return _percent(self.labelled.correct, self.labelled.test)

    @property
    def recall(self) -> float:
        return _percent(self.labelled.correct, self.labelled.gold)

    @property
    def f1(self) -> float:
        return self.labelled.f1

    @property
    def unlabelled_f1(self) -> float:
        return self.unlabelled.f1

    @property
    def category_accuracy(self) -> float:
        return _percent(self.correct_categories, self.tokens)

    @property
    def coverage(self) -> float:
        """The share of sentences with a spanning analysis."""
        return _percent(self.covered, self.sentences)

    def to_json(self) -> dict[str, float]:
        names = ("precision", "recall", "f1", "unlabelled_f1", "category_accuracy", "coverage")
        counts = {"sentences": self.sentences, "gold_dependencies": self.labelled.gold}
        return counts | {name: getattr(self, name) for name in names}


def score_derivations(
    gold: Iterable[Derivation | Sentence], test: Iterable[Derivation | None]
) -> DependencyScore:
    """Score each parse against the gold sentence in the same place."""
    score = DependencyScore()
    for number, (wanted, given) in enumerate(zip_longest(gold, ((each,) for each in test))):
        if wanted is None or given is None:
            shorter = "gold" if wanted is None else "test"
            raise InputError(f"the {shorter} data ends after {number} sentences, before the other")
        score.add(wanted, *given)
    return score
