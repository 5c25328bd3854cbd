"""Table 1, and its undoing on output.

Trees arrive with function tags and traces stripped (step 1). Words are lowercased (step 8) where
features are read.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from treefold_reference.boosted.groups import tag_classes
from treefold_trees.annotation.tagsets import has_penn_tags, punctuation_tags
from treefold_trees.settings.boosted import Conventions, Particle
from treefold_trees.tree import ROOT, Tree, fold


def find_conventions(trees: Sequence[Tree]) -> Conventions:
    penn, punctuation = has_penn_tags(trees), tuple(sorted(punctuation_tags(trees)))
    return Conventions(
        quotes=("''", "``") if penn else (),
        punctuation=punctuation,
        raised=punctuation,
        outermost=punctuation,
        particle=Particle("PRT", "ADVP", "RP") if penn else None,
        classes=tag_classes(sorted({tag for tree in trees for tag in tree.tags}), penn),
    )


def retag(tree: Tree, tags: Sequence[str]) -> Tree:
    """Step 7, given the tagger's tags. It comes first here: in parsing, steps 3 and 5 need tags."""

    def rebuild(node: Tree, children: list[Tree]) -> Tree:
        if node.is_leaf:
            return Tree(tags[node.span[0]], word=node.word, position=node.span[0])
        return Tree(node.label, children)

    return fold(tree, rebuild)


def kept_positions(tags: Sequence[str], conventions: Conventions) -> list[int]:
    """Steps 3 and 5. A sentence of nothing but punctuation keeps all of it."""
    kept = [i for i, tag in enumerate(tags) if tag not in conventions.quotes]
    words = [i for i in kept if tags[i] not in conventions.outermost]
    if not words:
        return list(range(len(tags)))
    return [i for i in kept if words[0] <= i <= words[-1]]


def preprocess(tree: Tree, conventions: Conventions) -> Tree:
    """Steps 2 to 6."""
    renumbered = {old: new for new, old in enumerate(kept_positions(tree.tags, conventions))}
    particle, raised = conventions.particle, conventions.raised

    def rebuild(node: Tree, results: list[list[Tree]]) -> list[Tree]:
        if node.is_leaf:
            position = renumbered.get(node.span[0])
            return [] if position is None else [Tree(node.label, word=node.word, position=position)]
        children = [child for result in results for child in result]
        if node is tree:
            return [Tree(ROOT, children)]
        inner = [i for i, c in enumerate(children) if not (c.is_leaf and c.label in raised)]
        if not inner or node.label == ROOT:
            return children
        first, stop = inner[0], inner[-1] + 1
        if _is_top(node, tree):
            first, stop = 0, len(children)
        label = node.label
        if particle and label == particle.label:
            label = particle.merged_into
        if stop - first == 1 and _projects(children[first], label):
            return children
        return [*children[:first], Tree(label, children[first:stop]), *children[stop:]]

    return fold(tree, rebuild)[0]


def pieces(tags: Sequence[str], conventions: Conventions, longest: int) -> list[range]:
    """Not in the paper: cut a very long sentence, after punctuation if there is some in reach."""
    cuts = [0]
    while len(tags) - cuts[-1] > longest:
        latest = cuts[-1] + longest
        places = range(latest, latest - longest // 2, -1)
        cuts.append(next((i for i in places if tags[i - 1] in conventions.punctuation), latest))
    return [range(start, stop) for start, stop in pairwise([*cuts, len(tags)])]


def commonest_top_label(trees: Sequence[Tree]) -> str | None:
    counts = Counter(child.label for tree in trees for child in tree.children if child.children)
    return counts.most_common(1)[0][0] if counts else None


def _is_top(node: Tree, tree: Tree) -> bool:
    """Punctuation is raised as far as the top phrase, not out of it."""
    return len(tree.children) == 1 and tree.children[0] is node


def _projects(node: Tree, label: str) -> bool:
    """Whether a phrase with this label already covers the node's span."""
    while node.children and node.label != label and len(node.children) == 1:
        node = node.children[0]
    return bool(node.children) and node.label == label
