"""A chart is cubic in a sentence's length, so a very long sentence is parsed in fragments."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, repeat

from treefold._engine.batching import batches
from treefold_trees.collector import collector_paused
from treefold_trees.heads import HeadRules
from treefold_trees.labels import base_label
from treefold_trees.model.engine import Batch
from treefold_trees.settings.span import SpanOptions, SpanSettings
from treefold_trees.tree import ROOT, Span, Tree, fold
from treefold_trees.tree_batch import Analysis, TreeBatch

# A fragment is not cut shorter than this share of the longest, however good the place.
_SHORTEST_SHARE = 0.25
_CELLS_A_GROUP = 500_000  # of the chart, which has a sentence's length squared


def parse_in_fragments(
    parse: Callable[[Batch, SpanOptions], TreeBatch],
    batch: Batch,
    options: SpanOptions,
    settings: SpanSettings,
    rules: HeadRules,
) -> TreeBatch:
    """A sentence that was cut gets one tree, which is flagged as a fallback."""
    lengths = [len(tokens) for tokens in batch.tokens]
    constraints = batch.constraints or [()] * len(lengths)

    def analyse(parts: Sequence[tuple[int, Span]], options: SpanOptions) -> list[list[Analysis]]:
        groups = batches(parts, lambda part: (part[1][1] - part[1][0]) ** 2, repeat(_CELLS_A_GROUP))
        return [each for group in groups for each in analyse_together(group, options)]

    def analyse_together(
        parts: Sequence[tuple[int, Span]], options: SpanOptions
    ) -> list[list[Analysis]]:
        tokens = [batch.tokens[place][start:end] for place, (start, end) in parts]
        tags = batch.tags and [batch.tags[place][start:end] for place, (start, end) in parts]
        inside = [
            [(i - start, j - start) for i, j in constraints[place] if start <= i and j <= end]
            for place, (start, end) in parts
        ]
        parsed = parse(Batch(tokens, tags, inside if any(inside) else None), options)
        found: list[list[Analysis]] = [[] for _ in parts]
        for index, part in enumerate(parsed.sentences.tolist()):
            found[part].append(parsed.analysis(index, tokens[part]))
        return found

    with collector_paused():
        short = [(i, (0, n)) for i, n in enumerate(lengths) if n <= settings.longest_piece]
        results = dict(zip((place for place, _ in short), analyse(short, options), strict=True))
        for place in set(range(len(lengths))) - results.keys():
            spans = list(pairwise(cuts(batch.tokens[place], constraints[place], settings)))
            fragments = analyse(
                [(place, span) for span in spans], replace(options, nbest=1, root="")
            )
            wide = {(i, j) for i, j in constraints[place] if j - i > settings.longest_piece}
            fallback_label = settings.chains[0][0]
            tree = _joined(
                [best.tree for best, *_ in fragments], wide, options.root, fallback_label
            )
            score = sum(best.score for best, *_ in fragments)
            results[place] = [Analysis(rules.mark(tree), score, fallback=True)]
        return TreeBatch.from_analyses([results[place] for place in range(len(lengths))])


def cuts(tokens: Sequence[str], constraints: Collection[Span], settings: SpanSettings) -> list[int]:
    """From 0 to the length. A constraint that fits in a fragment is never cut, and a wider one is
    made of whole fragments. Otherwise a fragment ends after the last of its best kind of token.
    """
    longest = settings.longest_piece
    forced, entering = {0, len(tokens)}, [0] * (len(tokens) + 1)
    for start, end in constraints:
        if end - start > longest:
            forced |= {start, end}
        else:
            entering[start + 1] += 1
            entering[end] -= 1
    covering = list(accumulate(entering))
    kinds = {token: -kind for kind, each in enumerate(settings.cut_after) for token in each}
    found = [0]
    for goal in sorted(forced)[1:]:
        while goal - (start := found[-1]) > longest:
            places = (
                (
                    place - start >= longest * _SHORTEST_SHARE,
                    kinds.get(tokens[place - 1], -len(settings.cut_after)),
                    place,
                )
                for place in range(start + 1, start + longest + 1)
                if not covering[place]
            )
            found.append(max(places)[-1])
        found.append(goal)
    return found


def _joined(
    fragments: Sequence[Tree], wide: Collection[Span], root: str, fallback_label: str
) -> Tree:
    """A phrase over several fragments takes the label of the first, unless it is the given root."""
    nodes: list[Tree] = []
    for fragment in fragments:
        nodes += _moved(fragment, nodes[-1].span[1] if nodes else 0).children
    whole = 0, nodes[-1].span[1]
    for start, end in sorted({*wide, *([whole] if root else [])}, key=lambda s: s[1] - s[0]):
        inside = [place for place, node in enumerate(nodes) if start <= node.span[0] < end]
        own = slice(inside[0], inside[-1] + 1)
        label = next((base_label(n.label) for n in nodes[own] if n.children), fallback_label)
        nodes[own] = [Tree(root if root and (start, end) == whole else label, nodes[own])]
    return Tree(ROOT, nodes, probability=1.0)


def _moved(tree: Tree, shift: int) -> Tree:
    def rebuilt(node: Tree, children: list[Tree]) -> Tree:
        position = node.span[0] + shift
        return Tree(
            node.label, children, word=node.word, position=position, probability=node.probability
        )

    return fold(tree, rebuilt)
