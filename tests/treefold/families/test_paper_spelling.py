"""Paper models see tokens as they are given. Files that do not say so keep their answers."""

import pytest

import treefold
from tests.treefold.support import CASCADE, TREEBANK, parser_of
from treefold._models.opening import open_model
from treefold_trees.model.file import ModelFile

PARSERS = ("cascade", "window", "boosted", "ccg")
RESPELT = [
    ("THE FERRY CARRIES APPLES", "The ferry carries apples"),
    ("She is goin' _home_", "She is going home"),
]


def outcome(parser, sentence):
    parse = parser.parse(sentence.split())
    return parse.tags, parse.score


@pytest.mark.parametrize("parser", PARSERS)
def test_a_bundled_paper_model_sees_capitals_and_spellings_but_plain_marks(parser):
    model = parser_of(f"{parser}-paper")
    assert all(outcome(model, given) != outcome(model, usual) for given, usual in RESPELT)
    assert outcome(model, "“ It ’s here — ”") == outcome(model, '" It \'s here -- "')


@pytest.mark.parametrize("parser", PARSERS[1:])
def test_a_bundled_paper_model_has_the_tagger_of_the_cascade_s_paper(parser):
    own, cascade = open_model(f"{parser}-paper"), open_model("cascade-paper")
    assert own.manifest["tagger"] == cascade.manifest["tagger"]
    assert own.read("tagger/weights.npy") == cascade.read("tagger/weights.npy")


def test_a_paper_model_that_was_saved_without_the_key_still_folds_capitals():
    assert "respell" not in ModelFile.open(CASCADE).manifest
    model, (capitals, usual) = parser_of(CASCADE), RESPELT[0]
    assert outcome(model, capitals) == outcome(model, usual)


@pytest.mark.parametrize("parser", PARSERS)
def test_the_paper_preset_trains_a_model_that_does_not_respell(parser, tmp_path):
    trees = tmp_path / "few.mrg"
    trees.write_bytes(b"".join(TREEBANK.read_bytes().splitlines(keepends=True)[:3]))
    settings = {"penalty": 1.0} if parser == "boosted" else {"iterations": 2}
    if parser != "cascade":
        settings["tagger"] = CASCADE
    trained = treefold.train(parser, trees, tmp_path / "model", preset="paper", **settings)
    assert trained.manifest["respell"] is False
