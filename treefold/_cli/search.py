"""`treefold search`"""

from collections.abc import Iterator
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from treefold._cli.flags import ParsingCommand
from treefold._cli.matches import Finder
from treefold._cli.parse import make_pipeline, parsing_options
from treefold._cli.progress import show_progress
from treefold._cli.searched import search_parses, search_treebanks, text_files
from treefold._cli.shared import (
    jobs_option,
    open_output,
    output_file_option,
    skip_bad_option,
    warn_of_skipped,
)
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import treebank_files
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import STDIN, read_lines, source_name
from treefold_trees.model.progress import silent
from treefold_trees.query.pattern import Pattern


@click.command("search", cls=ParsingCommand, short_help="Find the nodes that match a pattern.")
@click.argument("arguments", nargs=-1, metavar="PATTERN [FILE]...")
@click.option("-c", "--count", is_flag=True, help="Print only the number of matching nodes.")
@click.option("--words", is_flag=True, help="Print a match's words, not its brackets.")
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
@parsing_options
def command(
    arguments: tuple[str, ...],
    count: bool,
    words: bool,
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
    they stand. With --input, the files are parsed first.

    \b
    Examples:
      treefold search '@NP < (PP < (IN < of))' train.mrg
      treefold search 'VP < VBN > VP' --input text --words book.txt
    """
    if sum((count, words, as_json)) > 1:
        raise click.UsageError("choose one of --count, --words and --json")
    if pattern_file is None and not arguments:
        raise click.UsageError("give a PATTERN, or a file of them with --patterns")
    patterns = [Pattern(arguments[0])] if pattern_file is None else _read_patterns(pattern_file)
    paths = (arguments[1:] if pattern_file is None else arguments) or (STDIN,)
    for path in paths:
        if path != STDIN and not Path(path).exists():  # say so now, not after the earlier files
            raise input_error(path, None, "no such file or directory")
    form = "count" if count else "words" if words else "json" if as_json else "tree"
    rules = HeadRules.read(head_rules) if head_rules else None
    finder = Finder(patterns, form, name, whole, rules, bare, listed=pattern_file is not None)
    bad: list[InputError] = []
    if settings["input_format"] is None:
        _refuse_parsing_flags(settings)
        groups = [(path, treebank_files(path)) for path in paths]
        files = [file for _, each in groups for file in each]
        results = search_treebanks(finder, groups, settings["encoding"], bad if skip_bad else None)
    else:
        files = text_files(paths)
        results = search_parses(finder, files, make_pipeline(output_format=None, **settings), jobs)
    with (
        open_output(output_file, [*files, *filter(None, (pattern_file, head_rules))]) as stream,
        nullcontext(silent) if stream.isatty() and not count else show_progress(log=False) as tick,
        closing(results),
    ):
        totals = [0] * len(patterns)
        for done, (file, number, findings) in enumerate(results, 1):
            tick("sentences", done, None, "")
            totals = [total + found for total, found in zip(totals, findings.counts, strict=True)]
            if findings.matches:
                stream.write(_encoded(finder.lines(file, number, findings)))
                stream.flush()
        if count:
            stream.write(_encoded(finder.count_lines(totals)))
    warn_of_skipped(bad)


def _adapt_parsing_options() -> None:
    command.params[:] = [each for each in command.params if each.name != "output_format"]
    for each in command.params:
        if each.name == "input_format" and isinstance(each, click.Option):
            each.default, each.show_default = None, False
            each.help = "Parse the files first, reading them as `treefold parse` does."
        elif each.name == "jobs" and isinstance(each, click.Option):
            each.help = "Processes to parse and search in, with --input."


_adapt_parsing_options()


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


def _refuse_parsing_flags(settings: dict[str, Any]) -> None:
    context = click.get_current_context()
    for flag in context.command.get_params(context):
        given = context.get_parameter_source(flag.name or "") is ParameterSource.COMMANDLINE
        if given and flag.name in settings and flag.name != "encoding":
            raise click.UsageError(f"{flag.opts[-1]} is for parsing; add --input text or the like")


def _encoded(lines: Iterator[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode(errors="backslashreplace")
