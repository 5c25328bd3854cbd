"""Teach a segmenter what a model's rules make of English text, and add it to a model."""

import random
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click
from messy import Mess
from threadpoolctl import threadpool_limits

from treefold import TreefoldError
from treefold._models.opening import open_model
from treefold._text.tokeniser import Tokeniser
from treefold_export.segmenter.graph import export_segmenter
from treefold_reference.segmenter.training import FROM_RULES, SegmentedText, train_segmenter
from treefold_trees.io.decoding import read_lines
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import (
    SEGMENTATION,
    SegmentationSettings,
    add_segmenter,
    has_segmenter,
)

HELD_OUT = 20  # every twentieth line of each text is never learned from
_MOST_CHARACTERS = 1200  # of a paragraph; the rest would only give it more than its share
_WORDS_TO_MIX = 100_000
# A segmenter suits any model whose treebank agrees on these.
_MAIN_CONVENTIONS = ("word_joiners", "number_joiners", "signs", "list_numbers", "clitics")

_output_option = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), required=True
)


@click.group(context_settings={"help_option_names": ["-h", "--help"]}, help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("name", metavar="MODEL")
@click.argument("texts", nargs=-1, required=True)
@click.option("--characters", type=click.IntRange(1), default=40_000_000, show_default=True)
@click.option("--iterations", type=click.IntRange(1), default=2, show_default=True)
@click.option("--credit", default="", help="Whose the texts are.")
@_output_option
def train(
    name: str, texts: tuple[str, ...], characters: int, iterations: int, credit: str, output: Path
) -> None:
    """Learn from the rules of MODEL, on a sample of TEXTS, which have a paragraph a line."""
    warnings.filterwarnings("ignore", "some text is in a script without spaces")  # on purpose
    conventions = open_model(name).manifest["tokeniser"]
    segmenter = ModelFile({"tokeniser": {key: conventions[key] for key in _MAIN_CONVENTIONS}})
    labelled = _labelled([_paragraphs(text) for text in texts], Tokeniser(conventions), characters)
    with threadpool_limits(1):
        train_segmenter(labelled, segmenter, replace(FROM_RULES, iterations=iterations))
    segmenter.add_settings(SEGMENTATION, SegmentationSettings(credit=credit))
    export_segmenter(segmenter)
    segmenter.save(output)


@main.command()
@click.argument("segmenter_file", metavar="SEGMENTER")
@click.argument("name", metavar="MODEL")
@_output_option
def add(segmenter_file: str, name: str, output: Path) -> None:
    """Write MODEL with a SEGMENTER, from `train` or another model. Its parser is not changed."""
    segmenter, model = open_model(segmenter_file), open_model(name)
    if not has_segmenter(segmenter):
        raise click.ClickException(f"{segmenter_file} has no segmenter")
    for key in _MAIN_CONVENTIONS:
        if segmenter.manifest["tokeniser"][key] != model.manifest["tokeniser"][key]:
            raise click.ClickException(f"{name} and {segmenter_file} have different {key}")
    add_segmenter(segmenter, model)
    model.save(output)


def _paragraphs(text: str) -> list[str]:
    lines = enumerate(read_lines(text, None), 1)
    kept = [line[:_MOST_CHARACTERS] for n, line in lines if n % HELD_OUT and line.strip()]
    if not kept:
        raise click.ClickException(f"{text}: no paragraphs found")
    return kept


def _labelled(
    texts: Sequence[Sequence[str]], rules: Tokeniser, characters: int
) -> Iterator[SegmentedText]:
    """Messy texts of a few paragraphs each, with the rules' tokens and sentences."""
    rng = random.Random(0)
    sample = (rng.choice(rng.choice(rng.choice(texts)).split()) for _ in range(_WORDS_TO_MIX))
    mess = Mess(rules.conventions, [word for word in sample if word.isalpha()], rng)
    # A large text gets a larger share, but does not drown the other kinds.
    weights = [sum(map(len, paragraphs)) ** 0.5 for paragraphs in texts]
    for paragraphs, weight in zip(texts, weights, strict=True):
        share = characters * weight / sum(weights)
        while share > 0:
            text = mess.text(rng.choices(paragraphs, k=rng.choice([1, 1, 2, 3])))
            share -= len(text)
            yield SegmentedText(text, [each.offsets or () for each in rules.split(text)])


if __name__ == "__main__":
    try:
        main()
    except (TreefoldError, OSError) as error:
        raise SystemExit(f"Error: {error}") from None
