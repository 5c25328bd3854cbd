"""Adam (Kingma and Ba 2015) with decoupled weight decay."""

from collections.abc import Mapping

import numpy as np

_MEAN_DECAY, _SQUARE_DECAY, _EPSILON = 0.9, 0.99, 1e-6


class Adam:
    """Updates `parameters` in place. `moments` and `steps` are all the state that it has."""

    def __init__(self, parameters: Mapping[str, np.ndarray], weight_decay: float) -> None:
        self.parameters = parameters
        self.moments = {
            name: np.zeros((2, *array.shape), array.dtype) for name, array in parameters.items()
        }
        self.steps = 0
        self._weight_decay = weight_decay

    def update(
        self, name: str, rows: np.ndarray | slice, gradient: np.ndarray, rate: float
    ) -> None:
        """Move the given rows alone: most rows of an embedding table are not in a batch."""
        means, squares = self.moments[name]
        # The tiny term keeps the moments of dead units clear of slow subnormal numbers.
        gradient = gradient + 1e-15
        means[rows] = mean = _MEAN_DECAY * means[rows] + (1 - _MEAN_DECAY) * gradient
        squares[rows] = square = _SQUARE_DECAY * squares[rows] + (1 - _SQUARE_DECAY) * gradient**2
        correction = (1 - _SQUARE_DECAY**self.steps) ** 0.5 / (1 - _MEAN_DECAY**self.steps)
        step = mean * (rate * correction) / (np.sqrt(square) + _EPSILON)
        array = self.parameters[name]
        array[rows] = array[rows] * (1 - rate * self._weight_decay) - step
