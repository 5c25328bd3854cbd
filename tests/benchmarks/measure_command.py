"""Measures what a user waits for outside the engine: start-up, latency, the command and memory.

    python tests/benchmarks/measure_command.py masc/dev.tokens [-m MODEL[:PART,...]] [--million]

The timed parts need a Unix with two idle cores, and go by the wall clock. Rates of the command
leave out its start-up, as those of the API leave out loading.
"""

import argparse
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cached_property
from itertools import chain, cycle, islice
from pathlib import Path

from results import Results

import treefold
from treefold._models.catalogue import DEFAULT_MODEL

TITLE = "The whole command"
TIMED = {
    "latency": "one sentence at a time, median",
    "first_tree": "from starting the command to the first tree",
    "text": "running text through the command, against tokens through the API",
    "jobs": "time with `--jobs 2`, against two independent processes",
    "longest": "a sentence of 20,000 tokens",
}
UNTIMED = {
    "memory": "peak memory for 10,000 sentences",
    "longest_memory": "peak memory for a sentence of 20,000 tokens",
    "million": "peak memory for 1,000,000 sentences",
}
PARTS = TIMED | UNTIMED
ROUNDS = 3
SECONDS_A_RUN = 2.5
LONGEST_SENTENCE = 20_000
SENTENCES_A_PARAGRAPH = 5
# Spaces that a treebank has and running text lacks.
TREEBANK_SPACE = re.compile(r" (?=[.,;:?!%)\]](?: |$)|(?:n't|'(?:s|re|ve|ll|d|m))\b)|(?<=[($\[]) ")
# On Linux a child's peak counts that of the process that started it, so a small one does that.
PEAK_MEMORY = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def as_prose(sentences):
    """Each sentence as someone would type it. One without a stop has to end its paragraph."""
    for number, tokens in enumerate(sentences, 1):
        line = " ".join(tokens).replace("-LRB-", "(").replace("-RRB-", ")")
        runs_on = tokens[-1] in (".", "?", "!") and number % SENTENCES_A_PARAGRAPH
        yield TREEBANK_SPACE.sub("", line) + (" " if runs_on else "\n\n")


def write_repeated(path, texts, count):
    with path.open("w", encoding="utf-8") as stream:
        stream.writelines(islice(cycle(texts), count))
    return path


def seconds_for(action, *arguments):
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def run_together(*commands):
    processes = [subprocess.Popen(each, stdout=subprocess.DEVNULL) for each in commands]
    if any([process.wait() for process in processes]):  # noqa: C419 (waits for all)
        raise ChildProcessError(f"{' '.join(map(str, commands[0]))} failed")


def seconds_to_first_tree(command):
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        if not process.stdout.readline():
            raise ChildProcessError("the command wrote no tree")
        seconds = time.perf_counter() - started
        process.kill()
    return seconds


def peak_megabytes(command):
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, *command]))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def write_trees(parser, sentences):
    for parse in parser.pipe(sentences):
        str(parse)


def fastest(runs):
    """Each run's least time. They take turns, so that a drift in speed falls on all alike."""
    rounds = [[seconds_for(*run) for run in runs] for _ in range(ROUNDS)]
    return map(min, zip(*rounds, strict=True))


class Measures:
    """A method for each of `PARTS`, which gives its cell of the table."""

    def __init__(self, model, options, sentences, folder):
        self._parser, self._sentences = treefold.load(model, **options), sentences
        self._command = [sys.executable, "-m", "treefold", "parse", "-m", model]
        self._command += [f"--{name}={value}" for name, value in options.items()]
        self._longest = list(islice(cycle(chain.from_iterable(sentences)), LONGEST_SENTENCE))
        self._folder = folder

    def latency(self):
        """Of evenly spread sentences, so that their lengths are typical."""
        parse, sentences = self._parser.parse, self._sentences
        seconds = statistics.mean(seconds_for(parse, each) for each in sentences[::100])
        chosen = sentences[:: math.ceil(seconds * len(sentences) / (2 * SECONDS_A_RUN))]
        median = statistics.median(seconds_for(lambda s: str(parse(s)), s) for s in chosen)
        return f"{1000 * median:.2f} ms"

    def first_tree(self):
        command = self._on_prose(10_000)
        return f"{statistics.median(seconds_to_first_tree(command) for _ in range(5)):.2f} s"

    def text(self):
        api, start_up, text = fastest(
            [
                (write_trees, self._parser, self._sentences * self._passes),
                (run_together, self._on_prose(0)),
                (run_together, self._on_prose(self._passes * len(self._sentences))),
            ]
        )
        return f"{api / (text - start_up):.0%} as fast"

    def jobs(self):
        count = self._passes * len(self._sentences)
        half, whole = self._on_prose(count), [*self._on_prose(2 * count), "--jobs", "2"]
        independent, jobs = fastest([(run_together, half, half), (run_together, whole)])
        return f"{jobs / independent - 1:+.0%}"

    def longest(self):
        return f"{seconds_for(lambda: str(self._parser.parse(self._longest))):.2f} s"

    def memory(self):
        return f"{peak_megabytes(self._on_prose(10_000)):.0f} MB"

    def longest_memory(self):
        line = write_repeated(self._folder / "longest.txt", [" ".join(self._longest)], 1)
        return f"{peak_megabytes([*self._command, '--input', 'tokens', line]):.0f} MB"

    def million(self):
        return f"{peak_megabytes(self._on_prose(1_000_000)):.0f} MB"

    @cached_property
    def _passes(self):
        return math.ceil(SECONDS_A_RUN / seconds_for(write_trees, self._parser, self._sentences))

    def _on_prose(self, count):
        path = write_repeated(self._folder / f"{count}.txt", as_prose(self._sentences), count)
        return [*self._command, path]


def model_and_parts(text):
    """Reads `MODEL` or `MODEL:PART,PART`."""
    model, _, listed = text.partition(":")
    parts = listed.split(",") if listed else [part for part in PARTS if part != "million"]
    if unknown := [part for part in parts if part not in PARTS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(PARTS)}")
    return model, parts


def measure(results, model, parts, sentences, options=None):
    column = f"`{Path(model).name.removesuffix('.treefold')}`"
    results.lay_out(TITLE, "", PARTS.values(), [column])
    with tempfile.TemporaryDirectory() as folder:
        measures = Measures(model, options or {}, sentences, Path(folder))
        for part in parts:
            results.put(TITLE, PARTS[part], {column: getattr(measures, part)()})


def main():
    arguments = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    arguments.add_argument("tokens", type=Path, help="one tokenised sentence a line")
    arguments.add_argument(
        "-m",
        "--model",
        type=model_and_parts,
        default=DEFAULT_MODEL,
        help=f"MODEL or MODEL:PART,... with parts from {', '.join(PARTS)}",
    )
    arguments.add_argument("--beam", type=int, help="by default, the model's own")
    arguments.add_argument("--million", action="store_true", help="add the part `million`")
    arguments.add_argument("--table", type=Path, help="a file of tables to add the figures to")
    given = arguments.parse_args()

    lines = given.tokens.read_text(encoding="utf-8").split("\n")
    sentences = [line.split() for line in lines if line.strip()]
    if not sentences:
        sys.exit(f"{given.tokens}: no sentences")
    (model, parts), results = given.model, Results(given.table)
    options = {} if given.beam is None else {"beam": given.beam}
    measure(results, model, parts + ["million"] * given.million, sentences, options)
    print(*results.lines(), sep="\n")


if __name__ == "__main__":
    try:
        main()
    except (treefold.TreefoldError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
