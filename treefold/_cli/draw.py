"""`treefold draw`"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import click

from treefold._cli.analyses import Analysis, read_analyses
from treefold._cli.shared import encoding_option, open_output, output_file_option, warn
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.drawing import draw_derivation
from treefold_trees.display.canvas import Canvas
from treefold_trees.display.svg import draw_tree
from treefold_trees.errors import input_error
from treefold_trees.formats.penn import Located, with_root
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import source_name
from treefold_trees.query.pattern import Pattern
from treefold_trees.tree import Tree

_MOST_UNASKED = 20


@click.command(short_help="Draw trees or derivations as SVG.")
@click.argument("file", default="-")
@click.option(
    "-n",
    "--number",
    "numbers",
    type=click.IntRange(min=1),
    multiple=True,
    metavar="N",
    help=f"Draw the Nth tree; may be repeated. By default, the first {_MOST_UNASKED}.",
)
@click.option(
    "--highlight",
    metavar="PATTERN",
    help="Shade the matches of a Tregex pattern. Without -n, only trees with a match are drawn.",
)
@click.option("--node", "name", metavar="NAME", help="Shade the node that the pattern calls NAME.")
@output_file_option
@encoding_option
def command(
    file: str,
    numbers: tuple[int, ...],
    highlight: str | None,
    name: str | None,
    output_file: str | None,
    encoding: str | None,
) -> None:
    """Draw Penn trees or CCG derivations as SVG.

    With no FILE, they are read from standard input.

    \b
    Example:
      echo "The cat sat on the mat." | treefold parse | treefold draw -o cat.svg
    """
    if name is not None and highlight is None:
        raise click.UsageError("--node names a node in the pattern of --highlight")
    pattern = None if highlight is None else Pattern(highlight)
    analyses = read_analyses([file], encoding, None, lemmas=True)
    chosen = _numbered(analyses, numbers, file) if numbers else analyses
    figures = (_figure(analysis, pattern, name, file) for analysis in chosen)
    if numbers:
        drawn = list(figures)
    else:
        wanted = (figure for figure in figures if figure.marked or pattern is None)
        drawn = list(islice(wanted, _MOST_UNASKED))
        if next(wanted, None):
            warn(f"only the first {_MOST_UNASKED} trees are drawn; choose others with --number")
        if not drawn:
            raise input_error(source_name(file), None, "no tree matches the pattern")
    canvas = Canvas()
    for analysis, marked in drawn:
        if isinstance(analysis, Tree):
            draw_tree(canvas, analysis, marked)
        else:
            draw_derivation(canvas, analysis)
    with open_output(output_file, [file]) as output:
        output.write(f"{canvas.document()}\n".encode())


class _Figure(NamedTuple):
    analysis: Tree | Derivation
    marked: Iterable[Tree] = ()


def _numbered(analyses: Iterator[Analysis], numbers: tuple[int, ...], file: str) -> list[Analysis]:
    chosen: dict[int, Analysis] = {}
    count = 0
    for count, analysis in enumerate(islice(analyses, max(numbers)), 1):
        if count in numbers:
            chosen[count] = analysis
    if count < max(numbers):
        raise input_error(source_name(file), None, f"no tree {max(numbers)}: the last is {count}")
    return [chosen[number] for number in numbers]


def _figure(analysis: Analysis, pattern: Pattern | None, name: str | None, file: str) -> _Figure:
    if isinstance(analysis, Located):
        if pattern is None:
            return _Figure(with_root(analysis.tree))
        tree = HeadRules.english().mark(analysis.tree)  # with the root that `search` sees
    elif analysis.derivation is None:
        raise input_error(source_name(file), None, "a supertag file has no derivations to draw")
    elif pattern is None:
        return _Figure(analysis.derivation)
    else:
        tree = analysis.derivation.to_tree()
    return _Figure(tree, pattern.search(tree, name))
