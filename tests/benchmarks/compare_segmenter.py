"""How often a model's learned segmenter agrees with its rules: the table of docs/segmenter.md.

    python tests/benchmarks/compare_segmenter.py [-m MODEL] [--every N] [--show N] TEXT...

Each TEXT has a paragraph a line. Every twentieth is used, as recipes/segmenter.py never learns from
those. A sentence agrees if the segmenter finds it with the same ends and the same tokens.
"""

import argparse
from pathlib import Path

from treefold._models.opening import open_model
from treefold._text.learned import load_tokeniser

MOST_CHARACTERS = 300_000  # of each text


def main():
    flags = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    flags.add_argument("files", nargs="+", type=Path, metavar="TEXT")
    flags.add_argument("-m", "--model", default="span")
    flags.add_argument("--every", type=int, default=20, help="the share of lines to use")
    flags.add_argument("--show", type=int, default=0, help="sentences that differ, to print")
    given = flags.parse_args()
    model = open_model(given.model)
    rules, learned = (load_tokeniser(model, "runtime", name) for name in ("rules", "learned"))
    agreed = total = 0
    for file in given.files:
        lines = file.read_text(encoding="utf-8").split("\n")[given.every - 1 :: given.every]
        text = "\n\n".join(lines[:: 1 + sum(map(len, lines)) // MOST_CHARACTERS])
        expected, found = rules.split(text), learned.split(text)
        keys = {tuple(each.offsets) for each in found}
        missed = [each for each in expected if tuple(each.offsets) not in keys]
        print(
            f"{file.stem:12} {1 - len(missed) / len(expected):6.1%} of {len(expected):,} sentences"
        )
        for sentence in missed[: given.show]:
            start, end = sentence.offsets[0][0], sentence.offsets[-1][1]
            own = [
                each for each in found if start < each.start + len(each.text) and each.start < end
            ]
            print("  rules  ", *sentence.tokens)
            print("  learned", " ¶ ".join(" ".join(each.tokens) for each in own))
        agreed, total = agreed + len(expected) - len(missed), total + len(expected)
    print(f"{'all':12} {agreed / total:6.1%} of {total:,} sentences")


if __name__ == "__main__":
    main()
