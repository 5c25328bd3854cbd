"""Scores a model for a script without spaces on raw text: the table of docs/segmenter.md.

    python -m tests.benchmarks.segment_treebank MODEL TREEBANK...

The words of each file are run together as one text. A sentence with no stop ends its line.
"""

import sys

import treefold
from tests.benchmarks.compare_tokenisers import spans
from treefold_trees.annotation.normalise import normalise
from treefold_trees.formats.penn import read_treebank


def main(model, *files):
    parser = treefold.load(model)
    for file in files:
        gold = [normalise(tree).words for tree in read_treebank(file)]
        text = "".join("".join(words) + "\n" * (words[-1] not in "。？！") for words in gold)
        found = [parse.tokens for parse in parser.parse_text(text)]
        tokens, sentences = (
            200 * len(ours & theirs) / (len(ours) + len(theirs))
            for ours, theirs in zip(spans(found, text), spans(gold, text), strict=True)
        )
        print(f"{file}: tokens F1 {tokens:.1f}  sentences F1 {sentences:.1f}  of {len(gold):,}")


if __name__ == "__main__":
    main(*sys.argv[1:])
