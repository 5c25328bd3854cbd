"""An ordered map over the workers of a Dask cluster.

Dask is given only bytes and functions that need no import, so that a worker with another build
of Treefold, or with none, can answer that it is unfit before it unpickles anything of ours.
"""

import logging
import pickle
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from treefold._parallel.digests import build
from treefold._parallel.relay import Reply, reply_of
from treefold._parallel.workers import TASKS_A_WORKER, in_order
from treefold_trees.errors import TreefoldError

_MODELS_KEPT = 2  # by each worker, ready for the next task
_loading = threading.Lock()


def cluster_map(
    address: str, work: Callable[[Any], Any], items: Iterable[Any]
) -> Generator[Any, None, None]:
    """`map(work, items)` on the cluster whose scheduler is at `address`."""
    with _logs_silenced():
        cluster = _Cluster(address)
        try:
            cluster.start(work)
            yield from in_order(map(cluster.submit, items), cluster.tasks_ahead)
        finally:
            cluster.close()


def serve(work: bytes, item: bytes) -> bytes:
    """A task, on a worker whose build is known to be the right one."""
    return pickle.dumps(reply_of(lambda each: _loaded(work)(each), pickle.loads(item)))


class _Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise TreefoldError("--scheduler needs Dask: pip install distributed") from None
        try:
            self._client = Client(address, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            raise TreefoldError(f"{address}: cannot reach a Dask scheduler: {error}") from error
        self._address = address
        self._guard = _make_guard()

    def start(self, work: Callable[[Any], Any]) -> None:
        pickled = pickle.dumps(work)
        with self.explained():
            answers = self._client.run(self._guard, build(), on_error="ignore")
            # As a task, the model can be made again; scattered, it would die with its workers.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._work = self._client.submit(bytes, pickled, pure=False)
        if not answers:
            warnings.warn(f"{self._address} has no workers yet; waiting for one", stacklevel=2)
        for answer in answers.values():
            self.accept(answer)

    def submit(self, item: Any) -> "_Task":
        arguments = build(), self._work, pickle.dumps(item)
        with self.explained():
            return _Task(self, self._client.submit(self._guard, *arguments, pure=False))

    def tasks_ahead(self) -> int:
        with self.explained():  # asked each time, since workers come and go
            return TASKS_A_WORKER * max(1, sum(self._client.nthreads().values()))

    def accept(self, answer: bytes | tuple[str, str]) -> bytes:
        if isinstance(answer, bytes):
            return answer
        worker, theirs = answer
        raise TreefoldError(
            f"{self._address}: the worker at {worker} has {theirs}, but this is Treefold "
            f"{build()}; install the same version there and restart it, or stop it, and run again"
        )

    def close(self) -> None:
        with suppress(Exception):  # with no scheduler, there is no one to take leave of
            self._client.close()

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Goes around calls to Dask, whose errors share no narrower base."""
        try:
            yield
        except Exception as error:
            is_lost = isinstance(error, OSError | CancelledError)
            if is_lost or self._client.status != "running":
                cause = "lost the connection to the scheduler"
            else:
                cause = f"the cluster could not finish: {str(error) or repr(error)}"
            raise TreefoldError(f"{self._address}: {cause}; run again to resume") from error


class _Task:
    def __init__(self, cluster: _Cluster, future: Any) -> None:
        self._cluster = cluster
        self._future = future

    def done(self) -> bool:
        return self._future.done()

    def result(self) -> Reply:
        with self._cluster.explained():
            answer = self._future.result()
        return pickle.loads(self._cluster.accept(answer))


def _make_guard() -> Callable[..., bytes | tuple[str, str]]:
    """An inner function travels to the workers whole, where an outer one travels as a name."""

    def guard(wanted: str, *task: bytes, dask_worker: Any = None) -> bytes | tuple[str, str]:
        from importlib.util import find_spec

        from distributed import get_worker

        try:
            from treefold._parallel.digests import build
        except ImportError:
            theirs = "an earlier version" if find_spec("treefold") else "no Treefold"
        else:
            if build() == wanted:
                from treefold._parallel.cluster import serve

                return serve(*task) if task else b""
            theirs = f"version {build()}"
        return (dask_worker or get_worker()).address, theirs

    return guard


def _loaded(work: bytes) -> Callable[[Any], Any]:
    with _loading:
        return _unpickled(work)


_unpickled = lru_cache(_MODELS_KEPT)(pickle.loads)


@contextmanager
def _logs_silenced() -> Iterator[None]:
    """Dask's threads log a traceback for each fault that is reported here in a line."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(level)
