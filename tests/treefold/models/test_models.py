import json
import zipfile
from functools import reduce
from operator import getitem
from unittest.mock import Mock

import onnx.parser
import pytest

import treefold
from tests.treefold.support import CASCADE, MODELS, TREEBANK, each_model, fail, succeed
from treefold import ModelError, Parser
from treefold_trees.model.file import ModelFile


def altered(model, folder, change):
    opened = ModelFile.open(model)
    change(opened)
    opened.save(folder / "altered.treefold")
    with zipfile.ZipFile(folder / "altered.treefold", "a") as archive:
        archive.comment = b""  # as any other program would repack it
    return folder / "altered.treefold"


def graphs(model):
    return [name for name in model.names() if name.endswith(".onnx")]


def replace_graphs(model, content):
    for name in graphs(model):
        model.write(name, content)


def unrelated_graph():
    text = '<ir_version: 8, opset_import: ["" : 17]> g (float x) => (float y) {y = Neg(x)}'
    return onnx.parser.parse_model(text).SerializeToString()


@each_model
@pytest.mark.parametrize(
    "change, message",
    [
        (lambda m: m.manifest.update(format_version=99), "upgrade Treefold"),
        (lambda m: m.manifest.update(parser="neural"), "no 'neural' parser; upgrade"),
        (lambda m: m.manifest.pop("parser"), "damaged model: its manifest names no parser"),
        (lambda m: m.manifest.pop("defaults"), "missing required field `defaults`"),
        (lambda m: m.manifest.update(defaults={}), "damaged model: its manifest has no default"),
        (lambda m: m.manifest.update(head_rules={"NP": {"steps": []}}), "$.head_rules"),
        (lambda m: m.manifest["tagger"].pop("tags"), "missing required field `tags`"),
        (lambda m: m.manifest.update(defaults=[]), "damaged model"),
        (lambda m: m.manifest.update(tokeniser={"signs": 3}), "damaged model"),
        (lambda m: replace_graphs(m, b"not a graph"), "damaged model"),
        (lambda m: replace_graphs(m, unrelated_graph()), "damaged model"),
    ],
)
def test_a_bad_model_gets_one_line_that_names_it(model, tmp_path, change, message):
    path = altered(model, tmp_path, change)
    line = fail("parse", "-m", path, stdin="Hello.")
    assert str(path) in line and message in line


def entries(value, path=()):
    """The path to each entry of a manifest, by way of the first item of any list."""
    items = value.items() if isinstance(value, dict) else enumerate(value[:1])
    for key, each in items:
        yield (*path, key)
        if isinstance(each, dict | list):
            yield from entries(each, (*path, key))


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("engine", ["runtime", "reference"])
def test_any_entry_of_a_cascade_that_has_the_wrong_type_is_damage(golden, preset, engine):
    model = ModelFile.open(golden / "cascade" / f"{preset}.treefold")
    own = {key: model.manifest[key] for key in ("tagger", "chunker", "search", "defaults")}
    paths = [path for path in entries(own) if len(path) > 1]
    assert len(paths) > 20
    for *parents, key in paths:
        holder = reduce(getitem, parents, own)
        kept, holder[key] = holder[key], {"wrong": "type"}
        with pytest.raises(ModelError, match="damaged model"):
            Parser(model, engine, {})
        holder[key] = kept


@pytest.mark.parametrize("bug", [IndexError, ValueError, KeyError, AttributeError, TypeError])
def test_a_bug_of_ours_is_not_called_damage(monkeypatch, bug):
    monkeypatch.setattr("treefold_runtime.cascade.search.Search.beam", Mock(side_effect=bug))
    with pytest.raises(bug):
        treefold.load(CASCADE)


@pytest.mark.parametrize("engine", ["runtime", "reference"])
def test_a_manifest_that_does_not_fit_the_weights_is_damage(tmp_path, engine):
    def mix(model):
        model.manifest["tagger"]["tags"] = model.manifest["tagger"]["tags"][:2]

    with pytest.raises(ModelError, match="damaged model"):
        treefold.load(altered(MODELS["span"], tmp_path, mix), engine=engine)


def test_a_bug_that_is_no_mismatch_is_not_blamed_on_a_repacked_file(tmp_path, monkeypatch):
    monkeypatch.setattr("treefold_runtime.cascade.search.Search.beam", Mock(side_effect=TypeError))
    with pytest.raises(TypeError):
        treefold.load(altered(CASCADE, tmp_path, lambda model: None))


def test_info_names_a_teacher_its_text_and_an_encoder(tmp_path):
    facts = {"teacher": "big.treefold", "text": {"files": ["a", "b"]}, "encoder": "tiny-bert"}
    lines = succeed(
        "info", altered(CASCADE, tmp_path, lambda m: m.manifest["training"].update(facts))
    )
    assert "encoder:    tiny-bert\nteacher:    big.treefold\ntext:       files=a, b\n" in lines
    assert "teacher" not in succeed("info", CASCADE)


def test_files_that_are_not_whole_models_are_refused(tmp_path):
    data = CASCADE.read_bytes()
    flipped = data[:1000] + bytes([data[1000] ^ 1]) + data[1001:]
    for content in (b"", data[: len(data) // 2], flipped, TREEBANK.read_bytes()):
        (tmp_path / "bad").write_bytes(content)
        with pytest.raises(ModelError, match=r"bad: .*damaged"):
            treefold.load(tmp_path / "bad")
    with pytest.raises(ModelError, match=r"not a bundled model \(.*cascade, "):
        treefold.load("cascades")


@each_model
def test_export_writes_every_member(model, tmp_path):
    succeed("export", model, "-o", tmp_path)
    opened = ModelFile.open(model)
    assert json.loads((tmp_path / "manifest.json").read_text()) == opened.manifest
    assert graphs(opened)
    assert all((tmp_path / name).read_bytes() == opened.read(name) for name in opened.names())


def test_export_stays_inside_its_folder(tmp_path):
    path = altered(CASCADE, tmp_path, lambda model: model.write("../outside", b""))
    assert "outside the folder" in fail("export", path, "-o", tmp_path / "files")
    assert list(tmp_path.iterdir()) == [path]


def test_a_model_that_lacks_a_member_is_refused(tmp_path):
    with zipfile.ZipFile(CASCADE) as whole, zipfile.ZipFile(tmp_path / "part", "w") as part:
        lost = next(name for name in whole.namelist() if ".onnx" in name)
        for name in set(whole.namelist()) - {lost}:
            part.writestr(name, whole.read(name))
    assert f"{lost} is missing" in fail("parse", "-m", tmp_path / "part", stdin="Hello.")


@each_model
def test_info_describes_the_model(model):
    manifest = ModelFile.open(model).manifest
    assert f"{manifest['training']['sentences']:,} sentences" in succeed("info", model)
    described = json.loads(succeed("info", "-m", model, "--json"))
    assert described["defaults"] == manifest["defaults"]
    assert all(len(row) == len(t["columns"]) for t in described["tables"] for row in t["rows"])
