"""Trees as CoNLL-U, in which the head word of each child depends on the head word of its phrase."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from unicodedata import normalize

from treefold._output.universal import universal_tags
from treefold._text.sentence import Sentence
from treefold_trees.tree import Tree
from treefold_trees.words.escaping import escape

_ID, _FORM, _UPOS, _XPOS, _HEAD, _DEPREL, _DEPS, _MISC = 0, 1, 3, 4, 6, 7, 8, 9
_NO_SPACE = "SpaceAfter=No"


def to_conllu(tree: Tree, number: int, origin: Sentence | None = None, rank: int = 1) -> str:
    """A sentence's comments and rows, without the blank line that ends them.

    `rank` is the tree's place among the sentence's parses. What CoNLL-U input said is kept, but
    for the columns that the tree decides.
    """
    given = origin.conllu if origin else None
    comments = [line[0] for line in given or () if len(line) == 1]
    # An empty node, such as 3.1, exists only in the graph of DEPS, which the new heads outdate.
    kept = [list(line) for line in given or () if len(line) > 1 and "." not in line[_ID]]
    rows = kept or _new_rows(tree, origin)
    words = (row for row in rows if row[_ID].isdigit())
    columns = zip(words, tree.tags, universal_tags(tree), _governors(tree), strict=True)
    for row, tag, universal, governor in columns:
        row[_UPOS] = universal if row[_UPOS] == "_" else row[_UPOS]
        row[_XPOS] = _column(tag).replace(" ", "_")
        row[_HEAD], row[_DEPREL] = str(governor), "dep" if governor else "root"
        row[_DEPS] = "_"
    keys = [comment[1:].partition("=")[0].strip() for comment in comments]
    if "sent_id" not in keys:
        comments.append(f"# sent_id = {number}")
        keys.append("sent_id")
    if rank > 1:
        place = keys.index("sent_id")
        comments[place] = f"{comments[place].rstrip()}-parse{rank}"
    if origin and origin.record:
        comments += _record_comments(origin)
    if "text" not in keys:
        comments.append(f"# text = {''.join(_surface(rows)).rstrip()}")
    # The format demands composed characters.
    return normalize("NFC", "\n".join([*comments, *map("\t".join, rows)]))


def _governors(tree: Tree) -> list[int]:
    """For each word, the number of the word that it depends on, or 0."""
    first = tree.span[0]
    governors = [0] * (tree.span[1] - first)
    head_words: dict[int, int] = {}
    for node in reversed(list(tree.walk())):
        below = [head_words[id(child)] for child in node.children]
        head = head_words[id(node)] = below[node.head] if below else node.span[0] - first
        for word in below:
            if word != head:
                governors[word] = head + 1
    return governors


def _new_rows(tree: Tree, origin: Sentence | None) -> list[list[str]]:
    rows = [[str(number), _column(word), *"_" * 8] for number, word in enumerate(tree.words, 1)]
    spans = origin.spans_in_text() if origin else None
    for row, (own, following) in zip(rows, pairwise(spans or ()), strict=False):
        if own[1] == following[0]:
            row[_MISC] = _NO_SPACE
    return rows


def _column(token: str) -> str:
    is_safe = token.isprintable() and token == " ".join(token.split()) != ""
    return token if is_safe else escape(token).rstrip()


def _surface(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The text that the rows spell. A range such as 2-3 stands for the words in it."""
    covered = 0
    for row in rows:
        first, _, last = row[_ID].partition("-")
        if first.isdigit() and int(first) > covered:
            covered = int(last or first)
            yield row[_FORM] + ("" if _NO_SPACE in row[_MISC].split("|") else " ")


def _record_comments(origin: Sentence) -> Iterator[str]:
    from treefold._output.jsonl import record_members, to_json

    for name, value in record_members(origin).items():
        yield f"# {'record_id' if name == 'id' else name} = {to_json(value)}"
