"""Updates for dense networks, with decoupled weight decay.

Hidden weight matrices follow Muon (Jordan et al. 2024): momentum, with all its singular values
brought near 1. Everything else follows Adam (Kingma and Ba 2015).
"""

from collections.abc import Mapping

import numpy as np

_MEAN_DECAY, _SQUARE_DECAY, _EPSILON = 0.9, 0.99, 1e-6
_NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)
_NEWTON_SCHULZ_STEPS = 4
_ADAM_STEP_SIZE = 0.2  # the typical size of an entry of Adam's step, which Muon's is scaled to
_TINY = 1e-15  # added to gradients, it keeps the moments of dead units clear of slow subnormals


class Optimiser:
    """Updates `parameters` in place. `moments` and `steps` are all the state that it has."""

    def __init__(self, parameters: Mapping[str, np.ndarray], weight_decay: float) -> None:
        self.parameters = parameters
        self.moments = {
            name: np.zeros((2, *array.shape), array.dtype) for name, array in parameters.items()
        }
        self.steps = 0
        self._weight_decay = weight_decay

    def adam(self, name: str, rows: np.ndarray | slice, gradient: np.ndarray, rate: float) -> None:
        """Move the given rows alone: most rows of an embedding table are not in a batch."""
        means, squares = self.moments[name]
        gradient = gradient + _TINY
        means[rows] = mean = _MEAN_DECAY * means[rows] + (1 - _MEAN_DECAY) * gradient
        squares[rows] = square = _SQUARE_DECAY * squares[rows] + (1 - _SQUARE_DECAY) * gradient**2
        correction = (1 - _SQUARE_DECAY**self.steps) ** 0.5 / (1 - _MEAN_DECAY**self.steps)
        self._move(name, rows, mean * correction / (np.sqrt(square) + _EPSILON), rate)

    def muon(self, name: str, gradient: np.ndarray, rate: float) -> None:
        momentum = self.moments[name][0]
        momentum *= _MEAN_DECAY
        momentum += gradient + _TINY
        step = gradient + _MEAN_DECAY * momentum
        step /= np.linalg.norm(step)
        step = _orthogonalised(step) if len(step) >= step.shape[1] else _orthogonalised(step.T).T
        self._move(name, slice(None), step * (_ADAM_STEP_SIZE * max(step.shape) ** 0.5), rate)

    def _move(self, name: str, rows: np.ndarray | slice, step: np.ndarray, rate: float) -> None:
        array = self.parameters[name]
        array[rows] = array[rows] * (1 - rate * self._weight_decay) - rate * step


def _orthogonalised(matrix: np.ndarray) -> np.ndarray:
    """The work grows with the cube of the columns, so there should be no more than rows."""
    linear, cubic, quintic = _NEWTON_SCHULZ
    identity = np.eye(matrix.shape[1], dtype=matrix.dtype)
    for _ in range(_NEWTON_SCHULZ_STEPS):
        gram = matrix.T @ matrix
        matrix = matrix @ (linear * identity + cubic * gram + quintic * (gram @ gram))
    return matrix
