"""When two answers count as the same, and how their differences are told."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from treefold._conformance.cases import Answer, Case, Parses

TOLERANCE = 1e-4  # for scores, probabilities and any other fractional number

# Details that tell how Treefold's own search went, which another implementation need not keep.
BOOKKEEPING = ("inferences", "optimal", "partial")

_FIELDS = ("heads", "score", "fallback", "probabilities")
_ABSENT = "(nothing)"
_SHORT = 80  # characters of JSON: a value this short is shown whole


class Difference(NamedTuple):
    what: str
    expected: Any
    actual: Any


@dataclass
class Outcome:
    """What came of comparing a run of cases."""

    compared: int = 0
    failures: list[tuple[Case, list[Difference]]] = field(default_factory=list)
    largest_score_gap: float | None = None  # between trees that are the same
    expected_stages: int = 0
    given_stages: int = 0  # of those

    def summary(self) -> str:
        verdict = f"{len(self.failures):,} of {self.compared:,} DIFFER"
        if not self.failures:
            verdict = f"all {self.compared:,} agree"
        if self.largest_score_gap is not None:
            verdict += f"; scores of equal trees are within {self.largest_score_gap:.1e}"
        if self.expected_stages:
            verdict += f"; {self.given_stages:,} of {self.expected_stages:,} stages were given"
        return verdict

    def report(self, most: int, sides: tuple[str, str] = ("expected", "actual")) -> str:
        """The summary, and then the first `most` failures in full."""
        lines = [self.summary()]
        width = max(map(len, sides)) + 1
        for case, found in self.failures[:most]:
            place = f"case {case.id}" if isinstance(case.id, int) else case.id
            lines.append(f"  {place}: {' '.join(case.tokens)}")
            for what, *values in found:
                lines.append(f"    {what}")
                for side, value in zip(sides, values, strict=True):
                    lines.append(f"      {side + ':':{width}} {_shown(value)}")
        if 0 < most < len(self.failures):
            lines.append(f"  and {len(self.failures) - most:,} more")
        return "\n".join(lines)


def compare(
    cases: Iterable[Case],
    expected: Iterable[Answer],
    actual: Iterable[Answer],
    *,
    extra_details: bool = True,
    ignored_details: Collection[str] = (),
) -> Outcome:
    """Unless `extra_details`, it is a difference to give a detail that is not expected.

    A stage that is not given is no difference. Of those that differ only the first is told.
    """
    outcome = Outcome()
    for case, wanted, given in zip(cases, expected, actual, strict=True):
        outcome.compared += 1
        outcome.expected_stages += len(wanted.stages)
        outcome.given_stages += len(wanted.stages.keys() & given.stages.keys())
        found = _stage_difference(wanted, given) or list(
            _differences(wanted.parses, given.parses, extra_details, ignored_details)
        )
        if found:
            outcome.failures.append((case, found))
        for gap in _score_gaps(wanted.parses, given.parses):
            outcome.largest_score_gap = max(outcome.largest_score_gap or 0.0, gap)
    return outcome


def trees_of(answer: Answer) -> Answer:
    """The answer with nothing but its trees."""
    return Answer([{"tree": parse.get("tree")} for parse in answer.parses])


def _stage_difference(expected: Answer, actual: Answer) -> list[Difference]:
    for name, wanted in expected.stages.items():
        if name in actual.stages and not _same(wanted, actual.stages[name]):
            path, *values = _located(wanted, actual.stages[name])
            return [Difference(f"first at the stage '{name}'{path and ', in '}{path}", *values)]
    return []


def _located(expected: Any, actual: Any) -> tuple[str, Any, Any]:
    """The subscripts of the first small part in which two values differ, and that part of each."""
    is_container = isinstance(expected, list | dict) and type(expected) is type(actual)
    if not is_container or max(len(_shown(expected)), len(_shown(actual))) <= _SHORT:
        return "", expected, actual
    if isinstance(expected, list):
        expected, actual = dict(enumerate(expected)), dict(enumerate(actual))
    shared = expected.keys() & actual.keys()
    key = next(k for k in expected | actual if k not in shared or not _same(expected[k], actual[k]))
    path, wanted, given = _located(expected.get(key, _ABSENT), actual.get(key, _ABSENT))
    return f"[{json.dumps(key, ensure_ascii=False)}]{path}", wanted, given


def _differences(
    expected: Parses, actual: Parses, extra_details: bool, ignored_details: Collection[str]
) -> Iterator[Difference]:
    if len(expected) != len(actual) or not actual:
        yield Difference("number of parses", len(expected), len(actual))
    for rank, (wanted, given) in enumerate(zip(expected, actual, strict=False), 1):
        of_parse = f" of parse {rank}" if len(expected) > 1 else ""
        if wanted.get("tree") != given.get("tree"):
            # All else follows from the tree; only the scores help, by showing a near tie.
            yield Difference(f"tree{of_parse}", wanted.get("tree"), given.get("tree"))
            if "score" in wanted:
                yield Difference(f"score{of_parse}", wanted["score"], given.get("score"))
            return
        pairs = {name: (wanted.get(name), given.get(name)) for name in _FIELDS}
        wanted_details, given_details = _details(wanted), _details(given)
        for name in wanted_details if extra_details else {**wanted_details, **given_details}:
            if name not in ignored_details:
                pairs[f"details.{name}"] = wanted_details.get(name), given_details.get(name)
        for name, pair in pairs.items():
            if not _same(*pair):
                yield Difference(name + of_parse, *pair)


def _details(parse: Mapping[str, Any]) -> dict[str, Any]:
    details = parse.get("details")
    return details if isinstance(details, dict) else {}


def _same(expected: Any, actual: Any) -> bool:
    if _is_number(expected) and _is_number(actual):
        return abs(expected - actual) <= TOLERANCE
    if type(expected) is not type(actual):
        return False
    if isinstance(expected, list):
        return len(expected) == len(actual) and all(map(_same, expected, actual))
    if isinstance(expected, dict):
        same_keys = expected.keys() == actual.keys()
        return same_keys and all(_same(expected[key], actual[key]) for key in expected)
    return expected == actual


def _score_gaps(expected: Parses, actual: Parses) -> Iterator[float]:
    for wanted, given in zip(expected, actual, strict=False):
        scores = wanted.get("score"), given.get("score")
        if wanted.get("tree") == given.get("tree") and all(map(_is_number, scores)):
            yield abs(wanted["score"] - given["score"])


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
