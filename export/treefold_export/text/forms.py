"""The word forms of `treefold_trees.words.word_forms` that span parsers use, as table rows."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from treefold_export.ops.tensor import Tensor
from treefold_export.text.characters import Characters, Kind, are, assigned
from treefold_export.text.words import Reader, Words
from treefold_trees.errors import ModelError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import Form
from treefold_trees.words.letters import fold_character
from treefold_trees.words.word_forms import LONGEST_SHAPE

_COMPUTABLE = re.compile(r"shape|folded|(first|last)\d+")


def vocabularies_of(model: ModelFile, encoder: str, forms: Sequence[Form]) -> dict[str, list[str]]:
    for form in forms:
        if not _COMPUTABLE.fullmatch(form.name):
            raise ModelError(f"{model.source}: a graph cannot compute the word form {form.name!r}")
    return {form.name: model.strings(f"{encoder}/{form.name}") for form in forms}


def form_rows(
    words: Words, characters: Characters, vocabularies: Mapping[str, Sequence[str]]
) -> list[Tensor]:
    """For each form, each word's row in its table."""
    folded = [known for name, known in vocabularies.items() if name != "shape"]
    reader = Reader(words.codes, folded, _foldings()) if folded else None
    rows = []
    for name, known in vocabularies.items():
        if name == "shape" or reader is None:
            shapes = _shapes(words, characters)
            rows.append(Reader(shapes.codes, [known]).rows(shapes, known))
        else:
            rows.append(reader.rows(_part(words, name), known))
    return rows


def _part(words: Words, name: str) -> Words:
    if name.startswith("first"):
        return words.first(int(name.removeprefix("first")))
    return words if name == "folded" else words.last(int(name.removeprefix("last")))


def _shapes(words: Words, characters: Characters) -> Words:
    kinds, classes = characters.kinds(words.codes), words.codes
    for kind, symbol in (Kind.DIGIT, "9"), (Kind.LETTER, "x"), (Kind.UPPER, "X"):
        classes = are(kinds, kind).where(ord(symbol), classes)
    is_new = ~classes.equals(classes.previous(-1))
    runs = is_new.cumsum()
    return Words(classes[is_new], runs[words.starts] - 1, runs[words.ends - 1]).first(LONGEST_SHAPE)


@cache
def _foldings() -> list[tuple[int, int]]:
    changeable = (c for c in assigned() if c.isdecimal() or c.lower() != c)
    return [(ord(c), ord(fold_character(c))) for c in changeable]
