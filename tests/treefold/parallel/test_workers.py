import multiprocessing
import os
import sys
import warnings

import pytest

from treefold import TreefoldError
from treefold._parallel.workers import ordered_map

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


def test_warnings_come_back_with_their_result():
    def work(item):
        if item == 2:
            warnings.warn("about two", RuntimeWarning, stacklevel=1)
        return item

    results = ordered_map(work, range(4), 2)
    with warnings.catch_warnings(record=True) as caught:
        assert (next(results), next(results), caught) == (0, 1, [])
    with pytest.warns(RuntimeWarning, match="about two"):
        assert next(results) == 2
    results.close()


def test_a_daemonic_process_does_the_work_itself():
    def child(connection):
        with pytest.warns(UserWarning, match="daemonic process"):
            results = list(ordered_map(abs, [-1, -2], 2))
        connection.send(results)

    near, far = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=child, args=[far], daemon=True)
    process.start()
    process.join(60)
    assert near.poll() and near.recv() == [1, 2]
