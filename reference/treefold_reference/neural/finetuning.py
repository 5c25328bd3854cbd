"""A pretrained encoder as it is trained, by PyTorch. `transformer` describes it."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np
import torch

from treefold_reference.neural.forms import Hints, Vocabularies, count_form
from treefold_reference.neural.integer import Quantisation
from treefold_reference.neural.learners import Recipe
from treefold_reference.neural.network import Forward, Network
from treefold_reference.neural.pretrained import Pretrained
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.neural.trainer import ExternalOptimiser
from treefold_reference.neural.training_data import TrainingData
from treefold_trees.settings.encoders import EncoderSettings
from treefold_trees.words.pieces import WordPieces

_TABLE_RATE_FACTOR = 3
_LARGEST_GRADIENT = 1.0
_STATE = "pretrained/"
_MOMENTS = ("step", "exp_avg", "exp_avg_sq")


class TrainablePretrained:
    """With `source` given, this is an `EncoderMaker`, and its own `ExternalOptimiser`.

    Word-piece vectors stay frozen: a treebank has too few of the pieces to move them together.
    """

    def __init__(
        self,
        source: Pretrained,
        network: Network,
        name: str,
        data: TrainingData,
        recipe: Recipe,
        hint_values: Mapping[str, Sequence[str]],
    ) -> None:
        settings = source.settings(list(hint_values))
        self.settings: EncoderSettings = settings
        self.external_optimiser: ExternalOptimiser | None = self
        self._source, self._name, self._recipe = source, name, recipe
        self._pieces = WordPieces(source.tokenizer_json, settings)
        self.size: Callable[[Sequence[str]], int] | None = self._piece_count
        values = [list(count_form(data.word_counts, form)) for form in settings.forms]
        values += map(list, hint_values.values())
        self.vocabularies = Vocabularies(settings.forms, settings.hints, values)
        self.output = f"{name}/encoding"
        network.widths[self.output] = settings.width
        network.add_boundary(self.output)

        self._device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self._module = source.module.to(self._device)
        self._module.get_input_embeddings().requires_grad_(False)
        for part in self._module.modules():
            if isinstance(part, torch.nn.Dropout) and part.p:
                part.p = recipe.dropout
        self._tables = [
            torch.zeros(len(each) + 1, settings.width, device=self._device, requires_grad=True)
            for each in values
        ]
        own = [each for each in self._module.parameters() if each.requires_grad]
        self._learned = [*own, *self._tables]
        self._optimiser = torch.optim.AdamW(
            [{"params": own}, {"params": self._tables}],
            betas=(0.9, 0.98),
            weight_decay=0.01,
            fused=True,
        )

    def encode(self, forward: Forward, sentences: Sequence[Sequence[str]], hints: Hints) -> Value:
        windows = list(chain.from_iterable(map(self._pieces.windows, sentences)))
        shape = len(windows), max(len(pieces) for pieces, _ in windows)
        # A piece has the rows of its token. The marks and the padding have those of none.
        pieces, owners, present = (np.zeros(shape, dtype=np.int64) for _ in range(3))
        lasts: list[int] = []
        for number, (own, ends) in enumerate(windows):
            pieces[number, : len(own)], present[number, : len(own)] = own, 1
            tokens = np.arange(len(ends)).repeat(np.diff([0, *ends]))
            owners[number, 1 : len(own) - 1] = 1 + len(lasts) + tokens
            lasts += [number * shape[1] + end for end in ends]
        rows = self.vocabularies.rows(list(chain.from_iterable(sentences)), hints)
        rows = np.pad(rows, ((1, 0), (0, 0)))[owners]
        if forward.rng is not None:
            torch.manual_seed(int(forward.rng.integers(2**62)))
        learning = forward.rng is not None
        with torch.set_grad_enabled(learning):
            states = self._states(pieces, rows, present, learning)
            encoding = states.flatten(0, 1)[lasts].float()

        def backward(gradient: np.ndarray) -> None:
            if learning:
                encoding.backward(self._tensor(gradient / self._recipe.batch_tokens))

        tokens_encoded = forward.tape.record(encoding.detach().cpu().numpy(), backward)
        bounded = forward.tape.vstack(forward.parameter(f"{self.output}/boundary"), tokens_encoded)
        forward.activations[self.output] = bounded.data
        return bounded

    def save(self, quantiser: Quantiser) -> Quantisation:
        quantisation = quantiser.quantisations[self.output] = Quantisation.of_range(
            quantiser.activations[self.output]
        )
        quantiser.boundary(self.output)
        tables = [table.detach().cpu().numpy() for table in self._tables]
        named = dict(zip(self.vocabularies.names, tables, strict=True))
        self._source.save(quantiser.model, self._name, named, quantisation)
        return quantisation

    def step(self, share_of_rate: float) -> None:
        rate = self._source.learning_rate * share_of_rate
        own, tables = self._optimiser.param_groups
        own["lr"], tables["lr"] = rate, rate * _TABLE_RATE_FACTOR
        torch.nn.utils.clip_grad_norm_(self._learned, _LARGEST_GRADIENT)
        self._optimiser.step()
        self._optimiser.zero_grad()

    def state(self) -> dict[str, np.ndarray]:
        tensors = {}
        for number, parameter in enumerate(self._learned):
            tensors[f"{_STATE}{number}"] = parameter.detach()
            for name, moment in self._optimiser.state.get(parameter, {}).items():
                tensors[f"{_STATE}{number}/{name}"] = moment
        return {name: tensor.cpu().numpy() for name, tensor in tensors.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        for number, parameter in enumerate(self._learned):
            parameter.data.copy_(self._tensor(state[f"{_STATE}{number}"]))
            if f"{_STATE}{number}/step" in state:
                self._optimiser.state[parameter] = {
                    name: self._tensor(state[f"{_STATE}{number}/{name}"]) for name in _MOMENTS
                }

    def _piece_count(self, words: Sequence[str]) -> int:
        return 2 + sum(len(self._pieces.of(word)) for word in words)

    def _states(
        self, pieces: np.ndarray, rows: np.ndarray, present: np.ndarray, learning: bool
    ) -> torch.Tensor:
        self._module.train(learning)
        vectors = self._module.get_input_embeddings()(self._tensor(pieces))
        for column, table in enumerate(self._tables):
            vectors = vectors + torch.embedding(table, self._tensor(rows[..., column]))
        halved = learning and _has_fast_bfloat16(self._device)
        with torch.autocast(self._device.type, torch.bfloat16, enabled=halved):
            result = self._module(inputs_embeds=vectors, attention_mask=self._tensor(present))
        return result.last_hidden_state

    def _tensor(self, array: np.ndarray) -> torch.Tensor:
        return torch.as_tensor(array, device=self._device)


def _has_fast_bfloat16(device: torch.device) -> bool:
    """Where it is only emulated, it is many times slower than float32."""
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    return getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
