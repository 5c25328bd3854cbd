"""An ordered map over worker processes.

The standard pools share one queue among their workers, so one that is killed while it writes can
hang the rest, and they outlive a parent that is killed. Here each worker has a pipe of its own,
and either side sees the other's death as the end of that pipe.
"""

import os
import signal
import sys
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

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
            workers.append(_Worker(work, [worker.connection for worker in workers]))
            idle.put(workers[-1])
        tasks = (couriers.submit(deliver, item) for item in items)
        yield from in_order(tasks, lambda: 0 if would_wait() else TASKS_A_WORKER * jobs)
    finally:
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
    def __init__(self, work: Callable[[Any], Any], siblings: Sequence["Connection"]) -> None:
        import multiprocessing

        context: Any = multiprocessing.get_context(_START_METHOD)
        self.connection, far_end = context.Pipe()
        inherited = [*siblings, self.connection] if _START_METHOD == "fork" else []
        self.process = context.Process(target=_serve, args=(work, far_end, inherited), daemon=True)
        self.process.start()
        far_end.close()

    def __call__(self, item: Any) -> Reply:
        try:
            self.connection.send(item)
            return self.connection.recv()
        except (EOFError, OSError):
            self.process.join(timeout=1)
            status = self.process.exitcode
            how = f"signal {-status}" if status and status < 0 else f"exit status {status}"
            raise TreefoldError(f"a worker process died ({how})") from None


def _serve(
    work: Callable[[Any], Any], connection: "Connection", inherited: Sequence["Connection"]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    for parents_end in inherited:
        parents_end.close()
    with suppress(EOFError, OSError):
        while True:
            connection.send(reply_of(work, connection.recv()))
