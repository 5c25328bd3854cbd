"""Reading and scoring treebanks from Python."""

import warnings
from collections.abc import Iterable, Iterator

from treefold_trees.annotation.normalise import normalise
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import Sources, read_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.scoring.brackets import score
from treefold_trees.scoring.functions import score_functions
from treefold_trees.tree import Tree


def read_trees(paths: Sources, *, raw: bool = False, encoding: str | None = None) -> Iterator[Tree]:
    """The trees of Penn-style files or folders, under `TOP`, with heads by the English rules.

    Args:
        paths: A file or folder, or several.
        raw: Keep function tags, empty elements and lemma suffixes. Otherwise the trees are as a
            parser would give them.
        encoding: That of the files, if it cannot be told from them.

    Example:
        >>> next(treefold.read_trees("golden/treebank.mrg")).label
        'TOP'
    """
    rules = HeadRules.english()
    for tree in read_treebank(paths, encoding=encoding, lemmas=raw):
        yield rules.mark(tree) if raw else normalise(tree, head=rules.head)


def evaluate(
    gold: Iterable[Tree], parses: Iterable[Tree], *, function_tags: bool = False
) -> dict[str, float]:
    """Labelled bracket scores in percent, as `treefold eval` counts them.

    Args:
        gold: The right trees.
        parses: A tree for each of them, over the same words.
        function_tags: Add scores for the function tags of the phrases that both trees have. The
            gold trees must then have been read with `raw=True`.

    Example:
        >>> gold = [treefold.Tree.from_string("(S (NP (PRP She)) (VP (VBD laughed)) (. .))")]
        >>> treefold.evaluate(gold, treefold.load().pipe(tree.words for tree in gold))["f1"]
        100.0
    """
    gold, parses = list(gold), list(parses)
    for tree in (*gold, *parses):
        if not isinstance(tree, Tree):
            raise InputError(
                f"evaluate takes Treefold's trees, not {type(tree)}; Tree.from_string and "
                "treefold.integrations.nltk.from_nltk make them"
            )
    result = score(gold, parses)
    names = ("precision", "recall", "f1", "exact_match", "tagging_accuracy")
    figures = {name: getattr(result, name) for name in names}
    if function_tags:
        counts, _ = score_functions(gold, parses)
        if not counts.gold:
            warnings.warn("the gold trees have no function tags; use raw=True", stacklevel=2)
        figures |= {f"function_{name}": getattr(counts, name) for name in names[:3]}
    return figures
