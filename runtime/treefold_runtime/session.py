"""One graph of a model, run by onnxruntime."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

import numpy as np

from treefold_runtime.forking import Session
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Hardware
from treefold_trees.model.file import ModelFile

# Some builds of onnxruntime report usage over the network unless told not to before they load.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import onnxruntime

# On Windows it reports through the system's event tracing, which the variable does not stop.
onnxruntime.disable_telemetry_events()

_FATAL_ONLY = 4
_DEFAULT = Hardware()
_hardware = ContextVar("hardware", default=_DEFAULT)

# glibc keeps freed blocks only up to the size of the largest that it has seen freed. Showing it one
# of 31 MB, never touched, saves faulting every batch's arrays in afresh: 5% of the time at beam 1.
np.empty(31 << 20, dtype=np.uint8)


@contextmanager
def running_on(hardware: Hardware) -> Iterator[None]:
    """Scorers that are made in this block keep this hardware."""
    available = onnxruntime.get_available_providers()
    for provider in hardware.providers:
        if provider not in available:
            raise InputError(
                f"onnxruntime has no provider {provider!r} here; it has {', '.join(available)}"
            )
    token = _hardware.set(hardware)
    try:
        yield
    finally:
        _hardware.reset(token)


def _new_session(model: ModelFile, name: str, hardware: Hardware) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = hardware.threads, 1
    # Each graph has threads of its own, which would spin while the next graph needs the cores.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    options.log_severity_level = _FATAL_ONLY
    # Plans are cached per input shape, and our shapes never repeat: the cache would only grow.
    options.enable_mem_pattern = False
    graph = model.graph(name)
    try:
        session = onnxruntime.InferenceSession(graph, options, providers=list(hardware.providers))
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise model.damaged(f"onnxruntime cannot load {name}.onnx: {_first_line(error)}") from error
    session._model_bytes = None  # a second copy of the weights, for other providers
    session.disable_fallback()
    return session


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]


class Scorer:
    """Call it with the graph's inputs by name. Threads may share it, and a process may fork."""

    def __init__(self, model: ModelFile, name: str) -> None:
        hardware = _hardware.get()
        make = partial(_new_session, model, name, hardware)
        self._session = Session(make, has_threads=hardware != _DEFAULT)
        self._outputs = self._session.outputs

    def __call__(self, **inputs: np.ndarray) -> np.ndarray:
        """The graph's first output."""
        return self._session.run(self._outputs[:1], inputs)[0]

    def outputs(self, **inputs: np.ndarray) -> list[np.ndarray]:
        """All outputs, in the graph's order."""
        return self._session.run(self._outputs, inputs)

    def in_blocks(self, rows: int, **inputs: np.ndarray) -> np.ndarray:
        """The first output, `rows` rows at a time, so that intermediate values stay in cache."""
        count = len(next(iter(inputs.values())))
        if count <= rows:
            return self(**inputs)
        return np.concatenate(
            [
                self(**{name: array[first : first + rows] for name, array in inputs.items()})
                for first in range(0, count, rows)
            ]
        )
