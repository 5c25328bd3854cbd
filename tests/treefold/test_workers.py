import multiprocessing
import os
import sys

import pytest

from treefold import TreefoldError
from treefold._workers import ordered_map

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the work here cannot be pickled")


def test_results_keep_their_order_when_a_later_one_finishes_first():
    second_done = multiprocessing.Event()

    def work(item):
        if item == 0:
            assert second_done.wait(60)
        second_done.set()
        return item, os.getpid()

    items, processes = zip(*ordered_map(work, range(20), 2), strict=True)
    assert items == tuple(range(20))
    assert len(set(processes) - {os.getpid()}) == 2


def test_a_dead_worker_is_an_error():
    results = ordered_map(lambda item: os._exit(3) if item == 5 else item, range(20), 2)
    assert [next(results) for _ in range(5)] == list(range(5))
    with pytest.raises(TreefoldError, match=r"a worker process died \(exit status 3\)"):
        next(results)


def test_an_error_in_a_worker_is_raised_in_its_place():
    results = ordered_map(lambda item: 1 / item, [1, 0, 2], 2)
    assert next(results) == 1
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_closing_stops_the_workers_and_the_reading():
    items = iter(range(1000))
    results = ordered_map(lambda _: os.getpid(), items, 2)
    worker = next(results)
    results.close()
    assert next(items) < 10
    assert worker not in [child.pid for child in multiprocessing.active_children()]
