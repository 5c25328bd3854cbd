"""NLTK trees in and out, and Treefold as one of NLTK's parsers."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import tee
from typing import Any

from treefold._models.catalogue import DEFAULT_MODEL
from treefold._parse import Parse
from treefold._parser import Parser, load
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import with_root
from treefold_trees.heads import HeadRules
from treefold_trees.tree import Tree, fold
from treefold_trees.words.escaping import escape, restore_brackets, unescape

try:
    from nltk.parse.api import ParserI
    from nltk.tree import Tree as _NltkTree
except ModuleNotFoundError as error:
    error.add_note("Install it with: pip install 'treefold[nltk]'")
    raise

__all__ = ["TreefoldParser", "from_nltk", "to_nltk"]

_UNKNOWN_TAG = "XX"


class TreefoldParser(ParserI):
    """Takes what `treefold.load` does, or a loaded parser. Each method takes its options too.

    A sentence gives an iterator of `nltk.Tree`s, best first: one, unless `nbest` asks for more.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | Parser = DEFAULT_MODEL,
        *,
        escaped: bool = False,
        **options: Any,
    ) -> None:
        self.parser = model if isinstance(model, Parser) else load(model, **options)
        self._options = options if isinstance(model, Parser) else {}
        self._escaped = escaped

    def parse(self, sent: str | Sequence[str], **options: Any) -> Iterator[_NltkTree]:
        """A list of tokens, or a string, which is tokenised."""
        return self._trees(self.parser.parse(sent, **self._options | options))

    def parse_sents(
        self, sents: Iterable[str | Sequence[str]], **options: Any
    ) -> Iterator[Iterator[_NltkTree]]:
        """Many sentences, in batches, which is much faster than one at a time."""
        return map(self._trees, self.parser.pipe(sents, **self._options | options))

    # The names that NLTK's CoreNLP parser has for strings.
    raw_parse = parse
    raw_parse_sents = parse_sents

    def tagged_parse(self, sent: Iterable[tuple[str, str]], **options: Any) -> Iterator[_NltkTree]:
        """A list of `(word, tag)` pairs, whose tags are kept."""
        words, tags = _words_and_tags(sent)
        return self.parse(words, tags=tags, **options)

    def tagged_parse_sents(
        self, sents: Iterable[Iterable[tuple[str, str]]], **options: Any
    ) -> Iterator[Iterator[_NltkTree]]:
        for_words, for_tags = tee(map(_words_and_tags, sents))
        tags = (tags for _, tags in for_tags)
        return self.parse_sents((words for words, _ in for_words), tags=tags, **options)

    def parse_text(self, text: str, **options: Any) -> Iterator[_NltkTree]:
        """The best tree of each sentence of running text."""
        parses = self.parser.parse_text(text, **self._options | options)
        return (to_nltk(parse, escaped=self._escaped) for parse in parses)

    def _trees(self, parse: Parse) -> Iterator[_NltkTree]:
        return (to_nltk(each, escaped=self._escaped) for each in parse.nbest)


def to_nltk(tree: Tree, *, escaped: bool = False) -> _NltkTree:
    """The tree as an `nltk.Tree`.

    Its leaves are the words themselves; with `escaped`, they are spelled as in a treebank
    (`-LRB-`), so that NLTK can read back what it prints.
    """

    def convert(node: Tree, children: list[_NltkTree]) -> _NltkTree:
        label = escape(node.label).rstrip(" ") if escaped else node.label
        if node.word is None:
            return _NltkTree(label, children)
        return _NltkTree(label, [_escape_word(node.word) if escaped else node.word])

    return fold(tree, convert)


def from_nltk(tree: _NltkTree, *, escaped: bool = False) -> Tree:
    """An `nltk.Tree` as a tree under `TOP`, with heads marked by the English rules.

    A leaf may be a word under its tag, a `(word, tag)` pair, or a bare word, which is tagged `XX`.
    `-LRB-` and `-RRB-` always mean brackets; with `escaped`, Treefold's other escapes are undone.
    """
    if not isinstance(tree, _NltkTree):
        raise InputError(f"expected an nltk.Tree but got {type(tree).__name__}")
    spell = unescape if escaped else restore_brackets
    order, stack = [], [tree]
    while stack:
        order.append(node := stack.pop())
        if _as_leaf(node) is None:
            stack.extend(node)
    built: list[Tree] = []
    position = 0
    for node in reversed(order):
        if leaf := _as_leaf(node):
            built.append(Tree(leaf[1], word=spell(leaf[0]), position=position))
            position += 1
        else:
            label, first = str(node.label()), len(built) - len(node)
            built[first:] = [Tree(label, built[first:], position=position)]
    return HeadRules.english().mark(with_root(built[0]))


def _escape_word(word: str) -> str:
    if not word.endswith("\\"):
        return escape(word)
    # NLTK would take the backslash and the closing bracket for an escape. A stand-in that `escape`
    # does spell out gets the characters before it guarded in the right way.
    return escape(word[:-1] + "\0").removesuffix("-U+0000-") + "-U+005C-"


def _words_and_tags(sentence: Iterable[tuple[str, str]]) -> tuple[list[str], list[str]]:
    pairs = list(sentence)
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"a tagged sentence is a list of (word, tag) pairs, not of {pair!r}")
    return [word for word, _ in pairs], [tag for _, tag in pairs]


def _as_leaf(node: Any) -> tuple[str, str] | None:
    """The word and tag of a leaf, or None for a phrase."""
    if isinstance(node, _NltkTree):
        is_tag = len(node) == 1 and isinstance(node[0], str)
        return (node[0], str(node.label())) if is_tag else None
    match node:
        case str(word) | (str(word), None):
            return word, _UNKNOWN_TAG
        case (str(word), str(tag)):
            return word, tag
    raise InputError(f"a leaf must be a word or a (word, tag) pair, not {node!r}")
