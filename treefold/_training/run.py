"""What training is like for every parser: data in, checkpoints meanwhile, a model file out."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from treefold import __version__
from treefold._input.files import input_files
from treefold._models.families import NAMES, Family, TrainingJob, family
from treefold._models.opening import open_model
from treefold._models.options import check_options
from treefold._parallel.digests import file_digest
from treefold._parser import load
from treefold._text.conventions import learn_conventions
from treefold._treebanks import evaluate
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import treebank_files
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.io.atomic import refuse_url
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import Origin
from treefold_trees.model.progress import Progress

PRESETS = ("paper", "tuned")

PathName = str | os.PathLike[str]


class Training:
    """One run. Making it checks the settings and reads the data, so that mistakes show early."""

    def __init__(
        self,
        parser: str,
        treebanks: Sequence[PathName],
        output: PathName,
        *,
        dev: Sequence[PathName],
        bad: list[Any] | None,
        preset: str,
        head_rules: PathName | None,
        tagger: PathName | None,
        seed: int,
        credit: str,
        encoding: str | None,
        jobs: int,
        encoder: PathName | None = None,
        teacher: PathName | None = None,
        text: Sequence[PathName] = (),
        labels: PathName | None = None,
        vectors: PathName | None = None,
        learning_rate: float | None = None,
        **options: Any,
    ) -> None:
        for kind, name, names in (("parser", parser, NAMES), ("preset", preset, PRESETS)):
            if name not in names:
                raise InputError(f"there is no {kind} {name!r}; choose from {', '.join(names)}")
        self._family = family(parser)
        refuse_url(output)
        self._output = Path(output)
        options = check_options(options, self._family.training_options, f"{parser} training")
        _check_writable(self._output)
        tagger_model = None if tagger is None else _open_tagger(tagger)
        text = input_files(text) if text else ()
        _check_teaching(self._family, encoder, teacher, text, labels)
        _check_pretrained(parser, encoder, vectors, learning_rate)
        teacher_model = None if teacher is None else open_model(teacher)
        pretrained, pretrained_name = None, vectors if encoder is None else encoder
        if pretrained_name is not None:
            from treefold._training.distillation import load_pretrained

            pretrained = load_pretrained(os.fspath(pretrained_name), jobs, learning_rate)
        given_rules = None if head_rules is None else HeadRules.read(head_rules)
        functions = self._family.learns_function_tags
        items, rules = read_gold(self._family, treebanks, given_rules, encoding, bad, functions)
        held_out = read_gold(self._family, dev, rules, encoding, bad)[0] if dev else []
        self._manifest: dict[str, Any] = {
            "parser": parser,
            "preset": preset,
            "seed": seed,
            "training": {
                "files": [_file_name(path) for path in treebanks],
                "sentences": len(items),
                "credit": credit,
                **_lineage(encoder, vectors, teacher_model),
            },
            "head_rules": rules.to_json(),
            "tokeniser": learn_conventions(item.words for item in items),
        }
        if pretrained and encoder is not None:
            self._manifest["training"]["learning_rate"] = pretrained.learning_rate
        settings = [__version__, parser, preset, seed, options, rules.to_json(), encoding]
        sources: list[Sequence[PathName]] = [
            treebanks,
            dev,
            [tagger_model.source] if tagger_model else [],
        ]
        if pretrained_name is not None:
            settings += [os.fspath(pretrained_name), encoder is None, learning_rate]
            sources.append(sorted(filter(Path.is_file, Path(pretrained_name).glob("*"))))
        if teacher_model:
            sources += [[teacher_model.source], text]
        folder = self._output.with_name(f"{self._output.name}.checkpoints")
        self._checkpoints = folder / _fingerprint(settings, sources)
        self.job = TrainingJob(
            *(items, held_out, preset, rules, seed, options, tagger_model, self._checkpoints, jobs),
            encoder=None if encoder is None else pretrained,
            vectors=None if vectors is None else pretrained,
            labels=None if labels is None else Path(labels),
            teacher=teacher_model,
            text=[os.fspath(path) for path in text],
            encoding=encoding,
        )

    @property
    def resumes(self) -> bool:
        return self._checkpoints.is_dir() and any(self._checkpoints.iterdir())

    def run(self, progress: Progress) -> None:
        model = ModelFile(self._manifest, str(self._output))
        self._checkpoints.mkdir(parents=True, exist_ok=True)
        try:
            # BLAS sums in another order on more threads, which would change the weights.
            with threadpool_limits(1):
                self._family.train(replace(self.job, progress=progress), model)
            model.save(self._output)
            shutil.rmtree(self._checkpoints, ignore_errors=True)
        finally:
            for folder in (self._checkpoints, self._checkpoints.parent):
                with suppress(OSError):  # only an empty one goes
                    folder.rmdir()

    def dev_scores(self, progress: Progress) -> Mapping[str, float]:
        """The written model's scores in percent, through the runtime and from tokens."""
        gold = self.job.dev
        if not gold:
            return {}
        parses = []
        for parse in load(self._output).pipe((item.words for item in gold), jobs=self.job.jobs):
            parses.append(parse)
            progress("parsing dev", len(parses), len(gold), "")
        return (self._family.evaluate or evaluate)(gold, parses)


