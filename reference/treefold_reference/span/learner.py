"""The span parser as one differentiable network. `scorer` describes it."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from treefold_reference.neural.forms import Hints
from treefold_reference.neural.integer import ZERO_BYTE, Quantisation, quantise_layer_to
from treefold_reference.neural.learners import EncoderMaker, Recipe, TaggerLearner
from treefold_reference.neural.losses import NO_TARGET, logistic_loss, softmax_loss
from treefold_reference.neural.network import Forward
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.neural.training_data import Example, TrainingData
from treefold_reference.span.chains import chains_of, root_label, with_chains
from treefold_trees.settings.span import GIVEN_ROOT, GIVEN_TAG, SpanSettings

_HINTED_SHARE = 0.08  # of sentences, for each hint
_INSIDE_FACTOR = 0.125  # keeps the sum over a span's words as small as the terms of its ends
_FUNCTION_WEIGHT = 0.5
_PRIOR_LOG_ODDS = -3.0  # few spans are phrases
_CALIBRATION_STRIDE = 7


class _Layout(NamedTuple):
    """A batch's fenceposts, the gaps before, between and after its tokens, and its spans."""

    around: np.ndarray  # (fenceposts, 2) the tokens on each side, from 1; 0 is the boundary
    starts: np.ndarray  # (spans,) fenceposts
    ends: np.ndarray
    targets: np.ndarray  # (spans,) the probability that each is a phrase
    gold: np.ndarray  # (phrases,) spans
    labels: list[str]  # of the phrases


