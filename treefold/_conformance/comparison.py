"""When two answers count as the same, and how their differences are told."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from treefold._conformance.cases import Answer, Case

TOLERANCE = 1e-4  # for scores, probabilities and any other fractional number

_FIELDS = ("heads", "score", "fallback", "probabilities")


class Difference(NamedTuple):
    what: str
    expected: Any
    actual: Any


@dataclass
class Outcome:
    """What came of comparing a run of cases."""

    compared: int = 0
    failures: list[tuple[Case, list[Difference]]] = field(default_factory=list)
    largest_score_gap: float = 0.0  # between trees that are the same

    def summary(self) -> str:
        verdict = f"{len(self.failures):,} of {self.compared:,} DIFFER"
        if not self.failures:
            verdict = f"all {self.compared:,} agree"
        return f"{verdict}; scores of equal trees are within {self.largest_score_gap:.1e}"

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
) -> Outcome:
    """Unless `extra_details`, it is a difference to give a detail that is not expected."""
    outcome = Outcome()
    for case, wanted, given in zip(cases, expected, actual, strict=True):
        outcome.compared += 1
        if found := list(_differences(wanted, given, extra_details)):
            outcome.failures.append((case, found))
        outcome.largest_score_gap = max([outcome.largest_score_gap, *_score_gaps(wanted, given)])
    return outcome


def _differences(expected: Answer, actual: Answer, extra_details: bool) -> Iterator[Difference]:
    if len(expected) != len(actual) or not actual:
        yield Difference("number of parses", len(expected), len(actual))
    for rank, (wanted, given) in enumerate(zip(expected, actual, strict=False), 1):
        of_parse = f" of parse {rank}" if len(expected) > 1 else ""
        if wanted.get("tree") != given.get("tree"):
            # All else follows from the tree; only the scores help, by showing a near tie.
            for name in ("tree", "score"):
                yield Difference(name + of_parse, wanted.get(name), given.get(name))
            return
        pairs = {name: (wanted.get(name), given.get(name)) for name in _FIELDS}
        wanted_details, given_details = _details(wanted), _details(given)
        for name in wanted_details if extra_details else {**wanted_details, **given_details}:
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


def _score_gaps(expected: Answer, actual: Answer) -> Iterator[float]:
    for wanted, given in zip(expected, actual, strict=False):
        scores = wanted.get("score"), given.get("score")
        if wanted.get("tree") == given.get("tree") and all(map(_is_number, scores)):
            yield abs(wanted["score"] - given["score"])


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
