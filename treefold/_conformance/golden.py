"""The golden folder: its models, the suites of cases that cases.json lists, and their renewal."""

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from treefold._conformance.answering import LoadedEngine, answers
from treefold._conformance.cases import Answer, Case, write_expected
from treefold._models.families import NAMES, family
from treefold._training.api import train
from treefold_trees.annotation.normalise import normalise
from treefold_trees.errors import input_error
from treefold_trees.formats.penn import read_treebank
from treefold_trees.model.file import ModelFile
from treefold_trees.tree import Tree
from treefold_trees.words.spelling import plain_sentences

TREEBANK = "treebank.mrg"
PLAN = "cases.json"

_CREDIT = "Treefold's golden treebank: original sentences with model-labelled trees (MIT)"
_PATH_SETTINGS = ("tagger", "head_rules", "teacher", "text")


@dataclass(frozen=True)
class Suite:
    """Golden sentences under one set of options, and the file of the reference's answers."""

    path: Path
    options: Mapping[str, Any] = field(default_factory=dict)
    tags: bool = False
    constraints: Sequence[str] = ()  # the labels of the gold phrases to require
    every: int = 1
    max_length: int | None = None
    lines: Sequence[int] = ()  # if any, only these
    omit: Sequence[str] = ()  # details too bulky to keep
    stages: Sequence[str] = ()  # the kinds to keep, each the last word of its stages' names

    def cases(self, trees: Sequence[Tree]) -> list[Case]:
        sentences = plain_sentences([tree.words for tree in trees])
        return [
            Case(
                line,
                list(tokens),
                self.options,
                tree.tags if self.tags else None,
                self._spans(tree),
            )
            for line, (tree, tokens) in enumerate(zip(trees, sentences, strict=True), 1)
            if line % self.every == 0 and len(tokens) <= (self.max_length or len(tokens))
            if line in self.lines or not self.lines
        ]

    def answers(
        self, engine: LoadedEngine, cases: Sequence[Case], batch_size: int | None = None
    ) -> list[Answer]:
        """With the stages and details that this suite keeps."""
        found = list(answers(engine, cases, batch_size=batch_size))
        for case, answer in zip(cases, found, strict=True):
            stages = engine.stages(case) if self.stages else {}
            answer.stages.update((n, v) for n, v in stages.items() if n.split()[-1] in self.stages)
            for parse, name in product(answer.parses, self.omit):
                parse.get("details", {}).pop(name, None)
        return found

    def _spans(self, tree: Tree) -> list[list[int]] | None:
        spans = {node.span for node in tree.phrases() if node.label in self.constraints}
        return [[start, end] for start, end in sorted(spans) if end - start > 1] or None


@dataclass(frozen=True)
class GoldenModel:
    path: Path
    suites: Sequence[Suite]
    train: Mapping[str, Any] = field(default_factory=dict)  # keywords of `treefold.train`
    hold_out: int = 4
    dev: bool = False

    def __post_init__(self) -> None:
        if self.hold_out < 2:
            raise ValueError("hold_out must be at least 2")

    @property
    def parser(self) -> str:
        return self.path.parent.name

    @property
    def root(self) -> Path:
        return self.path.parent.parent

    def engine(self, name: str) -> LoadedEngine:
        return LoadedEngine(ModelFile.open(self.path), name)

    def retrain(self) -> None:
        settings = {"credit": _CREDIT, **self.train}
        for name in settings.keys() & _PATH_SETTINGS:
            given, home = settings[name], self.path.parent
            settings[name] = home / given if isinstance(given, str) else [home / g for g in given]
        lines = (self.root / TREEBANK).read_bytes().splitlines(keepends=True)
        held_out = lines[self.hold_out - 1 :: self.hold_out]
        del lines[self.hold_out - 1 :: self.hold_out]
        with tempfile.TemporaryDirectory() as folder:
            training, dev = Path(folder, "golden-train.mrg"), Path(folder, "golden-dev.mrg")
            training.write_bytes(b"".join(lines))
            dev.write_bytes(b"".join(held_out))
            # Trained out of the way, so that no checkpoint of an older trainer is resumed.
            trained = Path(folder, self.path.name)
            train(self.parser, training, trained, dev=[dev] if self.dev else [], **settings)
            ModelFile.open(trained).save(self.path)

    def regenerate(self) -> Iterator[Suite]:
        """Write each suite's file from the reference, and yield the suite when it is written."""
        reference, trees = self.engine("reference"), read_trees(self.root)
        for suite in self.suites:
            cases = suite.cases(trees)
            write_expected(suite.path, cases, suite.answers(reference, cases))
            yield suite
        present = set(self.path.parent.glob(f"{self.path.stem}.*.jsonl"))
        for stale in present - {suite.path for suite in self.suites}:
            stale.unlink()


def read_trees(root: Path) -> list[Tree]:
    return [normalise(tree) for tree in read_treebank(root / TREEBANK)]


def tokens_text(root: Path) -> str:
    """The golden sentences as a tokens file, which is how the package carries them."""
    return "".join(" ".join(tree.words) + "\n" for tree in read_trees(root))


def golden_models(root: Path, parsers: Sequence[str] = NAMES) -> list[GoldenModel]:
    """The models of those parsers that have a folder, in the order that they must be trained."""
    plans = [root / parser / PLAN for parser in NAMES if parser in parsers]
    return [model for plan in plans if plan.exists() for model in _read_plan(plan)]


def _read_plan(plan: Path) -> list[GoldenModel]:
    try:
        entries = json.loads(plan.read_bytes())
        return [_model(plan.parent, name, **entry) for name, entry in entries.items()]
    except (ValueError, TypeError, AttributeError) as error:
        raise input_error(plan, getattr(error, "lineno", None), str(error)) from None


def _model(folder: Path, name: str, /, **entry: Any) -> GoldenModel:
    suites = entry.pop("suites", {})
    if (common := entry.pop("verified", {})) is not False:
        option_sets = enumerate(family(folder.name).verified_options, 1)
        suites = {f"verified-{n}": {**common, "options": each} for n, each in option_sets} | suites
    return GoldenModel(
        folder / f"{name}.treefold",
        [Suite(folder / f"{name}.{key}.jsonl", **settings) for key, settings in suites.items()],
        **entry,
    )
