"""A network in place of the maximum entropy supertagger. It sees the words alone."""

from collections.abc import Callable, Sequence

import numpy as np

from treefold_reference.ccg.features import GRID_BITS
from treefold_reference.ccg.tuned.released_network import Network
from treefold_reference.linear.grid import to_grid
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Settings

Logits = Callable[[Sequence[str]], np.ndarray]  # words to (words, categories)


def load_logits(model: ModelFile, settings: Settings) -> Logits | None:
    """None if the model has the paper's supertagger."""
    if settings.supertagger == "network":
        return Network.load(model).logits
    if settings.supertagger == "neural":
        tagger = NeuralTagger(model, "supertagger")
        return lambda words: tagger.output.scores(tagger.encoder.encode(words))
    return None


def log_softmax(logits: np.ndarray) -> np.ndarray:
    shifted = logits.astype(float) - logits.max(axis=1, keepdims=True)
    return to_grid(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)), GRID_BITS)


def likeliest(log_probabilities: np.ndarray, most: int) -> np.ndarray:
    """Rule out all but `most` categories of each word. Of equal ones, the lower numbers stay."""
    if most >= log_probabilities.shape[1]:
        return log_probabilities
    kept = log_probabilities.copy()
    rest = np.argsort(-log_probabilities, axis=1, kind="stable")[:, most:]
    np.put_along_axis(kept, rest, -np.inf, axis=1)
    return kept
