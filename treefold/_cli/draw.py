"""`treefold draw`"""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import click

from treefold._cli.analyses import Analysis, read_analyses, tree_files
from treefold._cli.shared import encoding_option, open_output, output_file_option, warn
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.drawing import draw_derivation
from treefold_trees.display.canvas import Canvas
from treefold_trees.display.latex import to_latex
from treefold_trees.display.svg import draw_tree
from treefold_trees.errors import input_error
from treefold_trees.formats.penn import Located, with_root
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import source_name
from treefold_trees.query.pattern import Pattern
from treefold_trees.tree import Tree

_MOST_UNASKED = 20
_FORMAT_OF_SUFFIX = {".svg": "svg", ".tex": "latex", ".tikz": "latex"}
_UNWRITTEN_SUFFIXES = {
    *(".png", ".jpg", ".jpeg", ".gif", ".webp", ".avif", ".heic", ".bmp", ".ico", ".tif", ".tiff"),
    *(".pdf", ".ps", ".eps", ".emf", ".wmf", ".svgz", ".gz", ".dot"),
    *(".doc", ".docx", ".odt", ".rtf", ".pptx"),
}


@click.command(short_help="Draw trees or derivations as SVG or LaTeX.")
@click.argument("file", default="-")
@click.argument("more_files", nargs=-1, metavar="[FILE]...")
@click.option(
    "--to",
    "target",
    type=click.Choice(["svg", "latex"]),
    help="SVG, or LaTeX for the forest package. By default latex for -o NAME.tex, and else svg.",
)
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
    more_files: tuple[str, ...],
    target: str | None,
    numbers: tuple[int, ...],
    highlight: str | None,
    name: str | None,
    output_file: str | None,
    encoding: str | None,
) -> None:
    """Draw Penn trees or CCG derivations as SVG, or as LaTeX.

    Each FILE may be a folder; with none, standard input is read.

    \b
    Examples:
      echo "The cat sat on the mat." | treefold parse | treefold draw -o cat.svg
      treefold draw dev.mrg -n 3 -o third.tex
    """
    if name is not None and highlight is None:
        raise click.UsageError("--node names a node in the pattern of --highlight")
    target = _format(target, output_file)
    files = (file, *more_files)
    source = ", ".join(map(source_name, files))
    pattern = None if highlight is None else Pattern(highlight)
    analyses = read_analyses(files, encoding, None, lemmas=True)
    chosen = _numbered(analyses, numbers, source) if numbers else analyses
    figures = (_figure(analysis, pattern, name, source) for analysis in chosen)
    if numbers:
        drawn = list(figures)
    else:
        wanted = (figure for figure in figures if figure.marked or pattern is None)
        drawn = list(islice(wanted, _MOST_UNASKED))
        if next(wanted, None):
            warn(f"only the first {_MOST_UNASKED} trees are drawn; choose others with --number")
        if not drawn:
            raise input_error(source, None, "no tree matches the pattern")
    text = _latex(drawn) if target == "latex" else _svg(drawn)
    with open_output(output_file, tree_files(files)) as output:
        output.write(f"{text}\n".encode())


def _format(target: str | None, output_file: str | None) -> str:
    """A file must hold what its suffix promises."""
    suffix = Path(output_file or "").suffix.lower()
    if output_file and suffix in _UNWRITTEN_SUFFIXES:
        cause = f"draw writes .svg and .tex, not {suffix}; Inkscape or a browser converts an SVG"
        raise input_error(output_file, None, cause)
    promised = _FORMAT_OF_SUFFIX.get(suffix)
    if target and promised and target != promised:
        raise click.UsageError(f"--to {target} does not fit the name {output_file}")
    return target or promised or "svg"


class _Figure(NamedTuple):
    analysis: Tree | Derivation
    marked: Iterable[Tree] = ()


def _svg(figures: Iterable[_Figure]) -> str:
    canvas = Canvas()
    for analysis, marked in figures:
        if isinstance(analysis, Tree):
            draw_tree(canvas, analysis, marked)
        else:
            draw_derivation(canvas, analysis)
    return canvas.document()


def _latex(figures: Iterable[_Figure]) -> str:
    environments = (
        to_latex(analysis if isinstance(analysis, Tree) else analysis.to_tree(), marked)
        for analysis, marked in figures
    )
    return "% The preamble needs \\usepackage{forest}.\n" + "\n\n".join(environments)


def _numbered(
    analyses: Iterator[Analysis], numbers: tuple[int, ...], source: str
) -> list[Analysis]:
    chosen: dict[int, Analysis] = {}
    count = 0
    for count, analysis in enumerate(islice(analyses, max(numbers)), 1):
        if count in numbers:
            chosen[count] = analysis
    if count < max(numbers):
        raise input_error(source, None, f"no tree {max(numbers)}: the last is {count}")
    return [chosen[number] for number in numbers]


def _figure(analysis: Analysis, pattern: Pattern | None, name: str | None, source: str) -> _Figure:
    if isinstance(analysis, Located):
        if pattern is None:
            return _Figure(with_root(analysis.tree))
        tree = HeadRules.english().mark(analysis.tree)  # with the root that `search` sees
    elif analysis.derivation is None:
        raise input_error(source, None, "a supertag file has no derivations to draw")
    elif pattern is None:
        return _Figure(analysis.derivation)
    else:
        tree = analysis.derivation.to_tree()
    return _Figure(tree, pattern.search(tree, name))
