"""The span scorer as it is trained. `scorer` describes it."""

import numpy as np

from treefold_reference.neural.integer import ZERO_BYTE, Quantisation, quantise_layer_to
from treefold_reference.neural.network import Forward, Network
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.span.layout import Layout
from treefold_trees.settings.span import SpanSettings

_INSIDE_FACTOR = 0.125  # keeps the sum over a span's words as small as the terms of its ends
_PRIOR_LOG_ODDS = -3.0  # few spans are phrases
_CALIBRATION_STRIDE = 7


class TrainableScorer:
    def __init__(self, network: Network, token: str, settings: SpanSettings) -> None:
        self._settings = settings
        network.add_layer("span/terms", [token] * 2, 3 * settings.span_width, gain=0.5)
        classes = len(settings.length_limits) + 1
        network.add_table("span/lengths", classes, settings.span_width, spread=0.1)
        network.widths["span/hidden"] = settings.span_width
        network.add_layer("span/output", ["span/hidden"], 1)
        network.parameters["span/output/bias"][:] = _PRIOR_LOG_ODDS

    def scores(self, forward: Forward, around: Value, layout: Layout) -> tuple[Value, Value]:
        """Each span's log odds, and the hidden vectors of those that are phrases."""
        tape, posts = forward.tape, len(layout.around)
        terms = forward.affine("span/terms", [around])
        left, right, inside = tape.hsplit(terms, 3)
        so_far = tape.running_sum(inside)
        stacked = tape.vstack(
            tape.add(left, so_far, -_INSIDE_FACTOR),
            tape.add(right, so_far, _INSIDE_FACTOR),
            forward.parameter("span/lengths"),
        )
        classes = np.searchsorted(self._settings.length_limits, layout.ends - layout.starts)
        rows = np.stack([layout.starts, posts + layout.ends, 2 * posts + classes], axis=1)
        hidden = tape.relu(tape.summed_rows(stacked, rows))
        forward.activations["span/terms"] = terms.data
        forward.activations["span/hidden"] = hidden.data[::_CALIBRATION_STRIDE]
        return forward.affine("span/output", [hidden]), tape.rows(hidden, layout.gold)

    def save(self, quantiser: Quantiser) -> None:
        """All the terms of a hidden unit get one step, so that their bytes can be added."""
        parameters, width = quantiser.network.parameters, self._settings.span_width
        factors = np.repeat([1, 1, _INSIDE_FACTOR], width)
        terms = np.abs(quantiser.activations["span/terms"] * factors).reshape(-1, width)
        lengths = parameters["span/lengths"]
        largest_term = np.maximum(terms.max(axis=0), np.abs(lengths).max(axis=0))
        peaks = np.quantile(quantiser.activations["span/hidden"], 0.9999, axis=0)
        step = np.maximum(largest_term / (ZERO_BYTE - 1), peaks / 255)
        weights, bias = (parameters[f"span/terms/{part}"] * factors for part in ("weights", "bias"))
        inputs, outputs = quantiser.inputs("span/terms"), Quantisation.signed(np.tile(step, 3))
        quantise_layer_to(weights, bias, inputs, outputs).save(quantiser.model, "span/terms")
        quantiser.model.add_array("span/lengths", Quantisation.signed(step).encode(lengths))
        quantiser.quantisations["span/hidden"] = Quantisation(step, np.zeros(width))
        quantiser.layer("span/output")
