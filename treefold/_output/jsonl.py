"""Parses as JSON lines.

A dict for every phrase would cost about as much as parsing, so tags and spans are written as text
straight from the batch's arrays.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np

from treefold._engine.batching import Answer
from treefold._parse import Parsed
from treefold._text.sentence import Sentence
from treefold_trees.labels import function_tags
from treefold_trees.tree_batch import TreeBatch

# JSON allows these inside a string, but many readers end a line at them.
_LINE_BREAKS = "\x85\u2028\u2029"
_encode = msgspec.json.Encoder().encode


def _to_json(value: object) -> str:
    try:
        return _encode(value).decode()
    except (UnicodeEncodeError, TypeError):  # msgspec takes no lone surrogate or NumPy float
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_from_raw)


def _from_raw(value: msgspec.Raw) -> Any:
    return json.loads(bytes(value))


def to_json(value: object) -> str:
    """On one line, whatever counts as a line end."""
    return _on_its_lines(_to_json(value))


def record_members(sentence: Sentence) -> dict[str, Any]:
    """What names the record that a sentence came from, and the fields that it carries."""
    if (record := sentence.record) is None:
        return {}
    return {
        "source": sentence.source,
        "record": record.number,
        "line": record.line,
        **record.members,
    }


def write_jsonl(answers: Sequence[Answer], with_nbest: bool, with_sources: bool) -> str:
    lines = {parsed: _lines(parsed, with_nbest, with_sources) for parsed in dict(answers)}
    return _on_its_lines("\n".join([lines[parsed][index] for parsed, index in answers]) + "\n")


def _on_its_lines(text: str) -> str:
    for character in _LINE_BREAKS:
        text = text.replace(character, f"\\u{ord(character):04x}")
    return text


def _lines(parsed: Parsed, with_nbest: bool, with_sources: bool) -> dict[int, str]:
    """Each sentence's line, by the index of its best tree."""
    trees = _tree_members(parsed)
    lines = {}
    ranges = pairwise([*parsed.best(), len(trees)])
    for tokens, origin, (first, end) in zip(parsed.tokens, parsed.origins, ranges, strict=True):
        members = record_members(origin) if origin else {}
        if not (tokens or members):
            lines[first] = ""
            continue
        if with_sources and origin and not members:
            members = {"source": origin.source, "line": origin.line}
        members["tokens"] = tokens
        members["offsets"] = origin.offsets if origin else None
        nbest = ',"nbest":[{' + "},{".join(trees[first:end]) + "}]" if with_nbest else ""
        lines[first] = f"{_to_json(members)[:-1]},{trees[first]}{nbest}}}"
    return lines


def _tree_members(parsed: Parsed) -> list[str]:
    """Each tree as an object without its braces."""
    batch = parsed.trees
    used = np.flatnonzero(np.bincount(np.concatenate([batch.tags, batch.labels]).astype(int)))
    names = {symbol: batch.symbols[symbol] for symbol in used.tolist()}
    all_tags = _table({symbol: _to_json(name) for symbol, name in names.items()})[batch.tags]
    tags = [",".join(own) for own in _cut(all_tags.tolist(), batch.tag_offsets)]
    scores = np.where(np.isfinite(batch.scores), batch.scores, None)  # type: ignore[call-overload]
    columns = {
        "tree": parsed.bracketed(),
        "score": scores.tolist(),
        "fallback": batch.fallbacks.tolist(),
        **batch.details,
    }
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return [
        f'"tags":[{own_tags}],"spans":[{spans}],{_to_json(row)[1:-1]}'
        for own_tags, spans, row in zip(tags, _spans(batch, names), rows, strict=True)
    ]


def _spans(batch: TreeBatch, names: dict[int, str]) -> list[str]:
    """Each tree's phrases, joined from a table of texts for each of their members."""
    positions = range(int(batch.ends.max(initial=0)) + 1)
    parts = np.empty((len(batch.labels), 5), dtype=object)
    parts[:, 0] = _table({symbol: _opening(name) for symbol, name in names.items()})[batch.labels]
    members = {"start": batch.starts, "end": batch.ends, "head": batch.heads}
    for column, (name, values) in enumerate(members.items(), 1):
        parts[:, column] = _table({place: f',"{name}":{place}' for place in positions})[values]
    parts[:, -1] = "},"
    if batch.probabilities is not None:
        known = ~np.isnan(batch.probabilities)
        numbers = _to_json(batch.probabilities[known].tolist())[1:-1]
        texts = ',"probability":' + numbers.replace(",", '},\n,"probability":') + "},"
        parts[known, -1] = np.array(texts.split("\n"), dtype=object)
    trees = _cut(parts.ravel().tolist(), parts.shape[1] * batch.phrase_offsets)
    return ["".join(own)[:-1] for own in trees]


def _opening(label: str) -> str:
    functions = function_tags(label)
    return _to_json({"label": label} | ({"functions": functions} if functions else {}))[:-1]


def _table(texts: dict[int, str]) -> np.ndarray:
    table = np.empty(max(texts, default=0) + 1, dtype=object)
    table[list(texts)] = np.array(list(texts.values()), dtype=object)
    return table


def _cut(items: list[str], offsets: np.ndarray) -> Iterator[list[str]]:
    return (items[first:end] for first, end in pairwise(offsets.tolist()))
