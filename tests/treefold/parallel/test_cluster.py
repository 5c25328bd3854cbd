"""Corpus runs on Dask clusters of this machine, which listen on the loopback address alone."""

import logging
import os
import signal
import subprocess
import sys
import time
import warnings
from functools import partial

import pytest

import treefold
from tests.treefold.support import (
    CASCADE,
    COMMAND,
    MODELS,
    PATIENCE,
    as_lines,
    contents,
    fail,
    parser_of,
    run_after,
    sentences,
    succeed,
)
from treefold._corpus.pipeline import Pipeline
from treefold._corpus.runs import Corpus
from treefold._output.formats import default_format
from treefold._parallel.cluster import cluster_map
from treefold._parser import loaded_model

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

SHARD_SIZE = 150
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}
OTHER_BUILDS = {
    "another version": ("import treefold; treefold.__version__ = '9.9'", r"version 9\.9"),
    "other code": (
        "import treefold._parallel.digests as d; d._source_digest = lambda: 'x'",
        r"\+x, but",
    ),
    "released": ("import treefold._parallel.digests as d; del d.build", "an earlier version"),
}


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        **LOOPBACK,
    ) as running:
        yield running


@pytest.fixture
def text(tmp_path):
    (tmp_path / "text").write_text(as_lines(sentences(40)), encoding="utf-8")
    return tmp_path / "text"


def arguments(model, text, output):
    return "corpus", "-m", model, text, "-o", output, "--shard-size", SHARD_SIZE


def messages(stderr):
    """Without the lines of progress, which a slow machine adds."""
    return [line for line in stderr.splitlines() if not line.startswith("[")]


def local_run(model, text):
    succeed(*arguments(model, text, text.parent / model.parent.name), "--jobs", 1)
    return contents(text.parent / model.parent.name)


def start_run(model, text, output, address):
    parser = parser_of(model)
    pipeline = Pipeline(parser, "text", default_format(loaded_model(parser).family))
    run = Corpus(pipeline, [str(text)], output, SHARD_SIZE).run(partial(cluster_map, address))
    next(run)
    return run


def test_runs_give_the_same_bytes_when_a_worker_is_lost(cluster, text, tmp_path):
    address, [first_worker] = cluster.scheduler_address, cluster.workers.values()
    runs = {
        name: start_run(MODELS[name], text, tmp_path / f"on-{name}", address) for name in MODELS
    }
    # Every run is under way, and its model and pending results are on this worker alone.
    cluster.scale(2)
    cluster.wait_for_workers(2, timeout=PATIENCE)
    os.kill(first_worker.pid, signal.SIGKILL)
    for name, run in reversed(runs.items()):
        assert len(list(run)) > 6
        assert contents(tmp_path / f"on-{name}") == local_run(MODELS[name], text)

    result = run_after("", *arguments(CASCADE, text, tmp_path / "command"), "--scheduler", address)
    assert result.returncode == 0 and len(messages(result.stderr)) == 1
    succeed(*arguments(CASCADE, text, tmp_path / "local"), "--jobs", 1)
    assert contents(tmp_path / "command") == contents(tmp_path / "local")


def test_warnings_and_errors_come_back_as_they_were(cluster):
    with pytest.warns(UserWarning, match="from afar"):
        assert list(cluster_map(cluster.scheduler_address, warnings.warn, ["from afar"])) == [None]
    with pytest.raises(treefold.ModelError, match=r"^no-such-model: no such file"):
        list(cluster_map(cluster.scheduler_address, treefold.load, ["no-such-model"]))


@pytest.mark.parametrize(("change", "message"), OTHER_BUILDS.values(), ids=OTHER_BUILDS)
def test_another_build_is_refused_early_or_late(change, message, cluster, text, tmp_path):
    address = cluster.scheduler_address
    run = start_run(CASCADE, text, tmp_path / "late", address)
    with distributed.Client(address, set_as_default=False) as client:
        [first] = client.nthreads()
        cluster.scale(2)
        cluster.wait_for_workers(2, timeout=PATIENCE)
        [late] = client.nthreads().keys() - {first}
        client.run(exec, change, {}, workers=[late])
        # Here it is refused although the first worker could do all the work.
        command = arguments(CASCADE, text, tmp_path / "early")
        assert f"the worker at {late} has" in fail(*command, "--scheduler", address)
        assert not list(tmp_path.glob("early/0*"))
        client.retire_workers([first])
    with pytest.raises(treefold.TreefoldError, match=f"{late} has .*{message}"):
        list(run)


def test_losing_the_scheduler_is_one_line(text, tmp_path):
    code = f"""
import distributed, sys
options = dict(threads_per_worker=1, processes=False, protocol="tcp://", **{LOOPBACK})
cluster = distributed.LocalCluster(n_workers=1, scheduler_kwargs={{"dashboard": False}}, **options)
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""
    text.write_text(text.read_text(encoding="utf-8") * 500, encoding="utf-8")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    impatient = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as scheduler:
        address = scheduler.stdout.readline().strip()
        command = [*COMMAND, *arguments(CASCADE, text, tmp_path / "out"), "--scheduler", address]
        run = subprocess.Popen(map(str, command), stderr=subprocess.PIPE, text=True, env=impatient)
        while run.poll() is None and not list(tmp_path.glob("out/0*")):
            time.sleep(0.05)
        scheduler.kill()
    errors = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1
    assert messages(errors) == [
        f"Error: {address}: lost the connection to the scheduler; run again to resume"
    ]
