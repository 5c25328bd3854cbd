"""What a parser must provide to be loaded, trained, verified and reported on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treefold_trees.model.engine import Engine
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress, silent
from treefold_trees.tree import Tree

if TYPE_CHECKING:
    from treefold_reference.neural.pretrained import Pretrained
    from treefold_trees.heads import HeadRules


@dataclass(frozen=True)
class Option:
    """A keyword of the API and a flag of the command line (`node_limit`, `--node-limit`).

    Parsers that share a name give it the same type. Parsing options take their defaults from the
    manifest's `defaults`, training options from the preset.
    """

    name: str
    type: type  # int, float, bool or str
    help: str
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class TrainingJob:
    """Trees are normalised, under `TOP`, in plain spelling, with heads marked."""

    train: Sequence[Any]  # trees, or whatever the family's `read` returns
    dev: Sequence[Any]  # may be empty
    preset: str
    head_rules: "HeadRules"
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)  # only those that the user gave
    tagger: ModelFile | None = None  # a model whose tagger is reused instead of training one
    checkpoints: Path | None = None  # a folder that belongs to this very job
    jobs: int = 1
    progress: Progress = silent
    # These are for the families that `can_be_taught`.
    encoder: "Pretrained | None" = None
    vectors: "Pretrained | None" = None  # whose word vectors start a small encoder
    teacher: ModelFile | None = None
    labels: Path | None = None  # a folder that keeps the teacher's labels after the run
    text: Sequence[str] = ()  # files of running text, for the teacher to label
    encoding: str | None = None


@dataclass(frozen=True)
class ReportJob:
    model: ModelFile
    gold: Sequence[Any]  # as `TrainingJob.dev`
    train: Sequence[Any] = ()  # for reports on the training data; may be empty
    others: Sequence[ModelFile] = ()  # for reports that compare models
    progress: Progress = silent


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | int | float]]


@dataclass(frozen=True)
class Family:
    """`train` fills the given model, whose manifest already has what all parsers share.

    It adds its members, its graphs, and the manifest's `settings` and `defaults`.
    """

    name: str
    runtime: Callable[[ModelFile], Engine]
    reference: Callable[[ModelFile], Engine]
    train: Callable[[TrainingJob, ModelFile], None]
    options: Sequence[Option]
    training_options: Sequence[Option]
    reports: Mapping[str, Callable[[ReportJob], Sequence[Table]]]
    # Tables for `treefold info`; the second argument is the value of `--label`.
    describe: Callable[[ModelFile, str | None], Sequence[Table]]
    # The option sets under which `verify` and the golden cases compare the engines.
    verified_options: Sequence[Mapping[str, Any]]
    # Reads a treebank that is not in Penn format: `read(paths, bad, encoding=None)`, where `bad`
    # gets the errors to skip, or is None. Each item has `words`, as a tree does.
    read: Callable[..., Sequence[Any]] | None = None
    # Output formats of this parser alone: (a parse's tree, its details, its number) to text.
    writers: Mapping[str, Callable[[Tree, Mapping[str, Any], int], str]] = field(
        default_factory=dict
    )
    batch_tokens: int = 20_000  # bounds the memory of one call to the engine
    # Scores parses against what `read` returns, as percentages by name; brackets by default.
    evaluate: Callable[[Sequence[Any], Sequence[Tree]], Mapping[str, float]] | None = None
    # The details of the flat tree of a sentence that is empty or over a limit, from its labels.
    flat_details: Callable[[Sequence[str]], Mapping[str, Any]] | None = None
    takes_constraints: bool = False  # whether the engines use `Batch.constraints`
    needs_nested_constraints: bool = False  # whether constraints that cross are an error
    learns_function_tags: bool = False  # whether its training trees keep them
    can_be_taught: bool = False  # whether training takes an encoder, a teacher and text


NAMES = ("span", "cascade", "window", "boosted", "ccg")


def family(name: str) -> Family:
    """Each family is imported by name, so that parsing loads no parser but the one it uses."""
    return import_module(f"treefold._families.{name}").FAMILY
