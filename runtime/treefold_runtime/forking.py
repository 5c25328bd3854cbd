"""Making onnxruntime safe to fork.

A forked child has only the thread that forked. A lock that any other held at that moment stays
locked, and a thread that is waited for never ends. So a fork waits until none of the program's
threads is inside onnxruntime, and the child gives up every session with threads of its own.
"""

import ctypes
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from weakref import WeakSet

_with_threads: WeakSet["Session"] = WeakSet()
_locks: WeakSet[Any] = WeakSet()  # one for each thread
_joining = threading.RLock()  # guards `_locks`, and is held throughout a fork
_held: list[Any] = []


class _ThisThread(threading.local):
    """Each thread has its own lock, so threads wait for a fork but never for each other."""

    def __init__(self) -> None:
        self.no_fork = threading.RLock()
        with _joining:
            _locks.add(self.no_fork)


_this_thread = _ThisThread()


class Session:
    """An onnxruntime session, which a forked child makes again if it needs to."""

    def __init__(self, make: Callable[[], Any], *, has_threads: bool) -> None:
        self._make = make
        with _this_thread.no_fork:
            self._session = make()
            if has_threads:
                _with_threads.add(self)
        self.outputs = [output.name for output in self._session.get_outputs()]

    def run(self, outputs: Sequence[str], inputs: Mapping[str, Any]) -> list[Any]:
        with _this_thread.no_fork:
            if self._session is None:
                self._session = self._make()
            return self._session.run(outputs, inputs)

    def abandon(self) -> None:
        # Freeing it would wait for its threads, so it must outlast even the interpreter's exit.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._session))
        self._session = None


def _hold_threads() -> None:
    _joining.acquire()
    for lock in list(_locks):
        lock.acquire()
        _held.append(lock)


def _release_threads() -> None:
    while _held:
        _held.pop().release()
    _joining.release()


def _start_child() -> None:
    for session in _with_threads:
        session.abandon()
    _release_threads()


if hasattr(os, "register_at_fork"):  # Windows cannot fork
    os.register_at_fork(
        before=_hold_threads, after_in_parent=_release_threads, after_in_child=_start_child
    )
