"""Labelled bracket scores (PARSEVAL), with every sentence counted."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import eq

from treefold_trees.annotation.normalise import normalise
from treefold_trees.annotation.tagsets import punctuation_tags
from treefold_trees.errors import InputError
from treefold_trees.labels import base_label
from treefold_trees.tree import ROOT, Span, Tree

Bracket = tuple[str, int, int]

_SAME_LABEL = {"PRT": "ADVP"}


def percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass(frozen=True)
class Counts:
    """Brackets, and the scores in percent that they give."""

    matched: int = 0
    gold: int = 0
    test: int = 0

    @property
    def precision(self) -> float:
        return percent(self.matched, self.test)

    @property
    def recall(self) -> float:
        return percent(self.matched, self.gold)

    @property
    def f1(self) -> float:
        return percent(2 * self.matched, self.gold + self.test)

    @property
    def errors(self) -> int:
        """Brackets missed plus brackets wrongly added."""
        return self.gold + self.test - 2 * self.matched


@dataclass(frozen=True)
class SentenceScore(Counts):
    length: int = 0
    crossing: int = 0
    words: int = 0  # those whose tags are compared
    correct_tags: int = 0
    brackets: tuple[Counter[Bracket], ...] = ()  # gold and test

    @property
    def tagging_accuracy(self) -> float:
        return percent(self.correct_tags, self.words)


@dataclass(frozen=True)
class Score(Counts):
    """Totals over sentences."""

    sentences: Sequence[SentenceScore] = ()

    @classmethod
    def total(cls, sentences: Sequence[SentenceScore]) -> "Score":
        return cls(
            matched=sum(each.matched for each in sentences),
            gold=sum(each.gold for each in sentences),
            test=sum(each.test for each in sentences),
            sentences=sentences,
        )

    @property
    def words(self) -> int:
        return sum(each.words for each in self.sentences)

    @property
    def correct_tags(self) -> int:
        return sum(each.correct_tags for each in self.sentences)

    @property
    def crossing(self) -> int:
        return sum(each.crossing for each in self.sentences)

    @property
    def tagging_accuracy(self) -> float:
        return percent(self.correct_tags, self.words)

    @property
    def exact_match(self) -> float:
        return percent(sum(each.errors == 0 for each in self.sentences), len(self.sentences))

    @property
    def average_crossing(self) -> float:
        return self.crossing / len(self.sentences) if self.sentences else 0.0

    def crossing_at_most(self, limit: int) -> float:
        return percent(sum(each.crossing <= limit for each in self.sentences), len(self.sentences))

    def by_label(self) -> dict[str, Counts]:
        """Counts for each label, the commonest in the gold trees first."""
        matched, gold, test = Counter[str](), Counter[str](), Counter[str]()
        for sentence in self.sentences:
            wanted, found = sentence.brackets
            for counts, brackets in ((matched, wanted & found), (gold, wanted), (test, found)):
                counts.update(label for label, _, _ in brackets.elements())
        labels = sorted(gold | test, key=lambda label: (-gold[label], label))
        return {label: Counts(matched[label], gold[label], test[label]) for label in labels}


def score(
    gold_trees: Iterable[Tree],
    test_trees: Iterable[Tree],
    *,
    punctuation: Collection[str] | None = None,
) -> Score:
    """Score trees against gold trees, raw or normalised, over the same tokens.

    As under EVALB's COLLINS.prm, roots and punctuation do not count and PRT equals ADVP. But the
    gold tags say what is punctuation in both trees, and tagging accuracy is over all tokens.
    """
    golds, tests = list(map(normalise, gold_trees)), list(map(normalise, test_trees))
    if len(golds) != len(tests):
        raise InputError(f"{len(golds)} gold trees but {len(tests)} to score")
    if punctuation is None:
        punctuation = punctuation_tags(golds)
    sentences = []
    for number, (gold, test) in enumerate(zip(golds, tests, strict=True), 1):
        if test.children and test.span != gold.span:
            raise InputError(f"tree {number} has {test.span[1]} words but gold has {gold.span[1]}")
        tags = gold.tags
        counted = [tag not in punctuation for tag in tags]
        wanted, found = (Counter(b for b, _ in bracketed_phrases(t, counted)) for t in (gold, test))
        sentences.append(compare(wanted, found, tags, test.tags, len(tags)))
    return Score.total(sentences)


def bracketed_phrases(tree: Tree, counted: Sequence[bool]) -> Iterator[tuple[Bracket, Tree]]:
    """The phrases that count, each with its label and its span over the counted words alone."""
    before = [0, *accumulate(counted)]
    for phrase in tree.phrases():
        label, start, end = base_label(phrase.label), before[phrase.span[0]], before[phrase.span[1]]
        if start < end and label != ROOT:
            yield (_SAME_LABEL.get(label, label), start, end), phrase


def compare(
    gold: Counter[Bracket],
    test: Counter[Bracket],
    gold_tags: Sequence[str],
    test_tags: Sequence[str],
    length: int,
) -> SentenceScore:
    """One sentence's counts."""
    spans = {(start, end) for _, start, end in gold}
    crossing = sum(
        count
        for (_, start, end), count in test.items()
        if (start, end) not in spans and any(_cross((start, end), span) for span in spans)
    )
    return SentenceScore(
        matched=(gold & test).total(),
        gold=gold.total(),
        test=test.total(),
        length=length,
        crossing=crossing,
        words=len(gold_tags),
        correct_tags=sum(map(eq, gold_tags, test_tags)),
        brackets=(gold, test),
    )


def _cross(one: Span, other: Span) -> bool:
    """Whether two spans overlap and neither holds the other."""
    (start, end), (later_start, later_end) = sorted((one, other))
    return start < later_start < end < later_end
