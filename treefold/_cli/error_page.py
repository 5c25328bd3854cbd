"""The page that `treefold eval --html` writes. It needs no other file and runs no script."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from html import escape
from typing import NamedTuple

from treefold._cli.tables import cell_text
from treefold._models.families import Table
from treefold_trees.display.canvas import Canvas
from treefold_trees.display.svg import draw_tree
from treefold_trees.labels import base_label
from treefold_trees.scoring.brackets import Score, SentenceScore
from treefold_trees.scoring.differences import Difference, differences
from treefold_trees.tree import Tree

_LENGTH_STEP, _LAST_BAND = 10, 5  # 1-10, 11-20, and so on to 51 or more
_CONFUSIONS_LISTED = 15
_ABSENT = "(none)"
_STYLE = """
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #1f2328; background: #fff; margin: 2em }
h1 { font-size: 1.5em; overflow-wrap: anywhere }
h2 { margin-top: 1.6em; border-bottom: 1px solid #d0d7de }
.tables { display: flex; flex-wrap: wrap; gap: 1.5em 3em; align-items: flex-start }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
caption, figcaption { font-weight: bold; text-align: left; white-space: nowrap }
th, td { padding: .15em .6em; text-align: right }
th { border-bottom: 1px solid #57606a }
.text { text-align: left }
tbody tr:nth-child(even) { background: #f6f8fa }
.trees { overflow-x: auto }
figure { margin: .5em 0 }
"""


class Scored(NamedTuple):
    number: int
    gold: Tree
    parse: Tree
    score: SentenceScore


def error_page(
    title: str,
    tables: Sequence[Table],
    sentences: Sequence[Scored],
    worst: Sequence[Scored],
    punctuation: Collection[str],
) -> str:
    """`tables` are the scores that the command prints."""
    found = [d for each in sentences for d in differences(each.gold, each.parse, punctuation)]
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n<h1>{escape(title)}</h1>",
        "<h2>Scores</h2>",
        _side_by_side([*tables, _by_length(sentences)]),
        "<h2>Commonest confusions</h2>",
        f"<p>{_ABSENT} means that the tree has no bracket left over for those words.</p>",
        _side_by_side(_confusions(found)),
        "<h2>Worst sentences</h2>",
        "<p>A box marks each bracket that the other tree lacks, and each tag that differs.</p>",
        *(_sentence(each, punctuation) for each in worst),
    ]
    return "\n".join([*parts, "</html>\n"])


def _by_length(sentences: Iterable[Scored]) -> Table:
    bands: dict[int, list[SentenceScore]] = {}
    for each in sentences:
        band = min((each.score.length - 1) // _LENGTH_STEP, _LAST_BAND)
        bands.setdefault(band, []).append(each.score)
    rows = []
    for band, scores in sorted(bands.items()):
        first, total = band * _LENGTH_STEP + 1, Score.total(scores)
        name = f"{first} or more" if band == _LAST_BAND else f"{first}–{first + _LENGTH_STEP - 1}"
        rows.append((name, len(scores), total.precision, total.recall, total.f1, total.exact_match))
    columns = ("tokens", "sentences", "precision", "recall", "f1", "exact match")
    return Table("By length", columns, rows)


def _confusions(found: Iterable[Difference]) -> list[Table]:
    relabelled, unpaired, tags = (Counter[tuple[str, ...]]() for _ in range(3))
    for gold, test in found:
        labels = tuple(_ABSENT if n is None else base_label(n.label) for n in (gold, test))
        if gold is None or test is None:
            unpaired[labels] += 1
        else:
            (tags if gold.is_leaf else relabelled)[labels] += 1
    kinds = {"Wrong labels": relabelled, "Missed and added brackets": unpaired, "Wrong tags": tags}
    return [
        Table(
            title,
            ("gold", "parse", "times"),
            [(*labels, times) for labels, times in counts.most_common(_CONFUSIONS_LISTED)],
        )
        for title, counts in kinds.items()
    ]


def _side_by_side(tables: Iterable[Table]) -> str:
    return "\n".join(['<div class="tables">', *map(_table, tables), "</div>"])


def _table(table: Table) -> str:
    is_text = [
        all(isinstance(row[index], str) for row in table.rows)
        for index in range(len(table.columns))
    ]

    def row(tag: str, cells: Iterable[object]) -> str:
        openers = (f'<{tag} class="text">' if each else f"<{tag}>" for each in is_text)
        texts = (escape(cell_text(cell)) for cell in cells)
        parts = (f"{opener}{text}</{tag}>" for opener, text in zip(openers, texts, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<caption>{escape(table.title)}</caption><thead>{row('th', table.columns)}</thead>"
    body = "\n".join(row("td", cells) for cells in table.rows)
    return f"<table>{head}<tbody>\n{body}\n</tbody></table>"


def _sentence(each: Scored, punctuation: Collection[str]) -> str:
    found = differences(each.gold, each.parse, punctuation)
    errors = f"{each.score.errors} wrong bracket{'' if each.score.errors == 1 else 's'}"
    parts = [
        f"<h3>Sentence {each.number}: {errors}, F1 {each.score.f1:.1f}</h3>",
        f"<p>{escape(each.gold.text)}</p>",
        '<div class="trees">',
        _figure("Gold", each.gold, [gold for gold, _ in found if gold]),
        _figure("Parse", each.parse, [test for _, test in found if test]),
        "</div>",
    ]
    return "\n".join(parts)


def _figure(caption: str, tree: Tree, boxed: Iterable[Tree]) -> str:
    canvas = Canvas()
    draw_tree(canvas, tree, boxed=boxed)
    picture = canvas.document() if tree.children else "<p>There is no tree.</p>"
    return f"<figure><figcaption>{caption}</figcaption>\n{picture}\n</figure>"
