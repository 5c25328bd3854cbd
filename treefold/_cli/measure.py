"""`treefold measure`"""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from typing import Any

import click

from treefold._cli.flags import ParsingCommand
from treefold._cli.inputs import Inputs, Result, reading_options
from treefold._cli.parse import comma_separated
from treefold._cli.progress import show_progress
from treefold._cli.shared import jobs_option, output_file_option, warn
from treefold._cli.spreadsheets import open_table
from treefold._cli.unmatchable import (
    Annotation,
    annotation_of_parser,
    annotation_of_tree,
    asks_for_annotation,
    warn_of_unmatchable,
)
from treefold._input.files import TREES
from treefold._measures.counting import Measures, Tally
from treefold._measures.documents import Document, Origin, documents_in
from treefold._measures.tables import table_of_documents, table_of_groups
from treefold._models.catalogue import model_path
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Located
from treefold_trees.query.flat import FlatTree

_Examined = tuple[Tally, set[Annotation]]


@click.command("measure", cls=ParsingCommand, short_help="Measure syntactic complexity.")
@click.argument("paths", nargs=-1, metavar="[FILE_OR_FOLDER]...")
@click.option(
    "--by",
    multiple=True,
    metavar="FIELD[,FIELD]",
    help="Pool the counts of the records that have the same value in this field.",
)
@click.option(
    "--patterns",
    "pattern_file",
    metavar="FILE",
    help="More columns: a line is NAME = PATTERN for a count, or NAME = COUNT/COUNT for a ratio.",
)
@output_file_option
@jobs_option
@reading_options(default_input="text", default_model="span-large")
def command(
    paths: tuple[str, ...],
    by: tuple[str, ...],
    pattern_file: str | None,
    output_file: str | None,
    jobs: int,
    **settings: Any,
) -> None:
    """Write a table of L2SCA's measures of syntactic complexity, with a row for each document.

    A document is a file, or a record of a table. The output is CSV, or a workbook with
    -o NAME.xlsx. An empty or unreadable document gets a row that says so, and the exit status is
    then 1.

    \b
    Examples:
      treefold measure essays -o measures.xlsx
      treefold measure class.xlsx --field essay --by level
      treefold measure --input trees corrected.mrg
    """
    if by and settings["carry"]:
        raise click.UsageError("a group's row has only the fields of --by; leave out --carry")
    fields = list(dict.fromkeys(comma_separated(by or settings["carry"])))
    measures = Measures.including(pattern_file)
    are_stored = settings["input_format"] == TREES
    if are_stored:
        del settings["carry"]  # stored parses bring their fields, so it is no flag for parsing
    else:
        settings["carry"] = fields
    inputs = Inputs(paths, settings, pass_bad_records=True)
    spared = [*inputs.files, model_path(settings["model"]), *filter(None, [pattern_file])]
    run = _Run(inputs, measures)
    with closing(run.documents(jobs)) as measured:
        documents: Iterable[Document] = measured
        has_records = any(each.is_records for each in inputs.documents)
        if are_stored:  # only reading them shows whether stored parses are of records
            first = next(measured)
            documents = chain([first], measured)
            has_records |= first.record is not None
            fields = _stored_fields(first, fields)
        if by:
            columns, rows = table_of_groups(documents, measures, fields)
        else:
            columns, rows = table_of_documents(documents, measures, fields, has_records)
        with open_table(output_file, columns, spared) as write_row:
            for row in rows:
                write_row(row)
    if run.failed:
        raise InputError(f"{run.failed:,} of {run.total:,} documents could not be measured")


def _stored_fields(first: Document, wanted: list[str]) -> list[str]:
    """Those that were asked for, or else all that the parses carry."""
    for name in wanted:
        if name not in first.fields and not first.fault:
            cause = f"the trees have no field {name!r}; parse the records with --carry"
            raise input_error(first.file, None, cause)
    return wanted or list(first.fields)


class _Run:
    """Measures the inputs, warns of what is amiss, and counts the documents that fail."""

    def __init__(self, inputs: Inputs, measures: Measures) -> None:
        self.total = self.failed = 0
        self._inputs, self._measures = inputs, measures
        self._patterns = list(measures.own.counts.values())
        # What a parser writes is known beforehand, and what stored trees have only afterwards.
        self._notes_annotation = not inputs.pipeline and asks_for_annotation(self._patterns)
        self._annotation = {Annotation.ROOT}
        if inputs.pipeline:
            annotation = annotation_of_parser(inputs.pipeline)
            if Annotation.CCG in annotation:
                raise InputError("the measures need Penn trees, which a CCG model does not give")
            warn_of_unmatchable(self._patterns, annotation)

    def documents(self, jobs: int) -> Generator[Document, None, None]:
        work = partial(_examine, self._measures, self._notes_annotation)
        with show_progress(log=False) as progress, closing(self._inputs.map(work, jobs)) as files:
            for done, (file, results) in enumerate(files):
                show = partial(progress, "files", done, len(self._inputs.documents))
                for document in documents_in(file.name, self._sentences(results, show)):
                    self.total += 1
                    if document.warning:
                        self.failed += 1
                        warn(document.warning)
                    yield document
        if self._notes_annotation:
            warn_of_unmatchable(self._patterns, self._annotation)

    def _sentences(
        self, results: Iterable[Result[_Examined]], show: Callable[[str], None]
    ) -> Iterator[tuple[Origin, Tally]]:
        for number, origin, (tally, annotation) in results:
            show(f"sentence {number}")
            self._annotation |= annotation
            yield origin, tally


def _examine(measures: Measures, notes_annotation: bool, located: Located) -> _Examined:
    annotation = annotation_of_tree(FlatTree(located.tree)) if notes_annotation else set()
    return measures.tally(located.tree, located.fallback), annotation
