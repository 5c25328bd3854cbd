"""What a parser returns: a tree that stays arrays until someone looks inside it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from treefold_trees.tree import ROOT, Span, Tree, space_as_in
from treefold_trees.tree_batch import Analysis, TreeBatch

if TYPE_CHECKING:
    from treefold._text.sentence import Sentence

_BUILT_ON_DEMAND = frozenset(Tree.__slots__) - {"label", "word"}


class Parsed:
    """One call's trees, with the user's own tokens for each of its sentences."""

    def __init__(
        self,
        trees: TreeBatch,
        tokens: Sequence[Sequence[str]],
        origins: Sequence["Sentence | None"],
    ) -> None:
        self.trees = trees
        self.tokens = tokens
        self.origins = origins
        self._bracketed: list[str] | None = None

    @classmethod
    def alone(cls, analyses: Sequence[Analysis], origin: "Sentence | None") -> "Parsed":
        """One sentence's trees, best first."""
        return cls(TreeBatch.from_analyses([analyses]), [analyses[0].tree.words], [origin])

    def bracketed(self) -> list[str]:
        if self._bracketed is None:
            # Only a sentence that is alone can be empty.
            self._bracketed = self.trees.bracketed(self.tokens) if self.tokens[0] else [f"({ROOT})"]
        return self._bracketed

    def best(self) -> list[int]:
        """The index of each sentence's best tree."""
        return self.trees.sentences.searchsorted(range(len(self.tokens))).tolist()

    def trees_of(self, sentence: int) -> range:
        return range(*self.trees.sentences.searchsorted([sentence, sentence + 1]))

    def offsets(self, sentence: int) -> Sequence[Span] | None:
        origin = self.origins[sentence]
        return None if origin is None else origin.offsets

    def details(self, index: int) -> dict[str, Any]:
        return {name: values[index] for name, values in self.trees.details.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return Parsed, (self.trees, self.tokens, self.origins)


class Parse(Tree):
    """A sentence's tree, under `TOP`, and what the parser knows about it.

    A `Parser` makes it. `str(parse)` is the tree on one line.

    Example:
        >>> parse = treefold.load().parse("She laughed.")
        >>> parse.tokens, parse.fallback
        (['She', 'laughed', '.'], False)
    """

    __slots__ = ("_index", "_parsed")

    # Each key of `details` is also an attribute, on the parses that have it.
    partial: bool  # window
    optimal: bool  # boosted
    inferences: int  # boosted
    categories: list[str]  # ccg
    pos: list[str]  # ccg
    dependencies: list[dict[str, Any]]  # ccg
    refused: str  # a sentence over a limit

    def __init__(self, parsed: Parsed, index: int) -> None:
        self.label = ROOT
        self.word = None
        self._parsed = parsed
        self._index = index

    @property
    def tokens(self) -> list[str]:
        """The sentence, in the characters that it was given in."""
        return list(self._parsed.tokens[self._sentence])

    @property
    def words(self) -> list[str]:
        return self.tokens

    @property
    def tags(self) -> list[str]:
        trees = self._parsed.trees
        first, end = trees.tag_offsets[self._index : self._index + 2]
        return [trees.symbols[tag] for tag in trees.tags[first:end].tolist()]

    @property
    def score(self) -> float:
        """Higher is better. What it measures depends on the parser."""
        return float(self._parsed.trees.scores[self._index])

    @property
    def fallback(self) -> bool:
        """Whether this tree stands in for a full analysis that was not found."""
        return bool(self._parsed.trees.fallbacks[self._index])

    @property
    def details(self) -> Mapping[str, Any]:
        """Values that only some parsers have, such as `partial`. Each is an attribute too."""
        return self._parsed.details(self._index)

    @property
    def nbest(self) -> list["Parse"]:
        """All the parses that were asked for and found for this sentence, best first."""
        return [Parse(self._parsed, index) for index in self._parsed.trees_of(self._sentence)]

    @property
    def _sentence(self) -> int:
        return int(self._parsed.trees.sentences[self._index])

    def _build_nodes(self) -> None:
        parsed, sentence = self._parsed, self._sentence
        root = parsed.trees.tree(self._index, parsed.tokens[sentence], parsed.offsets(sentence))
        origin = parsed.origins[sentence]
        if origin is not None and origin.text is not None and origin.tags is None:
            space_as_in(root, origin.text, origin.spans_in_text() or ())
        for slot in _BUILT_ON_DEMAND:
            setattr(self, slot, getattr(root, slot))

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            if name in _BUILT_ON_DEMAND:  # Python comes here for a slot that is still unset
                self._build_nodes()
                return getattr(self, name)
            if not name.startswith("_") and name in self._parsed.trees.details:
                return self._parsed.trees.details[name][self._index]
            raise AttributeError(f"'Parse' object has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._parsed.trees.details]

    def __str__(self) -> str:
        return self._parsed.bracketed()[self._index]

    def __reduce__(self) -> tuple[Any, ...]:
        # The rest of the batch stays behind.
        parsed, sentence = self._parsed, self._sentence
        own = parsed.trees_of(sentence)
        analyses = [parsed.trees.analysis(index, parsed.tokens[sentence]) for index in own]
        return Parse, (Parsed.alone(analyses, parsed.origins[sentence]), self._index - own.start)
