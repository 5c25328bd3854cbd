"""Treebanks made ready for training."""

from functools import cache

from treefold_trees.annotation.normalise import normalise
from treefold_trees.collector import collector_paused
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Sources, as_list, read_treebank
from treefold_trees.head_audit import HeadAudit
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import source_name
from treefold_trees.tree import Tree
from treefold_trees.words.spelling import plain


def load_treebank(
    paths: Sources,
    head_rules: HeadRules | None = None,
    *,
    encoding: str | None = None,
    bad: list[InputError] | None = None,
    functions: bool = False,
) -> tuple[list[Tree], HeadRules]:
    """Normalised trees in plain spelling with heads marked, and the rules that marked them.

    Without `head_rules`, they are chosen to suit the trees. Trees with no words are left out.
    `bad` is as in `read_treebank`, and `functions` as in `normalise`.
    """
    paths, spell = as_list(paths), cache(plain)
    # The English table is the usual choice, and trying it first saves a pass over the trees.
    guess = head_rules or HeadRules.english()
    with collector_paused():
        raw = read_treebank(paths, encoding=encoding, bad=bad)
        normalised = (
            normalise(tree, spell=spell, head=guess.head, functions=functions) for tree in raw
        )
        trees = [tree for tree in normalised if tree.children]
        if not trees:
            cause = bad[0] if bad else "none has any words"
            raise input_error(", ".join(map(source_name, paths)), None, f"no usable trees: {cause}")
        if head_rules and head_rules.source:
            audit = HeadAudit(head_rules)
            for tree in trees:
                audit.add(tree)
            audit.warn()
        rules = head_rules or HeadRules.for_treebank(trees)
        return (trees if rules is guess else [rules.mark(tree) for tree in trees]), rules
