"""`treefold parse`"""

import gc
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import click

from treefold._cli.flags import ParsingCommand
from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    encoding_option,
    jobs_option,
    model_option,
    open_output,
    output_file_option,
    warn,
)
from treefold._corpus.pipeline import Pipeline
from treefold._input.formats import INPUT_FORMATS, RECORD_FORMATS
from treefold._input.records import DEFAULT_FIELD, Fields
from treefold._models.catalogue import model_path
from treefold._output.formats import OUTPUT_FORMATS, default_format, names_records
from treefold._parser import ENGINES, load
from treefold_trees.errors import input_error
from treefold_trees.io.decoding import STDIN, read_lines
from treefold_trees.model.progress import silent

# More than a batch makes, since those objects are freed without the collector.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000

_PARSING_OPTIONS = (
    model_option,
    click.option(
        "--input",
        "input_format",
        type=click.Choice(INPUT_FORMATS),
        default="text",
        show_default=True,
        help="Running prose; a sentence, tokens or word/TAG pairs a line; CoNLL-U; trees; "
        "records; or prose with markup.",
    ),
    click.option(
        "--field",
        metavar="NAME",
        help=f"The field of jsonl, csv or tsv records to parse.  [default: {DEFAULT_FIELD}]",
    ),
    click.option(
        "--carry",
        multiple=True,
        metavar="NAME[,NAME]",
        help="Fields of each record to copy into its results.",
    ),
    click.option(
        "--output",
        "output_format",
        type=click.Choice(OUTPUT_FORMATS),
        help="By default penn; auto for a CCG model, which alone writes parg; jsonl for records.",
    ),
    click.option(
        "--keep-tags", is_flag=True, help="Use the tags of conllu or penn input, not the tagger's."
    ),
    click.option(
        "--abbreviations",
        multiple=True,
        metavar="WORD[,WORD]|FILE",
        help="More words that keep their full stop; a file lists one a line.",
    ),
    encoding_option,
    click.option(
        "--threads",
        type=click.IntRange(min=1),
        default=1,
        show_default=True,
        metavar="N",
        help="onnxruntime's threads in each process.",
    ),
    click.option(
        "--providers",
        metavar="NAME[,NAME]",
        help="onnxruntime's execution providers, in order of preference; by default, the CPU.",
    ),
    click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="runtime",
        show_default=True,
        help="The reference gives the same trees, slowly.",
    ),
)


def parsing_options(callback: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_PARSING_OPTIONS):
        callback = option(callback)
    return callback


def make_pipeline(
    model: str,
    engine: str,
    input_format: str,
    output_format: str | None,
    keep_tags: bool,
    encoding: str | None,
    field: str | None = None,
    carry: Iterable[str] = (),
    abbreviations: Iterable[str] = (),
    providers: str | None = None,
    **options: Any,
) -> Pipeline:
    fields = Fields(DEFAULT_FIELD if field is None else field, tuple(_listed(carry)))
    if input_format in RECORD_FORMATS:
        output_format = output_format or "jsonl"
    elif field is not None or fields.carried:
        raise click.UsageError("--field and --carry are for --input jsonl, csv or tsv")
    words = tuple(sorted(set(_abbreviations(abbreviations))))
    if providers is not None:
        options["providers"] = list(_listed([providers]))
    parser = load(model, engine=engine, abbreviations=words, **options)
    # Nothing loaded so far is garbage, and searching it again and again would slow every batch.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    output_format = output_format or default_format(parser._family)
    if fields.carried and not names_records(parser._family, output_format):
        raise click.UsageError(f"{output_format} output cannot carry fields; use --output jsonl")
    with_nbest = "nbest" in options or parser.options.get("nbest", 1) > 1
    keep_tags = keep_tags or input_format == "tagged"
    return Pipeline(
        parser, input_format, output_format, encoding, with_nbest, keep_tags, fields, words
    )


def _listed(values: Iterable[str]) -> Iterator[str]:
    return filter(None, (item.strip() for value in values for item in value.split(",")))


def _abbreviations(values: Iterable[str]) -> Iterator[str]:
    for value in values:
        is_file = os.path.isfile(value) or "/" in value or value.endswith(".txt")  # noqa: PTH113
        lines = read_lines(value) if is_file else [value]
        yield from _listed(line for line in lines if not line.startswith("#"))


@click.command("parse", cls=ParsingCommand, short_help="Parse files or standard input.")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@output_file_option
@jobs_option
@parsing_options
def command(files: tuple[str, ...], output_file: str | None, jobs: int, **settings: Any) -> None:
    """Parse files, or standard input, and write a tree for each sentence.

    \b
    Examples:
      echo "The cat sat on the mat." | treefold parse
      treefold parse --input tokens --output jsonl --beam 1 corpus.txt -o corpus.jsonl
      treefold parse --input csv --field review --carry stars reviews.csv
    """
    sources = files or (STDIN,)
    for file in files:
        if file != STDIN and not Path(file).exists():  # say so now, not after the earlier files
            raise input_error(file, None, "no such file or directory")
    pipeline = make_pipeline(**settings)
    count = 0
    with (
        open_output(output_file, [*sources, model_path(settings["model"])]) as stream,
        nullcontext(silent) if stream.isatty() else show_progress(log=False) as progress,
        closing(pipeline.run(sources, jobs)) as outputs,
    ):
        for output in outputs:
            for warning in output.warnings:
                warn(warning)
            stream.write(output.data)
            stream.flush()
            count += output.sentences
            progress("sentences", count, None, "")
