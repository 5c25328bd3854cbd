from click.testing import CliRunner

from recipes.paper_results import RUNS, main
from treefold._models.families import family


def test_a_run_is_kept_only_if_it_succeeds_and_is_then_not_repeated(golden, tmp_path):
    dev, result = tmp_path / "my data" / "masc" / "dev.mrg", tmp_path / "cascade-beam.txt"
    dev.parent.mkdir(parents=True)
    arguments = [str(dev.parents[1]), "-o", str(tmp_path), "--only", "cascade-beam"]
    assert CliRunner().invoke(main, arguments).exit_code == 1
    assert not result.exists()
    dev.write_bytes((golden / "treebank.mrg").read_bytes().splitlines()[0])
    assert "Beam width" in CliRunner().invoke(main, arguments).output
    dev.unlink()
    assert result.read_text("utf-8") in CliRunner().invoke(main, arguments).output


def test_every_report_that_is_named_exists():
    named = [run.split("-", 1) for run, command in RUNS.items() if " report " in command]
    assert len(named) > 5
    assert all(report in family(parser).reports for parser, report in named)
