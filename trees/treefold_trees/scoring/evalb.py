"""The figures of EVALB (Sekine and Collins 1997), quirks included.

Unlike `brackets.score`, each file's own tags say which words are deleted, a sentence whose words
then differ is left out, and a root counts as a bracket unless the parameters delete its label.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple

from treefold_trees.scoring.brackets import Bracket, Score, SentenceScore, compare
from treefold_trees.scoring.parameters import COLLINS, Parameters
from treefold_trees.tree import Tree

_END_OF_LABEL = re.compile("[-=]")
_MAYBE_QUOTES = ("'", '"', "/")
_RULE = "=" * 76


class Rootless(Tree):
    """The brackets of a line that has none around them all. This node is no bracket itself."""

    __slots__ = ()


class Status(IntEnum):
    VALID = 0
    ERROR = 1  # the words differ
    SKIP = 2  # the test tree has no words


class Result(NamedTuple):
    status: Status
    counts: SentenceScore


def judge(gold: Tree, test: Tree, parameters: Parameters = COLLINS) -> Result:
    """Compare two trees as their files have them."""
    wanted, found = _Sentence(gold, parameters), _Sentence(test, parameters)
    length = sum(leaf.label not in parameters.deleted_for_length for leaf in wanted.leaves)
    if not any(found.counted):
        return Result(Status.SKIP, SentenceScore(length=length))
    if sum(wanted.counted) != sum(found.counted):
        _restore_quotes(wanted, found)
    (words, tags), (test_words, test_tags) = wanted.tokens(), found.tokens()
    if len(words) != len(test_words) or not all(map(parameters.same_word, words, test_words)):
        return Result(Status.ERROR, SentenceScore(length=length))
    ours, theirs = wanted.brackets(), found.brackets()
    counts = replace(
        compare(Counter(ours), Counter(theirs), tags, test_tags, length),
        matched=_matched(ours, theirs, parameters),
        correct_tags=sum(map(parameters.same_label, tags, test_tags)),
    )
    return Result(Status.VALID, counts)


class _Sentence:
    def __init__(self, tree: Tree, parameters: Parameters) -> None:
        self._tree, self._parameters = tree, parameters
        self.leaves = tree.leaves()
        self.counted = [leaf.label not in parameters.deleted for leaf in self.leaves]

    def tokens(self) -> tuple[list[str], list[str]]:
        kept = [leaf for leaf, counts in zip(self.leaves, self.counted, strict=True) if counts]
        return [leaf.word or "" for leaf in kept], [leaf.label for leaf in kept]

    def quotes(self) -> list[int]:
        """The leaves that one file may take for quotation marks, and the other for words."""
        return [
            index
            for index, leaf in enumerate(self.leaves)
            if leaf.label in self._parameters.quotes and leaf.word in _MAYBE_QUOTES
        ]

    def brackets(self) -> list[Bracket]:
        counted_before = [0, *accumulate(self.counted)]
        found = []
        first = 0  # each part numbers its own words, so this is where they start in the line
        same, deleted = self._parameters.same_label, self._parameters.deleted
        for part in self._tree.children if isinstance(self._tree, Rootless) else (self._tree,):
            shift = first - part.span[0]
            for phrase in part.phrases():
                start, end = (counted_before[edge + shift] for edge in phrase.span)
                label = _END_OF_LABEL.split(phrase.label)[0]
                if start < end and not any(same(label, each) for each in deleted):
                    found.append((label, start, end))
            first += part.span[1] - part.span[0]
        return found


def _restore_quotes(gold: _Sentence, test: _Sentence) -> None:
    """Count a deleted quote after all, where the other file has one there that is not deleted."""
    for theirs in test.quotes():
        for ours in gold.quotes():
            same_place = sum(gold.counted[:ours]) == sum(test.counted[:theirs])
            if same_place and gold.counted[ours] != test.counted[theirs]:
                gold.counted[ours] = test.counted[theirs] = True


def _matched(gold: list[Bracket], test: list[Bracket], parameters: Parameters) -> int:
    """Each gold bracket takes the first that fits, since equality of labels is not transitive."""
    free = defaultdict(list)
    for label, start, end in test:
        free[start, end].append(label)
    matched = 0
    for label, start, end in gold:
        for index, other in enumerate(free[start, end]):
            if not parameters.labelled or parameters.same_label(label, other):
                del free[start, end][index]
                matched += 1
                break
    return matched


def total(results: Sequence[Result]) -> Score:
    return Score.total([counts for status, counts in results if status is Status.VALID])


def within(results: Sequence[Result], cutoff: int) -> list[Result]:
    return [result for result in results if result.counts.length <= cutoff]


def report(results: Sequence[Result], cutoff: int = COLLINS.cutoff) -> Iterator[str]:
    """The lines that EVALB prints, column for column, because scripts parse them."""
    yield "  Sent.                        Matched  Bracket   Cross        Correct Tag"
    yield " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy"
    yield _RULE
    for number, (status, one) in enumerate(results, 1):
        yield (
            f"{number:4}  {one.length:3}    {status}  {one.recall:6.2f} {one.precision:6.2f}"
            f"   {one.matched:3}    {one.gold:3}  {one.test:3}    {one.crossing:3}"
            f"   {one.words:4}  {one.correct_tags:4}   {one.tagging_accuracy:6.2f}"
        )
    yield _RULE
    yield _totals(total(results))
    yield "=== Summary ==="
    yield from _summary("All", results)
    yield from _summary(f"len<={cutoff}", within(results, cutoff))


def _totals(score: Score) -> str:
    of_brackets = (
        f"{score.recall:22.2f} {score.precision:6.2f}"
        f" {score.matched:6} {score.gold:5} {score.test:5}  {score.crossing:5}"
    )
    of_tags = f"  {score.words:5} {score.correct_tags:5}   {score.tagging_accuracy:6.2f}"
    return of_brackets + of_tags if score.gold and score.test else of_tags


def _summary(title: str, results: Sequence[Result]) -> Iterator[str]:
    statuses, score = Counter(result.status for result in results), total(results)
    counts = {
        "Number of sentence": len(results),
        "Number of Error sentence": statuses[Status.ERROR],
        "Number of Skip  sentence": statuses[Status.SKIP],
        "Number of Valid sentence": statuses[Status.VALID],
    }
    figures = {
        "Bracketing Recall": score.recall,
        "Bracketing Precision": score.precision,
        "Bracketing FMeasure": score.f1,
        "Complete match": score.exact_match,
        "Average crossing": score.average_crossing,
        "No crossing": score.crossing_at_most(0),
        "2 or less crossing": score.crossing_at_most(2),
        "Tagging accuracy": score.tagging_accuracy,
    }
    yield from ("", f"-- {title} --")
    yield from (f"{name:26}= {count:6}" for name, count in counts.items())
    yield from (f"{name:26}= {figure:6.2f}" for name, figure in figures.items())
