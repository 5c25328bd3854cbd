"""Words with their categories and no derivation, as the Parallel Meaning Bank publishes them."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from treefold_trees.ccg.categories import Category, category, pmb_category
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.records import report
from treefold_trees.errors import InputError, input_error
from treefold_trees.words.escaping import restore_brackets


def parse_supertags(
    lines: Iterable[str], source: str, bad: list[InputError] | None = None
) -> Iterator[Sentence]:
    """Lines of word, tab and category, in either spelling; a blank line ends a sentence."""
    for filled, rows in groupby(enumerate(lines, 1), key=lambda row: bool(row[1].strip())):
        if not filled:
            continue
        words, categories = [], []
        for number, line in rows:
            try:
                word, supertag = _parse_row(line)
            except InputError as cause:
                report(input_error(source, number, str(cause)), bad)
                break
            words.append(word)
            categories.append(supertag)
        else:
            yield Sentence(words, None, categories, None)


def _parse_row(line: str) -> tuple[str, Category]:
    fields = line.strip().split("\t") if "\t" in line else line.split()
    if len(fields) != 2:
        raise InputError(f"expected a word, a tab and a category but found {line[:40]!r}")
    word, text = (field.strip() for field in fields)
    is_ccgbank = text.lstrip("(")[:1].isupper()
    return restore_brackets(word), category(text) if is_ccgbank else pmb_category(text)
