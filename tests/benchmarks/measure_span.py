"""Two weak spots of span models: sentences that are run together, and trees of mixed readings."""

import click

import treefold
from treefold import Tree
from treefold_trees.tree import ROOT, fold

LONGEST = 200
# Mostly an attachment that is high for one phrase and low for the other.
MIXED = treefold.Pattern("PP <1 PP <2 PP !<3 __")


def runs_of(trees):
    runs = [[]]
    for tree in trees:
        if sum(len(each.words) for each in [*runs[-1], tree]) > LONGEST:
            runs.append([])
        runs[-1].append(tree)
    return runs


def joined(trees):
    """The trees side by side under one `S`."""
    children, shift = [], 0

    def moved(node, below):
        return Tree(node.label, below, word=node.word, position=node.span[0] + shift)

    for tree in trees:
        children += fold(tree, moved).children
        shift += len(tree.words)
    return Tree(ROOT, [Tree("S", children)] if len(trees) > 1 else children)


def mixed_count(trees):
    return sum(len(MIXED.search(tree)) for tree in trees)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("treebank")
@click.argument("models", nargs=-1, required=True)
def main(treebank, models):
    """Print a table with a row for each of MODELS, on the trees of TREEBANK."""
    gold = list(treefold.read_trees(treebank))
    long = [joined(run) for run in runs_of(gold)]
    print(f"| model | F1 | F1 on inputs of up to {LONGEST} tokens | `PP` over two `PP`s |")
    print("|---|---|---|---|")
    for model in models:
        parser = treefold.load(model)
        alone, together = (list(parser.pipe(t.words for t in trees)) for trees in (gold, long))
        scores = treefold.evaluate(gold, alone)["f1"], treefold.evaluate(long, together)["f1"]
        print(f"| `{model}` | {scores[0]:.1f} | {scores[1]:.1f} | {mixed_count(alone)} |")
    print(f"| the treebank | | | {mixed_count(gold)} |")


if __name__ == "__main__":
    main()
