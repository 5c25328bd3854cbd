"""An ordered map over worker processes.

The standard pools share one queue among their workers, so one that is killed while it writes can
hang the rest, and they outlive a parent that is killed. Here each worker has a pipe of its own,
and either side sees the other's death as the end of that pipe.
"""

import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Protocol, TypeVar
from weakref import WeakSet

from treefold._parallel.relay import Reply, reply_of
from treefold_trees.errors import TreefoldError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Result = TypeVar("Result")

# Enough tasks ahead that a slow one does not idle the other workers.
TASKS_A_WORKER = 3
# Forking shares the loaded model and needs no main guard, but is safe only on Linux.
_START_METHOD = "fork" if sys.platform == "linux" else "spawn"

_workers: WeakSet["_Worker"] = WeakSet()


class Pending(Protocol):
    def done(self) -> bool: ...
    def result(self) -> Reply: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def ordered_map(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int,
    would_wait: Callable[[], bool] = lambda: False,
) -> Generator[Result, None, None]:
    """`map(work, items)` in `jobs` processes. Close it to stop them early.

    While `would_wait` says that the next item has not arrived, results are delivered instead.
    """
    if jobs == 1 or not _can_start_workers():
        yield from map(work, items)
        return
    from concurrent.futures import ThreadPoolExecutor
    from queue import SimpleQueue

    owner = os.getpid()
    workers: list[_Worker] = []
    idle: SimpleQueue[_Worker] = SimpleQueue()
    couriers = ThreadPoolExecutor(jobs)

    def deliver(item: Item) -> Reply:
        worker = idle.get()
        try:
            return worker(item)
        finally:
            idle.put(worker)

    try:
        for _ in range(jobs):
            workers.append(_Worker(work))
            idle.put(workers[-1])
        tasks = (couriers.submit(deliver, item) for item in items)
        for result in in_order(tasks, lambda: 0 if would_wait() else TASKS_A_WORKER * jobs):
            yield result
            if os.getpid() != owner:
                raise TreefoldError("a forked process cannot go on with jobs that its parent began")
    finally:
        if os.getpid() == owner:
            for worker in workers:
                worker.process.kill()
            couriers.shutdown(cancel_futures=True)
            for worker in workers:
                worker.process.join()
                worker.connection.close()


def in_order(tasks: Iterable[Pending], ahead: Callable[[], int]) -> Generator[Any, None, None]:
    """Each task's result, while at most `ahead()` later ones are under way.

    If `tasks` raises an error, the results of the earlier ones are delivered first.
    """
    pending: deque[Pending] = deque()
    remaining = iter(tasks)
    fault = None
    while True:
        try:
            pending.append(next(remaining))
        except StopIteration:
            break
        except Exception as error:
            fault = error
            break
        while pending and (pending[0].done() or len(pending) > ahead()):
            yield pending.popleft().result().unwrap()
    while pending:
        yield pending.popleft().result().unwrap()
    if fault:
        raise fault


def _can_start_workers() -> bool:
    import multiprocessing

    if is_daemon := multiprocessing.current_process().daemon:
        cause = "a daemonic process, such as a pool's worker, cannot start processes"
        warnings.warn(f"{cause}; working with jobs=1, which gives the same results", stacklevel=3)
    return not is_daemon


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        import multiprocessing

        context: Any = multiprocessing.get_context(_START_METHOD)
        self.connection, self._far_end = context.Pipe()
        self._starter = threading.get_ident()
        self.process = context.Process(target=_serve, args=(work, self._far_end), daemon=True)
        _workers.add(self)
        self.process.start()
        self._far_end.close()

    def disown(self) -> None:
        """In a forked child, let go of the pipe, or neither end would see the other's death."""
        import multiprocessing.process

        with suppress(OSError):  # another thread may have been closing it
            self.connection.close()
            if self._starter != threading.get_ident():  # or this child may be the worker itself
                self._far_end.close()
        # Otherwise the child would kill the worker as it exits. There is no public way.
        multiprocessing.process._children.discard(self.process)  # type: ignore[attr-defined]

    def __call__(self, item: Any) -> Reply:
        try:
            self.connection.send(item)
            return self.connection.recv()
        except (EOFError, OSError):
            self.process.join(timeout=1)
            status = self.process.exitcode
            how = f"signal {-status}" if status and status < 0 else f"exit status {status}"
            raise TreefoldError(f"a worker process died ({how})") from None


def _serve(work: Callable[[Any], Any], connection: "Connection") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    with suppress(EOFError, OSError):
        while True:
            connection.send(reply_of(work, connection.recv()))


def _disown_workers() -> None:
    while _workers:
        _workers.pop().disown()


if hasattr(os, "register_at_fork"):  # Windows cannot fork
    os.register_at_fork(after_in_child=_disown_workers)
