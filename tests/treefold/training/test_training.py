import json
import os
from dataclasses import replace

import pytest

import treefold
from tests.treefold.support import (
    CASCADE,
    TREEBANK,
    disk_full_at,
    fail,
    invoke,
    run_after,
    succeed,
)
from treefold._families import cascade
from treefold_trees.model.file import ModelFile

# Another language and tag set, for which there are no head rules.
SPANISH = """\
(O (SN (art el) (nom gato)) (SV (ver duerme)) (pun .))
(O (SN (art la) (nom niña)) (SV (ver lee) (SN (art un) (nom libro))) (pun .))
(O (SN (art un) (nom perro)) (SV (ver ve) (SN (art el) (nom gato))) (pun .))
"""


@pytest.fixture
def treebank(tmp_path):
    path = tmp_path / "trees.mrg"
    path.write_text(SPANISH * 6, encoding="utf-8")
    return path


@pytest.fixture
def jobs_seen(monkeypatch):
    """Puts in a trainer that is interrupted unless it finds its checkpoint, and notes its jobs."""
    seen = []

    def train(job, model):
        seen.append(job)
        if not (job.checkpoints / "half").exists():
            (job.checkpoints / "half").touch()
            raise KeyboardInterrupt

    monkeypatch.setattr(cascade, "FAMILY", replace(cascade.FAMILY, train=train))
    return seen


@pytest.mark.parametrize("name", ["cascade", "window", "boosted"])
def test_another_language_trains_without_head_rules(name, treebank, tmp_path):
    model = tmp_path / "model"
    succeed("train", name, treebank, "--preset", "paper", "-o", model)
    parse = treefold.load(model).parse("el gato duerme.")
    assert str(parse) == f"(TOP {SPANISH.splitlines()[0]})"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model", "trees.mrg"]


def test_the_same_data_gives_the_same_bytes_wherever_it_lies(treebank, tmp_path):
    rules = tmp_path / "rules"
    rules.write_text("O left SN\nSN left art\n")
    settings = ("--preset", "paper", "--head-rules", rules, "--credit", "Made up")
    command = ("train", "cascade", treebank, *settings, "-o", tmp_path / "first")
    assert "f1 100.00" in succeed(*command, "--dev", treebank)
    (tmp_path / "moved").mkdir()
    moved = treebank.rename(tmp_path / "moved" / treebank.name)
    parser = treefold.train(
        "cascade", moved, tmp_path / "second", preset="paper", head_rules=rules, credit="Made up"
    )
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    assert parser.parse("el gato duerme.").head_word == "el"
    assert parser.manifest["training"]["credit"] == "Made up"


def test_only_the_same_data_and_settings_resume(treebank, tmp_path, jobs_seen):
    command = ("train", "cascade", treebank, "-o", tmp_path / "model")
    assert invoke(*command).exit_code == 130
    assert invoke(*command, "--seed", 1).exit_code == 130
    treebank.write_text(SPANISH, encoding="utf-8")
    assert invoke(*command).exit_code == 130
    assert not (tmp_path / "model").exists()
    resumed = invoke(*command)
    assert resumed.exit_code == 0 and resumed.stderr.startswith("Resuming")
    assert not jobs_seen[-1].checkpoints.exists()


def test_mistakes_show_before_training(treebank, tmp_path, jobs_seen):
    command = ("train", "cascade", treebank, "-o")
    assert "cannot write the model" in fail(*command, tmp_path / "missing" / "model")
    assert "cannot write the model" in fail(*command, tmp_path)
    assert "would replace an input" in fail(*command, treebank)
    assert "none: no such file" in fail(*command, tmp_path / "model", "--dev", tmp_path / "none")
    treebank.write_text("")
    assert "no trees found" in fail(*command, tmp_path / "model")
    assert not jobs_seen


def test_a_bad_tree_is_named_or_skipped(treebank, tmp_path, jobs_seen):
    treebank.write_text(f"{SPANISH}(O (SN (nom gato)\n{SPANISH}", encoding="utf-8")
    command = ("train", "cascade", treebank, "-o", tmp_path / "model")
    assert "trees.mrg:4: unbalanced" in fail(*command)
    assert "skipped 1 bad tree" in invoke(*command, "--skip-bad").stderr
    assert len(jobs_seen[0].train) == 6


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
def test_a_full_disk_leaves_the_earlier_model(treebank, tmp_path):
    model = tmp_path / "model"
    model.write_text("earlier")
    command = ("train", "cascade", treebank, "--preset", "paper", "-o", model)
    result = run_after(disk_full_at(4000), *command)
    assert result.returncode == 1 and result.stderr.endswith(": File too large\n")
    assert model.read_text() == "earlier" and not list(tmp_path.rglob("*.partial"))


def test_reports_are_listed_and_printed(tmp_path):
    gold = tmp_path / "gold.mrg"
    gold.write_text("\n".join(map(str, list(treefold.read_trees(TREEBANK))[:10])), encoding="utf-8")
    names = succeed("report", "-m", CASCADE).split()
    assert names == list(cascade.FAMILY.reports)
    tables = json.loads(succeed("report", names[0], gold, "-m", CASCADE, "--json"))
    assert tables[0]["rows"]
    assert tables[0]["title"] in succeed("report", names[0], gold, "-m", CASCADE)
    assert f"choose from {names[0]}" in fail("report", "nothing", gold, "-m", CASCADE)


def test_a_tagger_can_be_copied(treebank, tmp_path):
    treefold.train("window", treebank, tmp_path / "model", preset="paper", tagger=CASCADE)
    source, copy = ModelFile.open(CASCADE), ModelFile.open(tmp_path / "model")
    members = [name for name in source.names() if name.startswith("tagger/")]
    assert members and all(copy.read(name) == source.read(name) for name in members)
