"""Loading an encoder of the BERT family with Transformers, and saving its weights as ours."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers

from treefold_reference.neural.integer import Quantisation
from treefold_reference.neural.transformer import save_transformer
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import Form, Hint, TransformerSettings
from treefold_trees.words.pieces import WordPieces

_MOST_PIECES = 8
_LONGEST_WINDOW = 256  # attention is quadratic, and few sentences are this long
_POSITIONS = "embeddings.position_embeddings.weight"
_SEGMENTS = "embeddings.token_type_embeddings.weight"


class _Block(NamedTuple):
    """Where Transformers keeps the parts of a layer."""

    layers: str
    query: str
    key: str
    value: str
    mix: str
    first_norm: str
    expand: str
    contract: str
    second_norm: str


_BERT = _Block(
    "encoder.layer",
    *("attention.self.query", "attention.self.key", "attention.self.value"),
    *("attention.output.dense", "attention.output.LayerNorm"),
    *("intermediate.dense", "output.dense", "output.LayerNorm"),
)
_DISTILBERT = _Block(
    "transformer.layer",
    *("attention.q_lin", "attention.k_lin", "attention.v_lin", "attention.out_lin"),
    *("sa_layer_norm", "ffn.lin1", "ffn.lin2", "output_layer_norm"),
)
# These number their positions from the one after the padding piece's.
_ROBERTAS = ("roberta", "xlm-roberta", "camembert")
_BLOCKS = {"bert": _BERT, "distilbert": _DISTILBERT, **dict.fromkeys(_ROBERTAS, _BERT)}


class Pretrained:
    """`name` is a model of the Hugging Face hub, or a folder. Whatever is wrong shows here."""

    def __init__(self, name: str, threads: int = 1, learning_rate: float | None = None) -> None:
        torch.set_num_threads(threads)
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        self._name = name
        config = self._config = self._load(transformers.AutoConfig)
        self._check(config)
        self.learning_rate = learning_rate or _usual_rate(config.hidden_size)
        # Dropout on attention weights costs much time on a CPU.
        config.attention_probs_dropout_prob = config.attention_dropout = 0.0
        self._tokenizer = self._load(transformers.AutoTokenizer)
        self.tokenizer_json = self._tokenizer_json()
        self.module, loading = self._load(
            transformers.AutoModel,
            config=config,
            dtype=torch.float32,
            attn_implementation="eager",  # on short sentences the fused kind is far slower
            output_loading_info=True,
        )
        if missing := sorted(key for key in loading["missing_keys"] if "pooler" not in key):
            raise self._refusal(f"its weights lack {missing[0]}")
        self.module.pooler = None
        self._first_position = config.pad_token_id + 1 if config.model_type in _ROBERTAS else 0

    def settings(self, hints: Sequence[str]) -> TransformerSettings:
        config, tokenizer = self._config, self._tokenizer
        positions = min(config.max_position_embeddings - self._first_position, _LONGEST_WINDOW)
        return TransformerSettings(
            # Many encoders ignore case, which tells a parser much.
            forms=(Form("shape", config.hidden_size, min_count=5),),
            hints=tuple(Hint(name, config.hidden_size) for name in hints),
            width=config.hidden_size,
            depth=config.num_hidden_layers,
            heads=config.num_attention_heads,
            epsilon=self.module.embeddings.LayerNorm.eps,
            window=positions - 2,
            most_pieces=min(_MOST_PIECES, positions - 2),
            opening_piece=tokenizer.cls_token_id,
            closing_piece=tokenizer.sep_token_id,
            unknown_piece=tokenizer.unk_token_id,
        )

    def whole_words(self) -> list[str]:
        """The words that are one word piece, but for a piece that only marks a word's start."""
        tokenizer = self._tokenizer.backend_tokenizer
        every = [[piece] for piece in range(tokenizer.get_vocab_size())]
        spelled = [each.strip() for each in tokenizer.decode_batch(every)]
        pieces = self._word_pieces()
        return [
            word
            for word in dict.fromkeys(filter(str.isalpha, spelled))
            if [spelled[piece] for piece in pieces.of(word) if spelled[piece]] == [word]
        ]

    def word_vectors(self, words: Sequence[str]) -> np.ndarray:
        """(words, width): the mean of the vectors of each word's pieces."""
        table = self.module.get_input_embeddings().weight.detach().cpu().numpy()
        pieces = self._word_pieces()
        return np.array([table[list(pieces.of(word))].mean(axis=0) for word in words])

    def weights(self, tables: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """The module's present weights under our names. A matrix is (inputs, outputs)."""
        given = {key: each.cpu().numpy() for key, each in self.module.state_dict().items()}
        positions = given[_POSITIONS][self._first_position :][: self.settings(()).window + 2]
        weights = {
            **tables,
            "pieces": given["embeddings.word_embeddings.weight"],
            "positions": positions + given.get(_SEGMENTS, np.zeros(1))[0],
        }
        for ours, theirs in self._parts():
            weights[f"{ours}/weights"] = np.hstack([given[f"{key}.weight"].T for key in theirs])
            weights[f"{ours}/bias"] = np.hstack([given[f"{key}.bias"] for key in theirs])
        return weights

    def adopt(self, weights: Mapping[str, np.ndarray]) -> None:
        """Undo `weights`. The word pieces' vectors stay, because fine-tuning leaves them alone."""
        given = self.module.state_dict()
        positions = torch.tensor(weights["positions"]) - given.get(_SEGMENTS, torch.zeros(1))[0]
        given[_POSITIONS][self._first_position :][: len(positions)] = positions
        for ours, theirs in self._parts():
            for our_kind, kind in (("weights", "weight"), ("bias", "bias")):
                parts = np.split(weights[f"{ours}/{our_kind}"], len(theirs), axis=-1)
                for key, part in zip(theirs, parts, strict=True):
                    given[f"{key}.{kind}"].copy_(torch.tensor(part.T))

    def keep_lowest(self, layers: int) -> None:
        depth = self._config.num_hidden_layers
        if layers > depth:
            raise self._refusal(f"it has only {depth} layers")
        del self.module.get_submodule(_BLOCKS[self._config.model_type].layers)[layers:]
        self._config.num_hidden_layers = self.module.config.num_hidden_layers = layers

    def save_folder(self, folder: Path) -> None:
        self.module.save_pretrained(folder)
        self._tokenizer.save_pretrained(folder)

    def save(
        self, model: ModelFile, name: str, tables: Mapping[str, np.ndarray], output: Quantisation
    ) -> None:
        model.write(f"{name}/tokenizer.json", self.tokenizer_json)
        save_transformer(model, name, self.weights(tables), output)

    def _word_pieces(self) -> WordPieces:
        return WordPieces(self.tokenizer_json, self.settings(()))

    def _parts(self) -> Iterator[tuple[str, list[str]]]:
        """Each of our layers and norms, and those of the module that it holds side by side."""
        block = _BLOCKS[self._config.model_type]
        yield "norm", ["embeddings.LayerNorm"]
        for number in range(self._config.num_hidden_layers):
            at = {key: f"{block.layers}.{number}.{part}" for key, part in block._asdict().items()}
            yield f"layer{number}/project", [at["query"], at["key"], at["value"]]
            for part in ("mix", "first_norm", "expand", "contract", "second_norm"):
                yield f"layer{number}/{part}", [at[part]]

    def _check(self, config: Any) -> None:
        if config.model_type not in _BLOCKS:
            raise self._refusal(
                f"its architecture is {config.model_type}, and Treefold takes the BERT family: "
                + ", ".join(_BLOCKS)
            )
        activation = getattr(config, "hidden_act", None) or config.activation
        if activation != "gelu":
            raise self._refusal(f"its activation is {activation}, and Treefold takes gelu")
        positions = getattr(config, "position_embedding_type", None) or "absolute"
        if positions != "absolute":
            raise self._refusal(f"its positions are {positions}, and Treefold takes absolute ones")
        if getattr(config, "is_decoder", False):
            raise self._refusal("it is a decoder")

    def _tokenizer_json(self) -> bytes:
        tokenizer = self._tokenizer
        marks = tokenizer.cls_token_id, tokenizer.sep_token_id, tokenizer.unk_token_id
        if (
            not tokenizer.is_fast
            or None in marks
            or len(tokenizer) <= len(tokenizer.added_tokens_decoder)
        ):
            raise self._refusal("it has no tokenizer that can be saved as tokenizer.json")
        description = json.loads(tokenizer.backend_tokenizer.to_str())
        description.update(padding=None, truncation=None)
        if (description["pre_tokenizer"] or {}).get("type") == "ByteLevel":
            description["pre_tokenizer"]["add_prefix_space"] = True  # each token starts a word
        return json.dumps(description, separators=(",", ":")).encode()

    def _load(self, loader: Any, **settings: Any) -> Any:
        try:
            return loader.from_pretrained(self._name, trust_remote_code=False, **settings)
        except Exception as error:  # the hub's and the readers' errors share no narrower base
            where = "the folder" if Path(self._name).is_dir() else "it as a folder or from the hub"
            cause = str(error).strip().partition("\n")[0]
            raise self._refusal(f"cannot load {where}: {cause}") from error

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"encoder {self._name}: {cause}")


def _usual_rate(width: int) -> float:
    """A wider encoder needs smaller steps. MiniLM is 384 wide, and a base model 768."""
    if width <= 512:
        return 0.0003
    return 0.0001 if width <= 768 else 0.00003
