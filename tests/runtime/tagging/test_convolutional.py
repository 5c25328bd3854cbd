import numpy as np
import pytest

import treefold
from treefold_export.tagging.neural import export_neural_tagger
from treefold_reference.tagging import neural as reference
from treefold_runtime.neural import convolutional
from treefold_runtime.tagging import lexicon
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile


@pytest.mark.parametrize("words_before_table", [0, 3000])
@pytest.mark.parametrize("is_hinted", [False, True])
@pytest.mark.parametrize("is_halved", [False, True])
def test_the_whole_graph_and_its_halves_give_the_encoding_of_the_reference(
    is_halved, is_hinted, words_before_table, golden, monkeypatch
):
    monkeypatch.setattr(convolutional, "_BLOCK", 16)
    monkeypatch.setattr(lexicon, "_WORDS_BEFORE_TABLE", words_before_table)
    model = ModelFile.open(golden / "span" / "tuned.treefold")
    trees = list(treefold.read_trees(golden / "treebank.mrg"))[:12]
    # Some words are in the lexicon, and some are not.
    export_neural_tagger(model, list(dict.fromkeys(w for tree in trees[:6] for w in tree.words)))
    if not is_halved:
        names = [name for name in model.names() if name != "tagger/words.onnx"]
        monkeypatch.setattr(model, "names", lambda: names)

    def hints(*own):
        return ([tag for tree in own for tag in tree.tags], None) if is_hinted else ()

    tokens, encoder = Tokens.of([t.words for t in trees]), reference.NeuralTagger(model).encoder
    _, found = NeuralTagger(model).scores_and_encoding(tokens, hints(*trees))
    expected = np.vstack([encoder.encode(tree.words, hints(tree)) for tree in trees])
    np.testing.assert_array_equal(found, expected)
