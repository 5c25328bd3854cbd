"""`treefold parse`"""

import gc
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import click

from treefold._cli.flags import ParsingCommand
from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    encoding_option,
    jobs_option,
    model_option_with,
    open_output,
    output_file_option,
    warn,
)
from treefold._corpus.pipeline import Pipeline
from treefold._engine.loaded import ENGINES, EngineName
from treefold._input.files import input_files
from treefold._input.formats import HTML_FORMATS, INPUT_FORMATS, RECORD_FORMATS, format_of
from treefold._input.records import DEFAULT_FIELD, Fields
from treefold._models.catalogue import DEFAULT_MODEL, model_path
from treefold._output.formats import OUTPUT_FORMATS, default_format, names_records
from treefold._parser import load, loaded_model
from treefold._text.learned import SEGMENTERS, SegmenterName
from treefold_trees.io.decoding import STDIN, Source, read_lines
from treefold_trees.model.progress import silent

# More than a batch makes, since those objects are freed without the collector.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_PARSING_OPTIONS = (
    click.option(
        "--html", is_flag=True, help="Take HTML's tags and entities out of the text or the field."
    ),
    click.option(
        "--field",
        metavar="NAME",
        help=f"The field of each record to parse.  [default: {DEFAULT_FIELD}]",
    ),
    click.option(
        "--carry",
        multiple=True,
        metavar="NAME[,NAME]",
        help="Fields of each record to copy into its results.",
    ),
    click.option(
        "--keep-tags", is_flag=True, help="Use the tags of conllu or penn input, not the tagger's."
    ),
    click.option(
        "--segmenter",
        type=click.Choice(SEGMENTERS),
        help="What finds tokens and sentences. By default the rules do, unless the model is for a "
        "script without spaces. text-parser.onnx has the learned one.",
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


def with_parsing_options(*format_options: Decorator, default_model: str) -> Decorator:
    """The flags that `make_pipeline` takes, with a command's own for its formats."""

    def decorate(callback: Callable[..., None]) -> Callable[..., None]:
        options = (model_option_with(default_model), *format_options, *_PARSING_OPTIONS)
        for option in reversed(options):
            callback = option(callback)
        return callback

    return decorate


parsing_options = with_parsing_options(
    click.option(
        "--input",
        "input_format",
        type=click.Choice(INPUT_FORMATS),
        default="text",
        show_default=True,
        help="Running prose; a paragraph, a sentence, tokens or word/TAG pairs a line; CoNLL-U; "
        "trees; records; or prose with markup. A .docx, .odt or .xlsx file goes by its suffix.",
    ),
    click.option(
        "--output",
        "output_format",
        type=click.Choice(OUTPUT_FORMATS),
        help="By default penn; auto for a CCG model, which alone writes parg; jsonl for records.",
    ),
    default_model=DEFAULT_MODEL,
)


def make_pipeline(
    files: Sequence[Source] = (),
    *,
    model: str,
    engine: EngineName,
    input_format: str,
    output_format: str | None,
    keep_tags: bool,
    encoding: str | None,
    html: bool = False,
    field: str | None = None,
    carry: Iterable[str] = (),
    abbreviations: Iterable[str] = (),
    segmenter: SegmenterName | None = None,
    providers: str | None = None,
    names_sources: bool = False,
    **options: Any,
) -> Pipeline:
    """The suffixes of `files` show whether there are records that `input_format` does not name."""
    formats = {input_format, *(format_of(file, input_format) for file in files)}
    fields = Fields(DEFAULT_FIELD if field is None else field, tuple(comma_separated(carry)))
    if formats.intersection(RECORD_FORMATS):
        output_format = output_format or "jsonl"
    elif field is not None or fields.carried:
        raise click.UsageError("only records have fields: use --input jsonl, csv or tsv, or .xlsx")
    if html and input_format not in HTML_FORMATS:
        raise click.UsageError(f"--html is for prose and records, not for --input {input_format}")
    words = tuple(sorted(set(_abbreviations(abbreviations))))
    if providers is not None:
        options["providers"] = list(comma_separated([providers]))
    parser = load(model, engine=engine, abbreviations=words, segmenter=segmenter, **options)
    # Nothing loaded so far is garbage, and searching it again and again would slow every batch.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    family = loaded_model(parser).family
    output_format = output_format or default_format(family)
    if fields.carried and not names_records(family, output_format):
        raise click.UsageError(f"{output_format} output cannot carry fields; use --output jsonl")
    with_nbest = "nbest" in options or parser.options.get("nbest", 1) > 1
    return Pipeline(
        parser,
        input_format,
        output_format,
        encoding=encoding,
        with_nbest=with_nbest,
        keep_tags=keep_tags or input_format == "tagged",
        fields=fields,
        abbreviations=words,
        segmenter=segmenter,
        html=html,
        names_sources=names_sources,
    )


def comma_separated(values: Iterable[str]) -> Iterator[str]:
    return filter(None, (item.strip() for value in values for item in value.split(",")))


def _abbreviations(values: Iterable[str]) -> Iterator[str]:
    for value in values:
        is_file = os.path.isfile(value) or "/" in value or value.endswith(".txt")  # noqa: PTH113
        lines = read_lines(value) if is_file else [value]
        yield from comma_separated(line for line in lines if not line.startswith("#"))


@click.command("parse", cls=ParsingCommand, short_help="Parse files, folders or standard input.")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@output_file_option
@jobs_option
@parsing_options
def command(files: tuple[str, ...], output_file: str | None, jobs: int, **settings: Any) -> None:
    """Parse files, folders or standard input, and write a tree for each sentence.

    \b
    Examples:
      echo "The cat sat on the mat." | treefold parse
      treefold parse --input tokens --output jsonl --beam 1 corpus.txt -o corpus.jsonl
      treefold parse --input csv --field review --carry stars reviews.csv
    """
    sources = input_files(files or (STDIN,))
    # Nothing else would tell which of a folder's files an offset points into.
    has_folder = any(Path(file).is_dir() for file in files)
    pipeline = make_pipeline(sources, names_sources=has_folder, **settings)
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
