"""Saving a trained network in integers."""

from collections.abc import Mapping

import numpy as np

from treefold_reference.neural.integer import (
    Quantisation,
    quantise_hidden_layer,
    quantise_output_layer,
)
from treefold_reference.neural.network import Network
from treefold_trees.model.file import ModelFile


class Quantiser:
    """Scales are chosen to fit the sample `activations`. Round a layer after what it reads.

    If `centred`, biases are corrected so that rounding leaves each output's average as it was.
    """

    def __init__(
        self,
        network: Network,
        activations: Mapping[str, np.ndarray],
        model: ModelFile,
        centred: bool = False,
    ) -> None:
        self._means = {
            name: each.mean(axis=0) for name, each in activations.items() if centred and len(each)
        }
        self.network, self.activations, self.model = network, activations, model
        self.quantisations: dict[str, Quantisation] = {}

    def everything(self) -> None:
        for name in self.network.tables:
            self.table(name)
        for name in self.network.layers:
            self.layer(name)

    def table(self, name: str) -> None:
        table = self.network.parameters[name]
        self.quantisations[name] = Quantisation.of_table(table)
        self.model.add_array(name, self.quantisations[name].encode(table))

    def inputs(self, layer: str) -> Quantisation:
        sources = self.network.layers[layer]
        return Quantisation.join(
            [self.quantisations[s]._replace(mean=self._means.get(s)) for s in sources]
        )

    def layer(self, name: str) -> None:
        parameters = self.network.parameters
        weights, bias = parameters[f"{name}/weights"], parameters[f"{name}/bias"]
        if name in self.network.shortcuts:
            weights = weights + np.eye(
                len(weights), weights.shape[1], -self.network.shortcuts[name]
            )
        if name in self.activations:
            peaks = self.activations[name].max(axis=0, initial=0)
            layer, self.quantisations[name] = quantise_hidden_layer(
                weights, bias, self.inputs(name), peaks
            )
        else:
            layer = quantise_output_layer(weights, bias, self.inputs(name))
        layer.save(self.model, name)
        self.boundary(name)

    def boundary(self, name: str) -> None:
        if (row := self.network.parameters.get(f"{name}/boundary")) is not None:
            self.model.add_array(f"{name}/boundary", self.quantisations[name].encode(row))
