"""Threads, jobs and the forks of a program, in any combination."""

import subprocess
import sys
import threading

import pytest

from tests.treefold.support import GOLDEN, PATIENCE
from treefold_runtime.forking import Session

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")

PRELUDE = """
import os, signal, sys, threading, treefold
from tests.treefold.support import GOLDEN, sentences

parser = treefold.load(GOLDEN / "span" / "tuned.treefold", threads=2)
given = sentences(40)
expected = list(map(str, parser.pipe(given)))

def check(**settings):
    assert list(map(str, parser.pipe(given, batch_size=10, **settings))) == expected

def in_child(action):
    if not (child := os.fork()):
        signal.alarm(30)
        action()
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
"""


def run(program):
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", PRELUDE + program]
    result = subprocess.run(command, cwd=GOLDEN.parent, capture_output=True, timeout=PATIENCE)
    assert (result.returncode, result.stderr.decode()) == (0, "")


def test_a_child_can_exit_parse_start_jobs_and_fork_again():
    run("""
in_child(lambda: None)
in_child(lambda: (check(), check(jobs=2), in_child(check)))
check(jobs=2)
""")


def test_a_child_neither_stops_nor_waits_for_the_jobs_of_its_parent():
    run("""
parses = parser.pipe(given, jobs=2, batch_size=1)
first = next(parses)

def go_on():
    try:
        list(parses)
    except treefold.TreefoldError as error:
        assert "its parent began" in str(error)
    else:
        sys.exit("the child was given its parent's results")

in_child(lambda: None)
in_child(parses.close)
in_child(go_on)
assert list(map(str, [first, *parses])) == expected
""")


def test_threads_can_start_jobs_while_others_parse():
    run("""
from concurrent.futures import ThreadPoolExecutor

with ThreadPoolExecutor(3) as threads:
    list(threads.map(lambda jobs: check(jobs=jobs), [1, 2, 1, 2] * 3))
""")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_waits_for_a_thread_that_is_inside_onnxruntime():
    entered, forked, seen = threading.Event(), threading.Event(), []

    class Slow:
        def get_outputs(self):
            return []

        def run(self, outputs, inputs):
            entered.set()
            seen.append(forked.wait(0.3))

    thread = threading.Thread(target=Session(Slow, has_threads=False).run, args=([], {}))
    thread.start()
    entered.wait()
    subprocess.run(["true"], preexec_fn=lambda: None)  # this makes it a real fork
    forked.set()
    thread.join()
    assert seen == [False]
