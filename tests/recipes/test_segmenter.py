import treefold
from tests.export.span.support import MODEL
from tests.recipes.test_recipes import run
from treefold_trees.model.file import ModelFile


def test_a_segmenter_learns_the_rules_and_joins_a_model(tmp_path):
    text, segmenter, output = (tmp_path / name for name in ("text", "segmenter", "new.treefold"))
    text.write_text("We didn't go. Dr. Lund did.\nIt rained, so she left. Why?\n")
    run("segmenter", "train", MODEL, text, "--characters", 30_000, "-o", segmenter)
    run("segmenter", "add", segmenter, MODEL, "-o", output)
    parses = treefold.load(output, segmenter="learned").parse_text("Dr. Lund didn't go. Why?")
    assert [" ".join(parse.tokens) for parse in parses] == ["Dr. Lund did n't go .", "Why ?"]
    old, new = ModelFile.open(MODEL), ModelFile.open(output)
    assert all(old.read(name) == new.read(name) for name in old.names())
    assert "different" in run("segmenter", "add", segmenter, "cascade-bio", "-o", output, status=1)
