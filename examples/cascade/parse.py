"""The cascade of Tsuruoka, Tsujii and Ananiadou at beam 1, with NumPy and onnxruntime alone.

    treefold export golden/cascade/paper.treefold -o exported
    python examples/cascade/parse.py exported golden/cascade/paper.stages.jsonl > answers.jsonl
    python golden/runner.py check golden/cascade/paper.stages.jsonl answers.jsonl

It shares no code with Treefold, and follows docs/cascade.md and docs/graphs.md.
"""

import json
import os
import re
import sys
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path
from typing import Any, NamedTuple

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # some builds of onnxruntime report usage otherwise

import numpy as np
import onnxruntime

Attributes = dict[str, list[str]]  # an absent attribute has no values, and `daughter` has several


class Node(NamedTuple):
    label: str
    start: int
    end: int
    head: int  # the position of its head word
    level: int = 0
    children: tuple["Node", ...] = ()


class Crf:
    def __init__(self, folder: Path, name: str, templates: list[Any]) -> None:
        self.templates = templates
        self.session = onnxruntime.InferenceSession(folder / name / f"{name}.onnx")
        values = json.loads((folder / name / "vocabulary.json").read_bytes())
        self.numbers = {value: number for number, value in enumerate(values, 1)}

    def features(self, row: list[Attributes], t: int) -> Iterator[tuple[Any, ...]]:
        for number, template in enumerate(self.templates):
            values = [
                row[t + by][name] if 0 <= t + by < len(row) else [""] for name, by in template
            ]
            yield from product([number], *values)

    def key(self, template: int, *values: str) -> int:
        radix = len(self.numbers) + 1
        digits = sum(self.numbers.get(value, 0) * radix**i for i, value in enumerate(values))
        return template + len(self.templates) * digits

    def scores(self, features: list[list[tuple[Any, ...]]]) -> list[np.ndarray]:
        """The states and the edges."""
        keys = np.full((len(features), max(map(len, features))), -1, np.int64)
        for t, fired in enumerate(features):
            keys[t, : len(fired)] = [self.key(*feature) for feature in fired]
        outputs = self.session.run(["scores", "edges"], {"keys": keys})
        return [output.astype(float) for output in outputs]


def forward_backward(states: np.ndarray, edges: np.ndarray) -> tuple[float, np.ndarray]:
    """log Z, and the probability of each label at each position."""
    alpha, beta = states.copy(), np.zeros_like(states)
    for t in range(1, len(states)):
        alpha[t] += np.logaddexp.reduce(alpha[t - 1, :, None] + edges, axis=0)
        beta[-t - 1] = np.logaddexp.reduce(edges + states[-t] + beta[-t], axis=1)
    log_z = np.logaddexp.reduce(alpha[-1])
    return log_z, np.exp(alpha + beta - log_z)


def viterbi(states: np.ndarray, edges: np.ndarray) -> tuple[float, list[int]]:
    best = states.copy()
    for t in range(1, len(states)):
        best[t] += (best[t - 1, :, None] + edges).max(axis=0)
    labels = [int(best[-1].argmax())]
    for row in best[-2::-1]:
        labels.insert(0, int((row + edges[:, labels[0]]).argmax()))
    return best[-1].max(), labels


def best_chunking(states: np.ndarray, edges: np.ndarray) -> tuple[float, list[int]]:
    """Several symbols may not all be O, so in that case O is forbidden at each in turn."""
    found = [viterbi(states, edges)]
    if len(states) > 1 and not any(found[0][1]):
        forced = np.tile(states, (len(states), 1, 1))
        np.fill_diagonal(forced[:, :, 0], -np.inf)
        found = [viterbi(each, edges) for each in forced]
    return min(found, key=lambda each: (-each[0], each[1][::-1]))


def word_attributes(word: str) -> Attributes:
    found = {"word": [word], "normalised": [re.sub(r"\d", "#", word.lower())]}
    for size in range(1, 11):
        found[f"prefix{size}"] = [word[:size]] if len(word) >= size else []
        found[f"suffix{size}"] = [word[-size:]] if len(word) >= size else []
    flags = {
        "hyphen": "-" in word,
        "number": re.search(r"\d", word),
        "capital": word != word.lower(),
        "all_capitals": word.isupper(),
    }
    return found | {name: ["yes"] if holds else [] for name, holds in flags.items()}


