"""Runs OpenNLP's parser beside Treefold's on one treebank: accuracy, speed and memory.

    python tests/benchmarks/compare_opennlp.py TREEBANK OPENNLP_MODEL [RUN...] [--table FILE]

A RUN is a model with options, such as `cascade:beam=1`. With no RUN, this measures every bundled
model, and the whole command too. All that is timed comes first, and needs an idle Unix with
`opennlp` on the path. docs/benchmarks.md gives the method.
"""

import argparse
import json
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import measure_command
import plot_speed
from results import Results

import treefold
from treefold._models.catalogue import model_path
from treefold_trees.formats.penn import parse_tree
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.scoring.brackets import score
from treefold_trees.words.escaping import escape

BUNDLED_RUNS = (
    *("span", "span-medium", "span-large", "cascade:beam=1", "cascade:beam=4"),
    *("span-bio:scored=no", "cascade-bio:scored=no"),
    *("window", "window:mode=iterative", "boosted", "boosted:budget=0", "ccg:scored=no"),
    *("cascade-paper:beam=1", "cascade-paper:beam=4", "window-paper", "ccg-paper:scored=no"),
    # The boosted parser's paper covers only short sentences.
    *("span:longest=15", "boosted:longest=15", "boosted-paper:longest=15"),
)
BUNDLED_COMMANDS = (
    "span",
    "span-medium:latency,first_tree,memory",
    "span-large:latency,first_tree,memory",
)
COLUMNS = ("F1", "sentences/s", "× OpenNLP", "peak MB", "sentences timed")
OPENNLP = "OpenNLP"
SECONDS_A_ROUND = 1  # a quicker pass is repeated
LONGEST_REPEATED = 2  # a parser that needs more seconds for one pass has one round only
ERRORS = (treefold.TreefoldError, OSError, subprocess.CalledProcessError)


class Run(NamedTuple):
    model: str
    options: dict
    longest: int | None
    scored: bool

    @classmethod
    def read(cls, text):
        model, _, settings = text.partition(":")
        pairs = (each.split("=") for each in settings.split(",") if each)
        options = {key: value if is_word(value) else json.loads(value) for key, value in pairs}
        longest, scored = options.pop("longest", None), options.pop("scored", "yes") == "yes"
        return cls(model, options, longest, scored)

    def __str__(self):
        flags = (f" --{key.replace('_', '-')} {value}" for key, value in self.options.items())
        return f"`{Path(self.model).name.removesuffix('.treefold')}{''.join(flags)}`"


class Result(NamedTuple):
    trees: list | None  # if there are Penn trees for every sentence
    sentences: int
    rate: float
    megabytes: int | None = None


def is_word(value):
    return value[0].isalpha() and value not in ("true", "false")


def run_treefold(model, options, sentences, patience):
    """The child's side: the median pass, over an even sample if all would take too long.

    With no `patience` there is one pass over all the sentences, for the sake of their trees.
    """
    parser = treefold.load(model, **options)

    def timed_pass(chosen):
        started = time.perf_counter()
        return list(map(str, parser.pipe(chosen))), time.perf_counter() - started

    def stride_after(trial):
        return math.ceil(timed_pass(sentences[::trial])[1] * trial / patience)

    timed_pass(sentences[:2])
    stride = stride_after(50) if patience else 1
    if stride > 1:  # small batches are slow, so the first estimate may be far too high
        stride = stride_after(5 * stride)
    passes = []
    while not passes or (patience and sum(passes) < SECONDS_A_ROUND):
        trees, seconds = timed_pass(sentences[::stride])
        passes.append(seconds)
    can_be_scored = stride == 1 and parser.manifest["parser"] != "ccg"
    rate = len(trees) / statistics.median(passes)
    return Result(trees if can_be_scored else None, len(trees), rate, peak_megabytes())


def peak_megabytes():
    """From Linux's own record, as `getrusage` would count the parent's memory too."""
    try:
        status = Path("/proc/self/status").read_text()
    except OSError:
        return None
    return round(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6)


def measure_treefold(run, sentences, patience):
    output = subprocess.check_output(
        [sys.executable, __file__, "--child"],
        input=json.dumps([run.model, run.options, sentences, patience]),
        text=True,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    return Result(*json.loads(output))


def measure_opennlp(model, sentences):
    done = subprocess.run(
        ["opennlp", "Parser", model],
        input="".join(" ".join(map(escape, words)) + "\n" for words in sentences),
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "JAVA_HEAP": "4g", "LC_ALL": "C.UTF-8"},
    )
    rate = re.search(r"Average: ([\d,.]+) sent/s", done.stderr)
    trees = [line for line in done.stdout.split("\n") if line.startswith("(")]
    if not rate or len(trees) != len(sentences):
        sys.exit(f"opennlp gave {len(trees)} trees for {len(sentences)} sentences:\n{done.stderr}")
    return Result(trees, len(trees), float(rate[1].replace(",", "")))


