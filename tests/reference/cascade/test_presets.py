"""A change to a preset must come with bundled models that were trained with it."""

from dataclasses import replace

import pytest

from treefold._models.opening import open_model
from treefold_reference.cascade import preset as paper
from treefold_reference.cascade.tuned import preset as tuned
from treefold_reference.tagging.templates import TABLE_3
from treefold_trees.settings.encoders import TemplateTaggerSettings

LEARNED = ("tags", "labels", "symbols")


@pytest.mark.parametrize(
    "name, training, search, tagger, chunker",
    [
        (
            "cascade-paper",
            paper.PaperTraining(),
            paper.SEARCH,
            TemplateTaggerSettings(templates=TABLE_3, tags=()),
            paper.CHUNKER,
        ),
        ("cascade", tuned.TunedTraining(), tuned.SEARCH, tuned.TAGGER, tuned.CHUNKER),
    ],
    ids=["paper", "tuned"],
)
def test_the_bundled_model_has_its_preset(name, training, search, tagger, chunker):
    model = open_model(name)
    entries = {"settings": training, "search": search, "tagger": tagger, "chunker": chunker}
    for key, expected in {**entries, "defaults": paper.DEFAULTS}.items():
        found = model.settings(type(expected), key)
        assert replace(found, **{n: () for n in LEARNED if hasattr(found, n)}) == expected
