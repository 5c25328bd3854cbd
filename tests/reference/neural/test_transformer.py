import json

import numpy as np
import pytest
from scipy.special import erf

from tests.encoders import WINDOW, save_encoder
from treefold_reference.neural import transformer
from treefold_reference.neural.transformer import Transformer, round_weights
from treefold_trees.errors import InputError
from treefold_trees.words.pieces import WordPieces


def load(folder):
    pytest.importorskip("transformers")
    from treefold_reference.neural.pretrained import Pretrained

    return Pretrained(str(folder))


@pytest.mark.parametrize("kind", ["bert", "distilbert", "roberta", "xlm-roberta"])
def test_the_states_are_those_of_transformers(kind, tmp_path, monkeypatch):
    source = load(save_encoder(tmp_path, kind))
    import torch

    pieces = np.random.default_rng(0).integers(2, 60, WINDOW)
    with torch.no_grad():
        expected = source.module.eval()(torch.tensor(pieces[None])).last_hidden_state[0].numpy()
    rows, weights = {"pieces": pieces, "positions": np.arange(WINDOW)}, source.weights({})
    in_bytes = Transformer(source.settings(()), round_weights(weights)).states(rows)
    assert np.abs(in_bytes - expected).mean() < 0.04 * expected.std()

    # With nothing rounded, what is left is the published network.
    monkeypatch.setattr(transformer, "LARGEST_INPUT", 2**22)
    monkeypatch.setattr(transformer, "GELU_INPUT_ROUNDER", 0)
    monkeypatch.setattr(transformer, "GELU_OUTPUT_ROUNDER", 0)
    scales = {
        f"{key}/scales": np.ones((len(each), 1))[: 1 if "/" in key else None]
        for key, each in weights.items()
    }
    unrounded = Transformer(source.settings(()), weights | scales).states(rows)
    np.testing.assert_allclose(unrounded, expected, atol=1e-4)


@pytest.mark.parametrize("kind", ["bert", "distilbert", "roberta"])
def test_weights_can_be_put_back_and_upper_layers_dropped(kind, tmp_path):
    source = load(save_encoder(tmp_path / "whole", kind))
    changed = {key: 2 * each + 1 for key, each in source.weights({}).items()}
    source.adopt(changed)
    with pytest.raises(InputError, match="it has only 2 layers"):
        source.keep_lowest(3)
    source.keep_lowest(1)
    source.save_folder(tmp_path / "lower")
    lower = load(tmp_path / "lower")
    assert lower.settings(()).depth == 1
    for key, weights in lower.weights({}).items():
        if key != "pieces":
            np.testing.assert_allclose(weights, changed[key], atol=1e-6)


def test_no_value_of_gelu_is_near_a_tie():
    step_in, step_out = map(
        np.spacing, (transformer.GELU_INPUT_ROUNDER, transformer.GELU_OUTPUT_ROUNDER)
    )
    x = np.arange(-10, 10, float(step_in))
    steps = x * (1 + erf(x / 2**0.5)) / 2 / step_out
    assert np.abs(steps % 1 - 0.5).min() * step_out > 5e-6


def test_every_token_gets_a_piece_in_a_window_that_fits(tmp_path):
    source = load(save_encoder(tmp_path))
    settings = source.settings(())
    pieces = WordPieces(source.tokenizer_json, settings)
    odd = ["the", "\u0301", "[SEP]", "字", "a" * 90, "b" * 100_000, "x.y,z", "cats"]
    rng = np.random.default_rng(0)
    for length in (1, 5, 40, 300):
        words = list(rng.choice(np.array(odd, dtype=object), length))
        windows = list(pieces.windows(words))
        assert sum(len(lasts) for _, lasts in windows) == length
        for own, lasts in windows:
            assert len(own) <= WINDOW
            assert np.diff([0, *lasts]).min() >= 1
            assert lasts[-1] == len(own) - 2
            assert own.count(settings.closing_piece) == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"model_type": "gpt2"}, "its architecture is gpt2, and Treefold takes the BERT family"),
        ({"hidden_act": "relu"}, "its activation is relu"),
        ({"position_embedding_type": "relative_key"}, "its positions are relative_key"),
        ({"num_hidden_layers": 3}, "its weights lack encoder.layer.2"),
    ],
)
def test_other_architectures_are_refused(change, cause, tmp_path):
    config = save_encoder(tmp_path) / "config.json"
    config.write_text(json.dumps(json.loads(config.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        load(tmp_path)


def test_a_folder_without_an_encoder_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot load the folder"):
        load(tmp_path)


def test_a_unigram_model_finds_no_special_piece_in_a_word(tmp_path):
    from tokenizers import Tokenizer, models, pre_tokenizers

    special = ["<s>", "<pad>", "</s>", "<unk>"]
    vocabulary = [(piece, 0.0) for piece in special] + [(piece, -5.0) for piece in "▁<>/sa"]
    cutter = Tokenizer(models.Unigram(vocabulary, unk_id=3))
    cutter.pre_tokenizer = pre_tokenizers.Metaspace()
    cutter.add_special_tokens(special)
    pieces = WordPieces(cutter.to_str().encode(), load(save_encoder(tmp_path)).settings(()))
    for word in ("</s>", "a<s>"):
        assert "".join(vocabulary[piece][0] for piece in pieces.of(word)) == f"▁{word}"
    assert pieces.of("z") == (4, 3)
