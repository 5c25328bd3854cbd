"""What the rules for pasted text mend and break: the figures of docs/text.md.

    python tests/benchmarks/measure_pasted_text.py [--list] FILE...

Each file has one paragraph a line. `--list` prints every place where a rule acts on the text as
it stands, to be judged by reading. Hyphenating needs groff.
"""

import re
import subprocess
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path

import treefold
from treefold._text.tokeniser import Tokeniser

CHARACTERS = 3_000_000  # from the start of each file
CHARACTERS_TO_DAMAGE = 100_000
GROFF_SETTINGS = ".ll 45n\n.pl 1000000\n.na\n"


def paragraphs(path, characters):
    with Path(path).open(encoding="utf-8") as file:
        return file.read(characters).split("\n")[:-1]


def changes(tokeniser, text):
    """Each break at a stop with no space, and each word that is joined, with its context."""
    sentences = tokeniser.split(text)
    for sentence in sentences:
        start = sentence.start
        if start and not text[start - 1].isspace():
            yield "unspaced stops", f"{text[max(0, start - 30) : start]}|{text[start : start + 25]}"
        for start, end in sentence.places or ():
            if " " in text[start:end]:
                yield "joined words", text[start:end]


def without_spaces(tokeniser, text):
    """For each sentence break, whether it is still found once its space is gone."""
    for first, second in pairwise(each.text.strip() for each in tokeniser.split(text)):
        if first[-1] in '.?!"”)':
            found = [each.text for each in tokeniser.split(first + second)]
            yield "missing spaces, found" if found == [first, second] else "missing spaces, missed"


def hyphenated(tokeniser, texts):
    """For each line that groff ends with a hyphen, whether the word comes out as it was."""
    texts = [text for text in texts if "\\" not in text]
    source = GROFF_SETTINGS + "".join(f"\\&{text}\n.sp\n" for text in texts)
    command = ["groff", "-Kutf8", "-Tutf8", "-Wall"]
    printed = subprocess.run(command, input=source, capture_output=True, text=True, check=True)
    original = " ".join(texts)
    for found in re.finditer(r"\S*?(\w+)[-‐]\n(\w+)\S*", printed.stdout):
        left, right = found.groups()
        is_joined = left + right in tokeniser.sentence(found[0]).text
        is_broken, is_compound = left + right in original, f"{left}-{right}" in original
        if is_broken != is_compound:
            kind = "broken words" if is_broken else "compounds"
            yield f"{kind}, {'joined' if is_joined else 'left'}"


def main(*arguments):
    tokeniser = Tokeniser(treefold.load().manifest["tokeniser"])
    counts = Counter()
    for path in (each for each in arguments if each != "--list"):
        for text in paragraphs(path, CHARACTERS):
            counts["as it stands: words"] += len(text.split())
            for kind, context in changes(tokeniser, text):
                counts[f"as it stands: {kind}"] += 1
                if "--list" in arguments:
                    print(context)
        sample = paragraphs(path, CHARACTERS_TO_DAMAGE)
        counts.update(each for text in sample for each in without_spaces(tokeniser, text))
        counts.update(hyphenated(tokeniser, sample))
    for name, count in sorted(counts.items()):
        print(f"{count:10,}  {name}")


if __name__ == "__main__":
    main(*sys.argv[1:])