class Comparison:
    """One table: some runs and OpenNLP, on the same sentences."""

    def __init__(self, title, gold, runs, given, results):
        self._title, self._gold, self._runs = title, gold, runs
        self._given, self._results = given, results
        self._sentences = [tree.words for tree in gold]
        self._trees = {}
        results.lay_out(title, "parser", [*map(str, runs), OPENNLP], COLUMNS)

    def measure_speed(self, failures):
        """The parsers take turns, with OpenNLP after the first round, in case the speed drifts."""
        rounds = {str(run): [] for run in self._runs}
        for number in range(max(1, self._given.rounds)):
            for run in self._runs:
                own = rounds[str(run)]
                if not number or (own and own[0].sentences / own[0].rate < LONGEST_REPEATED):
                    with noting(failures, run):
                        own.append(measure_treefold(run, self._sentences, self._given.patience))
            if not number:
                rounds[OPENNLP] = [measure_opennlp(self._given.opennlp_model, self._sentences)]
        for name, own in rounds.items():
            if own:
                median = sorted(own, key=lambda each: each.rate)[len(own) // 2]
                self._trees[name] = median.trees
                cells = (
                    f"{median.rate:,.0f}",
                    f"{median.rate / rounds[OPENNLP][0].rate:.1f}",
                    str(median.megabytes or ""),
                    f"{median.sentences:,}",
                )
                self._results.put(self._title, name, dict(zip(COLUMNS[1:], cells, strict=True)))

    def measure_accuracy(self, failures):
        """On every sentence, with the trees of the timed pass if that was whole."""
        for run in [*(run for run in self._runs if run.scored), OPENNLP]:
            with noting(failures, run):
                if trees := self._trees.get(str(run)) or self._parsed_by(run).trees:
                    f1 = score(self._gold, list(map(parse_tree, trees))).f1
                    self._results.put(self._title, str(run), {"F1": f"{f1:.1f}"})

    def _parsed_by(self, run):
        if run == OPENNLP:
            return measure_opennlp(self._given.opennlp_model, self._sentences)
        return measure_treefold(run, self._sentences, None)


@contextmanager
def noting(failures, name):
    """One failure should not waste the rest of a long run."""
    try:
        yield
    except ERRORS as error:
        failures.append(f"{name} failed: {error}")


def comparisons(gold, runs, given, results):
    for longest in dict.fromkeys(run.longest for run in runs):
        limit = min(longest or math.inf, given.max_length or math.inf)
        title = "All sentences" if limit == math.inf else f"Sentences of at most {limit} tokens"
        chosen = [tree for tree in gold if len(tree.words) <= limit]
        if not chosen:
            sys.exit(f"{given.treebank}: no sentence has at most {limit} tokens")
        own = [run for run in runs if run.longest == longest]
        yield Comparison(title, chosen, own, given, results)


def read_arguments():
    arguments = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    arguments.add_argument("treebank")
    arguments.add_argument("opennlp_model")
    arguments.add_argument("runs", nargs="*", type=Run.read)
    arguments.add_argument(
        "--command",
        type=measure_command.model_and_parts,
        action="append",
        default=[],
        help="measure the whole command too; it takes what -m of measure_command.py does",
    )
    arguments.add_argument("--only", choices=("timed", "untimed"), help="one half of the work")
    arguments.add_argument("--max-length", type=int, help="in tokens, for every run")
    arguments.add_argument("--rounds", type=int, default=3, help="the median round is reported")
    arguments.add_argument(
        "--patience", type=float, default=20, help="seconds for a pass; a slower one is sampled"
    )
    arguments.add_argument("--table", type=Path, help="a file of tables to add the figures to")
    arguments.add_argument("--plot", help="an image file, for the first table's F1 against speed")
    plot_speed.add_peer_flag(arguments)
    given = arguments.parse_args()
    if not given.runs:
        given.runs = list(map(Run.read, BUNDLED_RUNS))
        given.command = given.command or list(
            map(measure_command.model_and_parts, BUNDLED_COMMANDS)
        )
    models = dict.fromkeys(model for model, *_ in [*given.runs, *given.command])
    if absent := [model for model in models if not model_path(model).is_file()]:
        sys.exit(f"no such model: {', '.join(absent)}")
    if not shutil.which("opennlp") or not Path(given.opennlp_model).is_file():
        sys.exit(f"this needs `opennlp` on the path, and the file {given.opennlp_model}")
    return given


def main():
    given, failures = read_arguments(), []
    gold, results = load_treebank([given.treebank])[0], Results(given.table)
    tables = list(comparisons(gold, given.runs, given, results))

    def measure_commands(wanted):
        for model, parts in given.command:
            with noting(failures, model):
                own = [part for part in parts if part in wanted]
                measure_command.measure(results, model, own, [tree.words for tree in gold])

    if given.only != "untimed":
        started = time.perf_counter()
        for table in tables:
            table.measure_speed(failures)
        measure_commands(measure_command.TIMED)
        seconds = time.perf_counter() - started
        print(f"Timing took {seconds:.0f} s. The machine need no longer be idle.", file=sys.stderr)
    if given.only != "timed":
        for table in tables:
            table.measure_accuracy(failures)
        measure_commands(measure_command.UNTIMED)
    print(*results.lines(), sep="\n")
    if given.plot:
        plot_speed.plot(results.lines(), given.peer, given.plot)
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    try:
        if sys.argv[1:] == ["--child"]:
            json.dump(run_treefold(*json.load(sys.stdin)), sys.stdout)
        else:
            main()
    except ERRORS as error:
        sys.exit(str(error))
