"""Carrying the warnings of a worker to the process that gave it the work."""

import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

_thread = threading.local()
_installing = threading.Lock()


class Reply(NamedTuple):
    result: Any
    error: Exception | None
    warned: list[tuple[str, type[Warning]]]

    def unwrap(self) -> Any:
        """Warn, and then raise or return, as the work did."""
        for message, category in self.warned:
            warnings.warn(message, category, stacklevel=2)
        if self.error is not None:
            raise self.error
        return self.result


def reply_of(work: Callable[[Any], Any], item: Any) -> Reply:
    """Do the work, and hold back its warnings and its error. Threads may call this at once."""
    with _installing:
        if not isinstance(warnings.showwarning, _Diversion):
            warnings.showwarning = _Diversion(warnings.showwarning)
            # What to show is for the receiver's filters to decide.
            warnings.filterwarnings("always", category=UserWarning, module="treefold")
    warned: list[tuple[str, type[Warning]]] = []
    _thread.warned = warned
    try:
        return Reply(work(item), None, warned)
    except Exception as error:
        return Reply(None, error, warned)
    finally:
        del _thread.warned


class _Diversion:
    """`warnings.catch_warnings` would mix up the threads of a Dask worker."""

    def __init__(self, show: Callable[..., None]) -> None:
        self._show = show

    def __call__(self, message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if hasattr(_thread, "warned"):
            _thread.warned.append((str(message), category))
        else:
            self._show(message, category, *place, **more)
