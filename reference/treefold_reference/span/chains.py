"""Trees as labelled spans. A span's label is its chain: all the phrases over it, from the top."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from treefold_reference.neural.training_data import Example
from treefold_trees.labels import base_label
from treefold_trees.settings.span import SpanSettings
from treefold_trees.tree import Span, Tree

_JOINT = " "  # no label holds whitespace
_FEWEST_WITH_FUNCTIONS = 3
# A chain of several labels that is rarer than this could not be learned, and would cost time.
_RAREST_CHAIN = 1e-5
_FALLBACK_CHAIN = ("X",)  # for a treebank with no phrase at all


def example_of(tree: Tree, has_functions: bool = True) -> Example:
    """The root is no part of any chain. Unless `has_functions`, the tree is silent on them."""
    chains: dict[Span, list[str]] = {}
    for phrase in tree.phrases()[1:]:
        chains.setdefault(phrase.span, []).append(phrase.label)
    ending = "" if has_functions else _JOINT
    spans = [(start, end, _JOINT.join(labels) + ending) for (start, end), labels in chains.items()]
    return Example(tree.words, tree.tags, spans)


def with_soft_targets(example: Example, probabilities: Mapping[Span, float]) -> Example:
    """A span's target lies halfway between the teacher's tree and the probability that it gave."""
    chosen = {(start, end) for start, end, _ in example.spans}
    targets = {
        span: round(50 * (probabilities.get(span, 0) + (span in chosen)))
        for span in sorted(chosen | probabilities.keys())
    }
    return example._replace(
        soft_targets=[(*span, target) for span, target in targets.items() if 0 < target < 100]
    )


def joined(examples: Sequence[Example], has_root: bool) -> Example:
    """Sentences run together. If `has_root`, the commonest of their root labels covers them."""
    if len(examples) == 1:
        return examples[0]
    words: list[str] = []
    tags: list[str] = []
    spans: list[tuple[int, int, str]] = []
    soft_targets: list[tuple[int, int, int]] = []
    for example in examples:
        shift = len(words)
        spans += [(i + shift, j + shift, label) for i, j, label in example.spans]
        soft_targets += [(i + shift, j + shift, target) for i, j, target in example.soft_targets]
        words += example.words
        tags += example.tags
    roots = Counter(filter(None, map(root_label, examples)))
    if has_root and roots:
        spans.insert(0, (0, len(words), roots.most_common(1)[0][0]))
    return Example(words, tags, spans, soft_targets)


@lru_cache(maxsize=8192)
def chains_of(label: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """A span's chain without function tags, and with them if they are known."""
    full = tuple(label.removesuffix(_JOINT).split(_JOINT))
    return tuple(map(base_label, full)), () if label.endswith(_JOINT) else full


def root_label(example: Example) -> str | None:
    """The label of the topmost phrase that covers the whole sentence."""
    if example.spans and example.spans[0][:2] == (0, len(example.words)):
        return chains_of(example.spans[0][2])[0][0]
    return None


def with_chains(settings: SpanSettings, examples: Sequence[Example]) -> SpanSettings:
    """The settings, with the chains that a parser trained on these examples can give."""
    found = Counter(chains_of(label) for example in examples for *_, label in example.spans)
    counts: Counter[tuple[str, ...]] = Counter()
    for (plain, _), count in found.items():
        counts[plain] += count
    common = {chain for chain, count in counts.items() if count >= _RAREST_CHAIN * counts.total()}
    singles = {(label,) for chain in counts for label in chain}
    chains = sorted(common | singles) or [_FALLBACK_CHAIN]
    places = {chain: place for place, chain in enumerate(chains)}
    functions = {(place, chain) for chain, place in places.items()} | {
        (places[plain], full)
        for (plain, full), count in found.items()
        if plain in places and count >= _FEWEST_WITH_FUNCTIONS
    }
    return replace(
        settings,
        single_root=all(map(root_label, examples)),
        chains=tuple(chains),
        functions=tuple(sorted(functions)),
    )
