"""One linear scorer per label. The naive Bayes filters and the classifiers both have this form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from treefold_reference.window.features import EACH, SPAN, atoms_of, is_per_daughter
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Atom, Learned, Settings, Template

WEIGHT_BITS = 8
LARGEST_WEIGHT = 127


@dataclass(frozen=True)
class Window:
    """A candidate in its context. `first` and `last` index the padded `columns`."""

    columns: Mapping[str, Sequence[str]]
    first: int
    last: int
    span: Mapping[str, str]  # `rhs` and `rule`, with spaces between their symbols

    def values(self, atoms: Sequence[Atom], daughter: int = 0) -> list[str]:
        places = {"b": self.first, "e": self.last, EACH: self.first + daughter}
        return [
            self.span[name] if anchor == SPAN else self.columns[name][places[anchor] + offset]
            for name, anchor, offset in atoms
        ]


@dataclass
class LinearModel:
    """log odds(label | candidate) = bias[label] + the weights of the features that fire."""

    templates: Sequence[Template]
    labels: Sequence[str]
    values: Sequence[str]  # value n is values[n - 1]
    features: np.ndarray  # (features, 2 + most atoms): label, template, its values, then zeros
    weights: np.ndarray  # (features,) on the grid of WEIGHT_BITS
    biases: np.ndarray  # (labels,) on the same grid

    def log_odds(self, window: Window, labels: Sequence[str]) -> dict[str, float]:
        values = window.values(self._atoms)
        fired = [table.get(pick(values)) for pick, table in self._once]
        for template, table in self._per_daughter:
            for daughter in range(window.last - window.first + 1):
                fired.append(table.get(tuple(window.values(template, daughter))))
        known = [weights for weights in fired if weights]
        return {
            label: self._bias[label] + sum([weights.get(label, 0.0) for weights in known])
            for label in labels
        }

    @cached_property
    def _atoms(self) -> Sequence[Atom]:
        return atoms_of(self.templates)

    @cached_property
    def _bias(self) -> dict[str, float]:
        return dict(zip(self.labels, self.biases.tolist(), strict=True))

    @cached_property
    def _tables(self) -> list[dict[Any, dict[str, float]]]:
        """For each template, the weights by label of each tuple of values."""
        tables: list[dict[Any, dict[str, float]]] = [{} for _ in self.templates]
        for row, weight in zip(self.features.tolist(), self.weights.tolist(), strict=True):
            label, template, *numbers = row
            values = tuple(self.values[number - 1] for number in numbers if number)
            tables[template].setdefault(values, {})[self.labels[label]] = weight
        return tables

    @cached_property
    def _once(self) -> list[tuple[Any, dict[Any, dict[str, float]]]]:
        """The templates that fire once: how to pick their values from all atoms', and a table."""
        result = []
        for template, table in zip(self.templates, self._tables, strict=True):
            if not is_per_daughter(template):
                pick = itemgetter(*(self._atoms.index(atom) for atom in template))
                # With one index, itemgetter gives the bare value.
                bare = len(template) == 1
                result.append((pick, {k[0]: v for k, v in table.items()} if bare else table))
        return result

    @cached_property
    def _per_daughter(self) -> list[tuple[Template, dict[Any, dict[str, float]]]]:
        pairs = zip(self.templates, self._tables, strict=True)
        return [(template, table) for template, table in pairs if is_per_daughter(template)]

    @property
    def of_daughters(self) -> np.ndarray:
        """Which features fire once for each daughter."""
        return np.array([is_per_daughter(each) for each in self.templates])[self.features[:, 1]]

    @property
    def whole_weights(self) -> np.ndarray:
        """The weights as they are stored: in steps of the grid."""
        return (self.weights * 2**WEIGHT_BITS).astype(np.int16)

    def save(self, model: ModelFile, name: str) -> None:
        """Store all but the templates and labels, which belong in the manifest.

        The graph looks the daughters' features up apart from the others. Their weights are
        therefore an array of their own, which the file can share with the graph.
        """
        late, weights = self.of_daughters, self.whole_weights
        features = np.concatenate([self.features[~late], self.features[late]])
        model.add_strings(f"window/{name}/values", self.values)
        # Column by column, the table compresses to half the size.
        model.add_array(f"window/{name}/features", np.asfortranarray(features, np.int32))
        model.add_array(f"window/{name}/weights", weights[~late])
        model.add_array(f"window/{name}/daughter_weights", weights[late])
        model.add_array(f"window/{name}/biases", (self.biases * 2**WEIGHT_BITS).astype(np.int16))

    @classmethod
    def load(cls, model: ModelFile, name: str) -> "LinearModel":
        """`name` is `filter` or `classifier`."""
        settings, features = (
            model.settings(Settings, "settings"),
            model.array(f"window/{name}/features"),
        )
        parts = [model.array(f"window/{name}/{part}") for part in ("weights", "daughter_weights")]
        weights = np.concatenate(parts)
        return cls(
            settings.filter_templates if name == "filter" else settings.classifier_templates,
            model.settings(Learned, "window").labels,
            model.strings(f"window/{name}/values"),
            features,
            weights / 2**WEIGHT_BITS,
            model.array(f"window/{name}/biases") / 2**WEIGHT_BITS,
        )
