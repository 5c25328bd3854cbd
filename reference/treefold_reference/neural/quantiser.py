"""Saving a trained network in integers."""

from collections.abc import Mapping, Sequence

import numpy as np

from treefold_reference.neural.integer import (
    Quantisation,
    quantise_hidden_layer,
    quantise_output_layer,
)
from treefold_reference.neural.network import Network, Pass
from treefold_trees.model.file import ModelFile


class Quantiser:
    """Scales are chosen to fit the sample `activations`. Quantise a layer after what it reads.

    A layer that has a sample in `layer_inputs` is rounded so as to keep its outputs on those.
    """

    def __init__(
        self,
        network: Network,
        activations: Mapping[str, np.ndarray],
        model: ModelFile,
        layer_inputs: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        self.network, self.activations, self.model = network, activations, model
        self.quantisations: dict[str, Quantisation] = {}
        self._layer_inputs = layer_inputs or {}

    @classmethod
    def calibrated(cls, network: Network, passes: Sequence[Pass], model: ModelFile) -> "Quantiser":
        activations = {
            name: np.vstack([each.activations[name] for each in passes])
            for name in passes[0].activations
        }
        inputs = {
            name: np.vstack([np.hstack(each.layer_inputs[name]) for each in passes])
            for name in passes[0].layer_inputs
        }
        return cls(network, activations, model, inputs)

    def everything(self) -> None:
        for name in self.network.tables:
            self.table(name, self.network.parameters[name])
        for name in self.network.layers:
            self.layer(name)

    def table(self, name: str, table: np.ndarray) -> None:
        self.quantisations[name] = Quantisation.of_table(table)
        self.model.add_array(name, self.quantisations[name].encode(table))

    def inputs(self, layer: str) -> Quantisation:
        parts = [self.quantisations[source] for source in self.network.layers[layer]]
        return Quantisation.join(parts)._replace(sample=self._layer_inputs.get(layer))

    def layer(self, name: str) -> None:
        parameters = self.network.parameters
        weights, bias = parameters[f"{name}/weights"], parameters[f"{name}/bias"]
        weights = weights + self.network.shortcuts.get(name, 0)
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
