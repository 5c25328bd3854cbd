"""`treefold search`"""

import sys
from collections.abc import Generator, Sequence
from contextlib import closing, nullcontext
from typing import Any

import click

from treefold._cli.flags import ParsingCommand
from treefold._cli.hits import HitWriter, Searched
from treefold._cli.inputs import Inputs, reading_options
from treefold._cli.matches import Finder, Form
from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    jobs_option,
    output_file_option,
    skip_bad_option,
    warn,
    warn_of_skipped,
)
from treefold._cli.unmatchable import (
    Annotation,
    annotation_of_parser,
    asks_for_annotation,
    warn_of_unmatchable,
)
from treefold._input.files import TREES
from treefold_trees.errors import InputError, input_error
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import STDIN, read_lines, source_name
from treefold_trees.model.progress import Progress, silent
from treefold_trees.query.pattern import Pattern


@click.command("search", cls=ParsingCommand, short_help="Find the nodes that match a pattern.")
@click.argument("arguments", nargs=-1, metavar="PATTERN [FILE]...")
@click.option("-c", "--count", is_flag=True, help="Print only the number of matching nodes.")
@click.option("--words", is_flag=True, help="Print a match's words, not its brackets.")
@click.option("--table", is_flag=True, help="Write a concordance: CSV, or .xlsx with -o.")
@click.option("--whole", is_flag=True, help="Take the whole tree for the match, once a tree.")
@click.option("--node", "name", metavar="NAME", help="Take the node that the pattern calls NAME.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines, with character offsets.")
@click.option("--bare", is_flag=True, help="Leave out the file and the sentence number.")
@click.option(
    "-f",
    "--patterns",
    "pattern_file",
    metavar="FILE",
    help="Search for each line of this file, in one pass. There is then no PATTERN.",
)
@click.option("--head-rules", metavar="FILE", help="For <# and its kin. English by default.")
@output_file_option
@skip_bad_option
@jobs_option
@reading_options(default_input=TREES)
def command(
    arguments: tuple[str, ...],
    count: bool,
    words: bool,
    table: bool,
    whole: bool,
    name: str | None,
    as_json: bool,
    bare: bool,
    pattern_file: str | None,
    head_rules: str | None,
    output_file: str | None,
    skip_bad: bool,
    jobs: int,
    **settings: Any,
) -> None:
    """Search trees for a Tregex pattern, and print each matching node once.

    Each FILE may be a folder; with none, standard input is read. Files of trees are searched as
    they stand. Documents such as .docx, and any files with --input, are parsed first.

    \b
    Examples:
      treefold search '@NP < (PP < (IN < of))' train.mrg
      treefold search 'VP < VBN > VP' --input text --words book.txt
      treefold search 'SBAR > NP' --input text --table essays -o clauses.xlsx
    """
    form = _form({"count": count, "words": words, "table": table, "json": as_json}, output_file)
    if pattern_file is not None:
        patterns, paths = _read_patterns(pattern_file), arguments
    elif arguments:
        patterns, paths = [Pattern(arguments[0])], arguments[1:]
    else:
        raise click.UsageError("give a PATTERN, or a file of them with --patterns")
    inputs = Inputs(paths, settings, skip_bad=skip_bad)
    pipeline = inputs.pipeline
    finder = Finder(
        patterns,
        form,
        name=name,
        whole=whole,
        head_rules=HeadRules.read(head_rules) if head_rules else None,
        # What a parser writes is known beforehand, and what stored trees have only afterwards.
        notes_annotation=pipeline is None and asks_for_annotation(patterns),
    )
    if pipeline:
        warn_of_unmatchable(patterns, annotation_of_parser(pipeline))
    carried = pipeline.fields.carried if pipeline else ()
    if carried and form not in ("json", "table"):
        warn("the fields of --carry are printed only with --json or --table")
    writer = HitWriter([each.text for each in patterns], pattern_file is not None, bare, carried)
    read = [*inputs.files, *filter(None, (pattern_file, head_rules))]
    prints_to_terminal = output_file in (None, "-") and sys.stdout.isatty() and not count
    with (
        nullcontext(silent) if prints_to_terminal else show_progress(log=False) as progress,
        closing(_search(inputs, paths, finder, jobs, progress)) as sentences,
    ):
        writer.write(form, sentences, output_file, read)
    finder.head_audit.warn()
    warn_of_skipped(inputs.bad)


def _form(flags: dict[Form, bool], output_file: str | None) -> Form:
    chosen = [form for form, is_given in flags.items() if is_given]
    if len(chosen) > 1:
        raise click.UsageError("choose one of --count, --words, --table and --json")
    if chosen != ["table"] and (output_file or "").lower().endswith(".xlsx"):
        raise click.UsageError("only --table writes a workbook")
    return chosen[0] if chosen else "tree"


def _search(
    inputs: Inputs, paths: Sequence[str], finder: Finder, jobs: int, progress: Progress
) -> Generator[Searched, None, None]:
    annotation: set[Annotation] = set()
    done = 0
    with closing(inputs.map(finder, jobs)) as documents:
        for document, results in documents:
            before = done, len(inputs.bad)
            for number, origin, findings in results:
                done += 1
                progress("sentences", done, None, "")
                if findings:
                    annotation |= findings.annotation
                    yield Searched(document.name, number, origin, findings.results)
            is_empty = document.format == TREES and before == (done, len(inputs.bad))
            if is_empty and document.files[0] in paths:  # in a folder, an empty file is no mistake
                raise input_error(document.name, None, "no trees found")
    if not (done or inputs.bad or inputs.pipeline):
        raise input_error(source_name(paths[0] if paths else STDIN), None, "no trees found")
    if finder.notes_annotation:
        warn_of_unmatchable(finder.patterns, annotation)


def _read_patterns(path: str) -> list[Pattern]:
    patterns = []
    for number, line in enumerate(read_lines(path), 1):
        try:
            if line.strip() and not line.lstrip().startswith("#"):
                patterns.append(Pattern(line.rstrip()))
        except InputError as error:
            raise input_error(source_name(path), number, str(error)) from None
    if not patterns:
        raise input_error(source_name(path), None, "no patterns found")
    return patterns