def read_gold(
    parser: Family,
    paths: Sequence[PathName],
    head_rules: HeadRules | None,
    encoding: str | None,
    bad: list[Any] | None,
    functions: bool = False,
) -> tuple[Sequence[Any], HeadRules]:
    """A treebank as this parser trains and reports on it, and the head rules that go with it."""
    if parser.read is None:
        return load_treebank(paths, head_rules, encoding=encoding, bad=bad, functions=functions)
    settings = {"encoding": encoding} if encoding else {}
    items = parser.read([Path(path) for path in paths], bad, **settings)
    if not items:
        raise input_error(paths[0], None, "no usable sentences found")
    return items, head_rules or HeadRules.english()


def _file_name(path: PathName) -> str:
    return Path(os.path.abspath(path)).name  # noqa: PTH100


def _check_teaching(
    parser: Family,
    encoder: PathName | None,
    teacher: PathName | None,
    text: Sequence[PathName],
    labels: PathName | None,
) -> None:
    if (encoder is not None or teacher is not None or text) and not parser.can_be_taught:
        raise InputError(f"the {parser.name} parser takes no encoder, teacher or text")
    if (teacher is None) != (not text):
        raise InputError("a teacher and text go together: the teacher labels the text")
    if labels is not None and teacher is None:
        raise InputError("labels are a teacher's, so give a teacher and text too")
    if labels is not None and Path(labels).exists() and not Path(labels).is_dir():
        raise input_error(labels, None, "labels are kept in a folder, and this is a file")
    for path in text:
        if not Path(path).is_file():
            raise input_error(
                path, None, "no such file" if not Path(path).exists() else "not a file"
            )


def _check_pretrained(
    parser: str, encoder: PathName | None, vectors: PathName | None, learning_rate: float | None
) -> None:
    if vectors is not None and parser != "span":
        raise InputError(f"the {parser} parser takes no pretrained vectors")
    if vectors is not None and encoder is not None:
        raise InputError("vectors start the small encoder; a pretrained encoder has its own")
    if learning_rate is None:
        return
    if encoder is None:
        raise InputError("the learning rate is that of a pretrained encoder, so give one too")
    if not isinstance(learning_rate, int | float) or not 0 < learning_rate < 1:
        raise InputError(f"the learning rate must be between 0 and 1, not {learning_rate!r}")


def _lineage(
    encoder: PathName | None, vectors: PathName | None, teacher: ModelFile | None
) -> dict[str, Any]:
    """What else a model learned from, without naming any folder of this machine."""
    lineage: dict[str, Any] = {}
    for key, name in ("encoder", encoder), ("vectors", vectors):
        if name is not None:
            lineage[key] = _file_name(name) if Path(name).is_dir() else os.fspath(name)
    if teacher is not None:
        origin = teacher.settings(Origin)
        lineage["teacher"] = {
            "file": _file_name(teacher.source),
            "parser": origin.parser,
            "encoder": origin.training.encoder,
            "credit": origin.training.credit,
        }
    return lineage


def _open_tagger(name: PathName) -> ModelFile:
    model = open_model(name)
    if "tagger" not in model.manifest:
        raise input_error(name, None, "this model has no tagger to copy")
    return model


def _check_writable(output: Path) -> None:
    if output.exists() and not output.is_file():
        raise input_error(output, None, "cannot write the model: it is not a regular file")
    try:
        tempfile.TemporaryFile(dir=output.resolve().parent).close()
    except OSError as error:
        raise input_error(output, None, f"cannot write the model: {error.strerror}") from error


def _fingerprint(settings: Any, sources: Sequence[Sequence[PathName]]) -> str:
    """Changes with anything that could change the model."""
    digests = [
        [file_digest(Path(file)) for path in paths for file in treebank_files(path)]
        for paths in sources
    ]
    return hashlib.sha256(json.dumps([settings, digests], sort_keys=True).encode()).hexdigest()[:16]
