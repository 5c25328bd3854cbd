"""An attention layer as it is trained. `attention` describes it."""

from collections.abc import Sequence

import numpy as np

from treefold_reference.neural.attention import LOGIT_UNITS, Attention, distance_columns
from treefold_reference.neural.integer import Quantisation, factor_steps, quantise_layer_to
from treefold_reference.neural.network import Forward, Network
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Tape, Value
from treefold_trees.settings.encoders import ATTENTION_WINDOW

_FARTHEST = 20
_LOWEST_LOGIT = -30  # far smaller weights would be subnormal, and slow every product
_FINEST_SHIFT = 10  # with a finer one, float32 could not hold a logit with its bias
_LARGEST_BIAS = 4095


def windows_by_length(lengths: Sequence[int]) -> list[np.ndarray]:
    """For each length that occurs, the (windows, length) rows of the tokens that see each other."""
    firsts: dict[int, list[int]] = {}
    end = 0
    for length in lengths:
        start, end = end, end + length
        for first in range(start, end, ATTENTION_WINDOW):
            firsts.setdefault(min(end - first, ATTENTION_WINDOW), []).append(first)
    return [np.add.outer(each, range(length)) for length, each in firsts.items()]


class TrainableAttention:
    """Reads the layer `source`. Layers that read what it gives call that `output`."""

    def __init__(self, network: Network, name: str, source: str, heads: int) -> None:
        self._name, self.output = name, f"{name}/attended"
        width = network.widths[self.output] = network.widths[source]
        network.add_layer(f"{name}/project", [source], 3 * width)
        # At first each head prefers near tokens, and each half as much as the one before.
        slopes = 0.5 ** np.arange(1, heads + 1)
        distances = np.abs(np.arange(-_FARTHEST, _FARTHEST + 1))
        network.parameters[f"{name}/logits"] = -np.outer(slopes, distances).astype(np.float32)
        network.tables.append(f"{name}/logits")

    def attend(self, forward: Forward, tokens: Value, windows: Sequence[np.ndarray]) -> Value:
        projected = forward.affine(f"{self._name}/project", [tokens])
        biases = forward.parameter(f"{self._name}/logits")
        attended = _attention(forward.tape, projected, biases, windows)
        forward.activations[f"{self._name}/project"] = projected.data
        forward.activations[self.output] = attended.data
        return attended

    def save(self, quantiser: Quantiser) -> None:
        parameters, project = quantiser.network.parameters, f"{self._name}/project"
        biases = parameters[f"{self._name}/logits"]
        heads = len(biases)
        peaks = np.abs(quantiser.activations[project]).max(axis=0)
        queries, keys, values = peaks.reshape(3, heads, -1)
        scale = LOGIT_UNITS / queries.shape[1] ** 0.5
        query_steps, key_steps, shifts = factor_steps(queries, keys, scale, _FINEST_SHIFT)
        attended = quantiser.quantisations[self.output] = Quantisation.of_peaks(values.ravel())
        steps = np.concatenate([query_steps.ravel(), key_steps.ravel(), attended.step])
        layer = quantise_layer_to(
            parameters[f"{project}/weights"],
            parameters[f"{project}/bias"],
            quantiser.inputs(project),
            Quantisation.signed(steps),
        )
        whole = np.rint(biases * LOGIT_UNITS).clip(-_LARGEST_BIAS, _LARGEST_BIAS).astype(np.int16)
        Attention(layer, shifts.astype(np.int8), whole).save(quantiser.model, self._name)


def _attention(tape: Tape, projected: Value, biases: Value, windows: Sequence[np.ndarray]) -> Value:
    """softmax(Q Kᵀ / √d + biases) V for each head. Windows of one length are taken together."""
    heads, distances = biases.data.shape
    parts = projected.data.reshape(len(projected.data), 3, heads, -1)
    scale = parts.shape[3] ** -0.5
    attended = np.empty_like(parts[:, 0])
    kept = []
    for rows in windows:
        queries, keys, values = parts[rows].transpose(2, 0, 3, 1, 4)
        columns = distance_columns(rows.shape[1], distances // 2)
        logits = queries @ keys.mT * scale + biases.data[:, columns]
        logits -= logits.max(axis=3, keepdims=True)
        shares = np.exp(np.maximum(logits, _LOWEST_LOGIT))
        shares /= shares.sum(axis=3, keepdims=True)
        attended[rows] = (shares @ values).swapaxes(1, 2)
        kept.append((rows, columns, queries, keys, values, shares))

    def backward(gradient: np.ndarray) -> None:
        of_parts, of_biases = np.empty_like(parts), np.zeros_like(biases.data)
        for rows, columns, queries, keys, values, shares in kept:
            of_outputs = gradient.reshape(attended.shape)[rows].swapaxes(1, 2)
            of_logits = shares * (of_outputs @ values.mT)
            of_logits -= shares * of_logits.sum(axis=3, keepdims=True)
            for head, of_head in enumerate(of_logits.sum(axis=0)):
                of_biases[head] += np.bincount(columns.ravel(), of_head.ravel(), distances)
            of_logits *= scale
            of_parts[rows, 0] = (of_logits @ keys).swapaxes(1, 2)
            of_parts[rows, 1] = (of_logits.mT @ queries).swapaxes(1, 2)
            of_parts[rows, 2] = (shares.mT @ of_outputs).swapaxes(1, 2)
        projected.accumulate(of_parts.reshape(projected.data.shape))
        biases.accumulate(of_biases)

    return tape.record(attended.reshape(len(attended), -1), backward)
