"""Measures a span model's exported parsers against their targets. It exits with 1 on a miss.

    python -m tests.benchmarks.measure_graph [-m MODEL] [--only PART]... TOKENS...

Run it from the checkout, after `npm install` in both examples. Each file has one tokenised sentence
a line. `speed`, `text` and `browser` need an idle machine.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import treefold
from tests.benchmarks.compare_tokenisers import prose
from tests.examples.support import run_node, visit
from tests.export.span.support import codes_of, session_of, text_of

COMMAND = sys.executable, "-m", "treefold"
TEXT_PARSER = "text-parser.onnx"
ROUNDS = 5
BATCH = 512  # sentences
VISITS = 3
TYPED = 30  # sentences in each visit


def size(graph, model, files):
    megabytes = graph.stat().st_size / 1e6
    yield f"size: {megabytes:.2f} MB (at most 8)", megabytes <= 8
    extra = graph.with_name(TEXT_PARSER).stat().st_size / 1e6 - megabytes
    yield f"{TEXT_PARSER} is {extra:.2f} MB larger (at most 2)", extra <= 2


def same_bytes(graph, model, files):
    for file, sentences in files.items():
        text = lines_of(sentences).encode()
        command = [*COMMAND, "parse", "-m", model, "--input", "tokens"]
        expected, found = subprocess.check_output(command, input=text), run_node(graph, stdin=text)
        is_same = (found.returncode, found.stdout) == (0, expected)
        yield f"Node prints the command's bytes for {len(sentences):,} sentences of {file}", is_same


def speed(graph, model, files):
    """Both go from lists of tokens to trees as arrays, on one thread. The fastest round counts."""
    session, parser = session_of(graph), treefold.load(model)

    def by_graph(sentences):
        for first in range(0, len(sentences), BATCH):
            text = lines_of(sentences[first : first + BATCH]).encode("utf-32-le")
            session.run(None, {"text": np.frombuffer(text, "<i4")})

    def by_runtime(sentences):
        list(parser.pipe(sentences))

    for file, sentences in files.items():
        rounds = [[cpu_time(f, sentences) for f in (by_graph, by_runtime)] for _ in range(ROUNDS)]
        own, other = len(sentences) / np.min(rounds, axis=0)
        rates = f"the graph parses {own:,.0f} sentences a CPU second and the runtime {other:,.0f}"
        yield f"{file}: {rates}, so {own / other:.0%} (at least 70%)", own / other >= 0.7


def text_speed(graph, model, files):
    """The same sentences as prose and as tokens. Each batch is one text."""
    sessions = session_of(graph.with_name(TEXT_PARSER)), session_of(graph)

    def run_all(job):
        session, batches = job
        for inputs in batches:
            session.run(None, inputs)

    for file, sentences in files.items():
        trees = list(treefold.load(model).pipe(sentences))
        starts = range(0, len(sentences), BATCH)
        texts = [codes_of(prose(trees[first : first + BATCH])) for first in starts]
        raw = [{"text": each, "text_lengths": np.array([len(each)], np.int32)} for each in texts]
        tokens = [{"text": text_of(sentences[first : first + BATCH])} for first in starts]
        jobs = list(zip(sessions, (raw, tokens), strict=True))
        own, other = np.min([[cpu_time(run_all, j) for j in jobs] for _ in range(ROUNDS)], axis=0)
        yield (
            f"{file}: {TEXT_PARSER} is {other / own:.0%} as fast (at least 70%)",
            other / own >= 0.7,
        )


def browser(graph, model, files):
    """Each visit is a new browser with an empty cache. Times end when the tree is laid out."""
    plain = [
        " ".join(tokens)
        for sentences in files.values()
        for tokens in sentences
        if len(tokens) == 20 and all(each.isalpha() or each in ",." for each in tokens)
    ]
    steps = [("write", text) for text in list(dict.fromkeys(plain))[:TYPED]]
    visits = [visit(graph.with_name(TEXT_PARSER), {"steps": steps})[0] for _ in range(VISITS)]
    views = [view for each in visits for view in each["results"] if len(view["words"]) == 20]
    assert all(each["first"]["words"] for each in visits)
    first = statistics.median(each["first"]["milliseconds"] for each in visits) / 1000
    yield f"from opening the page to a tree: median {first:.2f} s (at most 2)", first <= 2
    typed = statistics.median(view["milliseconds"] for view in views)
    yield f"from a key to a tree of 20 tokens: median {typed:.1f} ms (at most 15)", typed <= 15


def lines_of(sentences):
    return "".join(" ".join(tokens) + "\n" for tokens in sentences)


def cpu_time(work, sentences):
    start = time.process_time()
    work(sentences)
    return time.process_time() - start


def main():
    parts = {
        "size": size,
        "bytes": same_bytes,
        "speed": speed,
        "text": text_speed,
        "browser": browser,
    }
    flags = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    flags.add_argument("files", nargs="+", type=Path, metavar="TOKENS")
    flags.add_argument("-m", "--model", default="span")
    flags.add_argument("--only", action="append", choices=parts)
    given = flags.parse_args()
    limit, files = treefold.load(given.model).manifest["span"]["longest_piece"], {}
    for file in given.files:
        sentences = [line.split() for line in file.read_text(encoding="utf-8").splitlines()]
        files[file] = [tokens for tokens in sentences if len(tokens) <= limit]
        print(f"{file}: {len(sentences) - len(files[file])} over {limit} tokens, and left out")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        subprocess.check_output([*COMMAND, "export", given.model, "-o", folder])
        for name in given.only or parts:
            for finding, is_met in parts[name](Path(folder, "parser.onnx"), given.model, files):
                print("met   " if is_met else "MISSED", finding, flush=True)
                missed |= not is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
