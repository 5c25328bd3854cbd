"""Prints the tables of docs/measures.md: how far parsers' measures are from the treebank's.

    python tests/benchmarks/compare_measures.py data/masc/dev.mrg [-m MODEL]...

Each model parses the treebank's own tokens, so that the sentences are the same on both sides.
"""

import argparse
import statistics
import sys
from itertools import accumulate, pairwise
from pathlib import Path

import treefold
from treefold._measures.definitions import DEPTH, l2sca
from treefold._models.catalogue import BUNDLED

MODELS = [name for name in ("span", "span-medium", "span-large") if name in BUNDLED]
# The sentences that each of MASC's dev documents has in dev.mrg, in the order of that file.
DOCUMENT_LENGTHS = (
    *(31, 13, 25, 18, 18, 15, 16, 7, 19, 13, 9, 15, 14, 6, 23, 12, 31, 2, 37, 10),
    *(12, 267, 9, 48, 463, 223, 49, 55, 62, 99, 3, 16, 8, 11, 32, 7, 7, 13, 6, 11),
)


def documents_of(trees):
    """A row of measures for each document."""
    ends = pairwise([0, *accumulate(DOCUMENT_LENGTHS)])
    return [treefold.measure(trees[start:end]) for start, end in ends]


def total(documents, name):
    return sum(row[name] for row in documents)


def difference(gold, parsed, name):
    share = round(total(parsed, name) / total(gold, name) - 1, 3)
    return f"{share:+.1%}".replace("-", "−") if share else "0.0%"


def correlation(gold, parsed, name):
    pairs = [(ours[name], theirs[name]) for ours, theirs in zip(gold, parsed, strict=True)]
    defined = [pair for pair in pairs if None not in pair]
    return f"{statistics.correlation(*zip(*defined, strict=True)):.2f}"


def table(heading, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, *rows)]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]])


def main():
    arguments = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    arguments.add_argument("treebank", type=Path, help="MASC's dev.mrg, as the recipe writes it")
    arguments.add_argument("-m", "--model", action="append", help=f"by default {', '.join(MODELS)}")
    given = arguments.parse_args()

    trees = list(treefold.read_trees(given.treebank))
    if len(trees) != sum(DOCUMENT_LENGTHS):
        sys.exit(f"{given.treebank}: expected the {sum(DOCUMENT_LENGTHS):,} trees of masc/dev")
    gold, sentences = documents_of(trees), [tree.words for tree in trees]
    parsers = {f"`{Path(name).stem}`": treefold.load(name) for name in given.model or MODELS}
    parsed = [documents_of(list(parser.pipe(sentences))) for parser in parsers.values()]
    counts = [
        [name, f"{total(gold, name):,}", *(difference(gold, each, name) for each in parsed)]
        for name in l2sca().counts
    ]
    ratios = [
        [name, *(correlation(gold, each, name) for each in parsed)]
        for name in (*l2sca().ratios, DEPTH)
    ]
    print(table(["count", "treebank", *parsers], counts), end="\n\n")
    print(table(["measure", *parsers], ratios))


if __name__ == "__main__":
    try:
        main()
    except (treefold.TreefoldError, OSError) as error:
        sys.exit(str(error))