class SpanLearner(TaggerLearner):
    def __init__(
        self,
        settings: SpanSettings,
        make_encoder: EncoderMaker,
        data: TrainingData,
        recipe: Recipe,
        seed: int,
    ) -> None:
        self.settings = settings = with_chains(settings, data.gold)
        tags = sorted({tag for example in data.gold for tag in example.tags})
        roots = sorted(set(filter(None, map(root_label, data.gold))))
        hints = {GIVEN_TAG: tags, GIVEN_ROOT: roots}
        super().__init__("tagger", make_encoder, tags, data, recipe, seed, hints)
        self._chains = {each: place for place, each in enumerate(settings.chains)}
        self._functions = {each: place for place, (_, each) in enumerate(settings.functions)}
        self._plain_of = np.array([plain for plain, _ in settings.functions])

        network, token = self.network, self.encoder.output
        network.add_layer("span/terms", [token] * 2, 3 * settings.span_width, gain=0.5)
        classes = len(settings.length_limits) + 1
        network.add_table("span/lengths", classes, settings.span_width, spread=0.1)
        network.widths["span/hidden"] = settings.span_width
        network.add_layer("span/output", ["span/hidden"], 1)
        network.parameters["span/output/bias"][:] = _PRIOR_LOG_ODDS
        network.add_layer("label/hidden", [*[token] * 4, "span/hidden"], settings.label_width)
        network.add_layer("label/output", ["label/hidden"], len(settings.chains))
        network.add_layer("label/functions", ["label/hidden"], len(settings.functions))

    def hints(self, batch: Sequence[Example], rng: np.random.Generator | None) -> Hints:
        """Now and then the network is told the tags or the root, so that it learns to obey."""
        if rng is None:
            return ()
        tags: list[str | None] = []
        roots: list[str | None] = []
        for example, told in zip(batch, rng.random((len(batch), 2)) < _HINTED_SHARE, strict=True):
            count = len(example.words)
            tags += example.tags if told[0] else [None] * count
            roots += [root_label(example) if told[1] else None] * count
        return tags, roots

    def loss(self, forward: Forward, encoding: Value, batch: Sequence[Example]) -> float:
        """Each span is a phrase or not on its own, so training needs no search."""
        tape, layout = forward.tape, self._layout(batch)
        hidden = self._span_hidden(forward, encoding, layout)
        loss = super().loss(forward, encoding, batch)
        loss += logistic_loss(forward.affine("span/output", [hidden]), layout.targets)

        corners = [
            layout.around[layout.starts[layout.gold]],
            layout.around[layout.ends[layout.gold]],
        ]
        inputs = [tape.rows(encoding, np.hstack(corners)), tape.rows(hidden, layout.gold)]
        phrases = [forward.hidden("label/hidden", inputs, self.recipe.dropout)]
        pairs = list(map(chains_of, layout.labels))
        plain = np.array([self._chains.get(each, NO_TARGET) for each, _ in pairs], dtype=int)
        full = np.array([self._functions.get(each, NO_TARGET) for _, each in pairs], dtype=int)
        loss += softmax_loss(forward.affine("label/output", phrases), plain)
        # Function tags are chosen once the chain is known.
        allowed = self._plain_of == np.maximum(plain, 0)[:, None]
        scores = forward.affine("label/functions", phrases)
        return loss + softmax_loss(scores, full, allowed, _FUNCTION_WEIGHT)

    def quantise_layers(self, quantiser: Quantiser) -> None:
        """All the terms of a hidden unit get one step, so that their bytes can be added."""
        super().quantise_layers(quantiser)
        parameters, width = self.network.parameters, self.settings.span_width
        factors = np.repeat([1, 1, _INSIDE_FACTOR], width)
        terms = np.abs(quantiser.activations["span/terms"] * factors).reshape(-1, width)
        lengths = parameters["span/lengths"]
        largest_term = np.maximum(terms.max(axis=0), np.abs(lengths).max(axis=0))
        peaks = np.quantile(quantiser.activations["span/hidden"], 0.9999, axis=0)
        step = np.maximum(largest_term / (ZERO_BYTE - 1), peaks / 255)
        signed = Quantisation(step, np.full(width, ZERO_BYTE))
        weights, bias = (parameters[f"span/terms/{part}"] * factors for part in ("weights", "bias"))
        layer = quantise_layer_to(
            weights, bias, quantiser.inputs("span/terms"), Quantisation.join([signed] * 3)
        )
        layer.save(quantiser.model, "span/terms")
        quantiser.model.add_array("span/lengths", signed.encode(lengths))
        quantiser.quantisations["span/hidden"] = Quantisation(step, np.zeros(width))
        for name in ("span/output", "label/hidden", "label/output", "label/functions"):
            quantiser.layer(name)
        quantiser.model.add_settings("span", self.settings)

    def _span_hidden(self, forward: Forward, encoding: Value, layout: _Layout) -> Value:
        tape, width, posts = forward.tape, self.settings.span_width, len(layout.around)
        terms = forward.affine("span/terms", [tape.rows(encoding, layout.around)])
        left, right, inside = (
            tape.block(terms, slice(None), slice(part * width, (part + 1) * width))
            for part in range(3)
        )
        so_far = tape.running_sum(inside)
        stacked = tape.vstack(
            tape.add(left, so_far, -_INSIDE_FACTOR),
            tape.add(right, so_far, _INSIDE_FACTOR),
            forward.parameter("span/lengths"),
        )
        classes = np.searchsorted(self.settings.length_limits, layout.ends - layout.starts)
        rows = np.stack([layout.starts, posts + layout.ends, 2 * posts + classes], axis=1)
        hidden = tape.relu(tape.summed_rows(stacked, rows))
        forward.activations["span/terms"] = terms.data
        forward.activations["span/hidden"] = hidden.data[::_CALIBRATION_STRIDE]
        return hidden

    def _layout(self, batch: Sequence[Example]) -> _Layout:
        """Spans are ordered by start, then by end. None is longer than the parser's pieces."""
        longest = self.settings.longest_piece
        lengths = np.array([len(example.words) for example in batch])
        first_posts = (lengths + 1).cumsum() - (lengths + 1)
        sentences = np.arange(len(batch)).repeat(lengths + 1)
        posts = np.arange(len(sentences))
        before = posts - first_posts[sentences]
        after = lengths[sentences] - before
        previous = posts - sentences
        around = np.stack([previous * (before > 0), (previous + 1) * (after > 0)], axis=1)
        counts = np.minimum(after, longest)
        first_spans = counts.cumsum() - counts
        starts = posts.repeat(counts)
        ends = starts + 1 + np.arange(len(starts)) - first_spans[starts]
        phrases = [
            (first + start, end - start, label)
            for first, example in zip(first_posts.tolist(), batch, strict=True)
            for start, end, label in example.spans
            if end - start <= longest
        ]
        opening, widths = (np.array([each[i] for each in phrases], dtype=int) for i in range(2))
        gold = first_spans[opening] + widths - 1
        targets = np.zeros(len(starts), np.float32)
        targets[gold] = 1
        soft_targets = [example.soft_targets for example in batch]
        numbers = np.fromiter(chain.from_iterable(chain.from_iterable(soft_targets)), dtype=int)
        start, end, percent = numbers.reshape(-1, 3).T
        opening = first_posts.repeat(list(map(len, soft_targets))) + start
        targets[first_spans[opening] + end - start - 1] = percent / 100
        return _Layout(around, starts, ends, targets, gold, [label for *_, label in phrases])
