"""A spaCy component that gives constituents as spans: `nlp.add_pipe("treefold")`."""

import os
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np

from treefold._models.catalogue import DEFAULT_MODEL
from treefold._parser import Parser, loaded_model
from treefold_trees.errors import InputError

try:
    from spacy.language import Language
    from spacy.tokens import Doc, Token
    from spacy.util import minibatch, raise_error
except ModuleNotFoundError as error:
    error.add_note("Install it with: pip install 'treefold[spacy]'")
    raise

from treefold.integrations._spacy.attributes import register_extensions
from treefold.integrations._spacy.benepar import NonConstituentException
from treefold.integrations._spacy.nodes import store, words_of
from treefold.integrations._spacy.saving import ModelSetting

__all__ = ["Component", "NonConstituentException", "make_component", "register_extensions"]

_ErrorHandler = Callable[[str, Any, list[Doc], Exception], Any]


class Component:
    """Parses each sentence of a Doc over spaCy's own tokens, whitespace left out."""

    def __init__(
        self, parser: Parser, use_tags: bool = False, benepar: bool = False, name: str = "treefold"
    ) -> None:
        self.parser = parser
        self.use_tags = use_tags
        self.benepar = benepar
        self.name = name
        self._error_handler: _ErrorHandler = raise_error
        register_extensions(benepar=benepar)

    def __call__(self, doc: Doc) -> Doc:
        self._parse([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        """A Doc that fails goes to the error handler, and takes no other Doc with it."""
        for batch in minibatch(docs, size=batch_size):
            try:
                self._parse(batch)
            except Exception:
                parsed: Iterable[Doc] = self._one_by_one(batch)
            else:
                parsed = batch
            yield from parsed

    def set_error_handler(self, error_handler: _ErrorHandler) -> None:
        self._error_handler = error_handler

    def get_error_handler(self) -> _ErrorHandler:
        return self._error_handler

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        register_extensions(benepar=self.benepar)

    def _one_by_one(self, docs: list[Doc]) -> Iterator[Doc]:
        for doc in docs:
            try:
                self._parse([doc])
            except Exception as error:
                self._error_handler(self.name, self, [doc], error)
            else:
                yield doc

    def _parse(self, docs: list[Doc]) -> None:
        by_doc = [self._sentences(doc) for doc in docs]
        sentences = [sentence for each in by_doc for sentence in each]
        words = [[token.text for token in sentence] for sentence in sentences]
        tags = [_tags(sentence) for sentence in sentences] if self.use_tags else None
        parses = self.parser.pipe(words, tags=tags)
        for doc, own in zip(docs, by_doc, strict=True):
            parsed = [(next(parses), tokens) for tokens in own]
            store(doc, parsed, self.benepar)
            if self.benepar:
                for parse, tokens in parsed:
                    for token, tag in zip(tokens, parse.tags, strict=True):
                        token.tag_ = tag

    def _sentences(self, doc: Doc) -> list[list[Token]]:
        if not doc.has_annotation("SENT_START"):
            self._split(doc)
        return [sentence for sentence in map(words_of, doc.sents) if sentence]

    def _split(self, doc: Doc) -> None:
        offsets = [token.idx for token in doc]
        tokeniser = loaded_model(self.parser).tokeniser
        starts = [start for start, _ in tokeniser.spans(doc.text)]
        marks = np.full(len(doc) + 1, -1, dtype=np.int64)
        marks[[0, *(bisect_left(offsets, start) for start in starts[1:])]] = 1
        # All at once: setting `is_sent_start` looks through the whole Doc for each token.
        doc.from_array(["SENT_START"], marks[:-1].astype(np.uint64))


class _Configured(Component):
    """A component that was made from a config, and saves its model with the pipeline."""

    _parser: Parser | None

    def __init__(self, setting: ModelSetting, use_tags: bool, benepar: bool, name: str) -> None:
        self._setting = setting
        parser: Any = None if setting.may_be_saved else setting.load()
        super().__init__(parser, use_tags, benepar, name)

    @property
    def parser(self) -> Parser:
        if self._parser is None:
            self._parser = self._setting.load()
        return self._parser

    @parser.setter
    def parser(self, parser: Parser) -> None:
        self._parser = parser

    def to_disk(self, path: str | os.PathLike[str], *, exclude: Iterable[str] = ()) -> None:
        self._setting.write(self.parser, Path(path))

    def from_disk(self, path: str | os.PathLike[str], *, exclude: Iterable[str] = ()) -> Self:
        self.parser = self._setting.read(Path(path)) or self.parser
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self._setting.to_bytes(self.parser)

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        self.parser = self._setting.from_bytes(data) or self.parser
        return self


@Language.factory(
    "treefold",
    default_config={"model": DEFAULT_MODEL, "options": {}, "use_tags": False, "benepar": False},
    assigns=["doc.spans"],
)
def make_component(
    nlp: Language,
    name: str,
    model: str,
    options: dict[str, Any],
    use_tags: bool,
    benepar: bool = False,
) -> Component:
    """`model` and `options` go to `treefold.load`. `use_tags` takes spaCy's `Token.tag_`.

    With `benepar`, the attributes and `Token.tag_` are as the Berkeley Neural Parser has them.
    """
    component = _Configured(ModelSetting(model, dict(options)), use_tags, benepar, name)
    component.set_error_handler(nlp.default_error_handler)
    return component


def _tags(sentence: list[Token]) -> list[str]:
    tags = [token.tag_ for token in sentence]
    if not all(tags):
        raise InputError("use_tags needs a tagger before treefold in the pipeline")
    return tags