class Parser:
    def __init__(self, folder: Path) -> None:
        manifest = json.loads((folder / "manifest.json").read_bytes())
        self.tagset, self.chunker = manifest["tagger"]["tags"], manifest["chunker"]
        self.head_rules, self.limits = manifest["head_rules"], manifest["search"]
        self.crfs = [
            Crf(folder, "tagger", manifest["tagger"]["templates"]),
            Crf(folder, "base", self.chunker["base_templates"]),
            Crf(folder, "upper", self.chunker["upper_templates"]),
        ]

    def parse(self, words: list[str], tags: list[str] | None) -> dict[str, Any]:
        stages: dict[str, Any] = {}
        score, stalls = 0.0, 0
        if tags is None:
            labels, score = self.label(0, list(map(word_attributes, words)), stages)
            tags = [self.tagset[label] for label in labels]
        sequence = [Node(tag, i, i + 1, i) for i, tag in enumerate(tags)]
        for level in count(1):
            stages[f"level {level} sequence"] = [node[:4] for node in sequence]
            row = [self.attributes(node, level, words, tags) for node in sequence]
            labels, log_probability = self.label(level, row, stages)
            score += log_probability
            sequence = self.chunk(sequence, labels, level)
            stalls = stalls + 1 if len(sequence) == len(labels) else 0
            is_cut_off = (
                stalls >= self.limits["most_stalls"]
                or level >= self.limits["most_levels"]
                or level * len(labels) > self.limits.get("most_work", np.inf) * len(words)
            )
            if is_cut_off or not any(labels):
                break
        heads: list[int] = []
        tree = bracketed(self.phrase("TOP", sequence, level), words, heads)
        parse = {"tree": tree, "heads": heads, "score": score, "fallback": any(labels)}
        return {"stages": stages, "parses": [parse]}

    def label(
        self, level: int, row: list[Attributes], stages: dict[str, Any]
    ) -> tuple[list[int], float]:
        """The best labelling of one level, and its log probability."""
        crf = self.crfs[min(level, 2)]
        features = [list(crf.features(row, t)) for t in range(len(row))]
        stages[f"level {level} features"] = features
        states, edges = crf.scores(features)
        stages[f"level {level} scores"] = states.tolist()
        if level:
            states[0, len(self.chunker["labels"]) + 1 :] = -np.inf  # no sequence starts with I
        log_z, marginals = forward_backward(states, edges)
        stages[f"level {level} marginals"] = marginals.tolist()
        total, labels = best_chunking(states, edges) if level else viterbi(states, edges)
        stages[f"level {level} hypotheses"] = [{"labels": labels, "log_probability": total - log_z}]
        return labels, total - log_z

    def attributes(self, node: Node, level: int, words: list[str], tags: list[str]) -> Attributes:
        words, tags = [*words, ""], [*tags, ""]  # for the places -1 and len(words)
        objects = node.children[1:2] if node.label == self.chunker["pp_label"] else ()
        return {
            "symbol": [node.label],
            "head": [words[node.head]],
            "daughter": [child.label for child in node.children],
            "first_word": [words[node.start]],
            "last_word": [words[node.end - 1]],
            "word_before": [words[node.start - 1]],
            "tag_before": [tags[node.start - 1]],
            "word_after": [words[node.end]],
            "tag_after": [tags[node.end]],
            "fresh": ["yes" if node.level == level - 1 else "no"],
            "pp_object": [words[child.head] for child in objects],
        }

    def chunk(self, sequence: list[Node], labels: list[int], level: int) -> list[Node]:
        names, result = self.chunker["labels"], []
        starts = [t for t, label in enumerate(labels) if label <= len(names)]
        for start, end in zip(starts, [*starts[1:], len(labels)], strict=True):
            if labels[start]:
                result.append(self.phrase(names[labels[start] - 1], sequence[start:end], level))
            else:
                result.append(sequence[start])
        return result

    def phrase(self, label: str, children: list[Node], level: int) -> Node:
        rule = self.head_rules.get(label) or self.head_rules.get("*") or {}
        anything = [rule.get("default", "left"), [child.label for child in children]]
        head = next(
            child.head
            for side, wanted in [*rule.get("steps", []), anything]
            for child in (children if side == "left" else children[::-1])
            if child.label in wanted
        )
        return Node(label, children[0].start, children[-1].end, head, level, tuple(children))


def bracketed(node: Node, words: list[str], heads: list[int]) -> str:
    """Each phrase's head is added to `heads`. Below the root, `TOP` gives way to its children."""
    if not node.children:
        return f"({node.label} {words[node.start].replace('(', '-LRB-').replace(')', '-RRB-')})"
    is_written = node.label != "TOP" or not heads
    if is_written:
        heads.append(node.head)
    inside = " ".join(bracketed(child, words, heads) for child in node.children)
    return f"({node.label} {inside})" if is_written else inside


def main(folder: str, cases: str) -> None:
    parser = Parser(Path(folder))
    for line in Path(cases).read_bytes().splitlines():
        case = json.loads(line)
        if case["options"] != {"beam": 1}:
            sys.exit(f"{cases}: this example parses only the cases of beam 1")
        answer = parser.parse(case["tokens"], case.get("tags"))
        if "stages" not in case:
            del answer["stages"]
        print(json.dumps({"id": case["id"], **answer}))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
