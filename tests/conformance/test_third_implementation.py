"""examples/cascade shares no code with Treefold, and conforms. A bug in it is found where it is."""

import json
import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

from golden import runner
from tests.conftest import REPOSITORY
from tests.treefold.support import succeed

EXAMPLE = REPOSITORY / "examples" / "cascade" / "parse.py"
CASES = REPOSITORY / "golden" / "cascade"
STAGES = CASES / "paper.stages.jsonl"
ALONE = f"""
import runpy, sys
runpy.run_path({str(EXAMPLE)!r}, run_name="__main__")
assert not any(name.startswith(("treefold", "scipy")) or name == "onnx" for name in sys.modules)
"""


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cascade") / "exported"
    succeed("export", CASES / "paper.treefold", "-o", folder)
    return folder


def check(*arguments):
    return CliRunner().invoke(runner.main, ["check", *map(str, arguments)], catch_exceptions=False)


def test_the_example_passes_every_case_of_beam_1(exported, tmp_path):
    for cases in (STAGES, CASES / "paper.verified-1.jsonl"):
        answers = subprocess.check_output([sys.executable, "-c", ALONE, exported, cases])
        (tmp_path / cases.name).write_bytes(answers)
    result = check(CASES, tmp_path, "--skip-missing")
    assert result.exit_code == 0, result.output
    assert "all 326 agree" in result.output
    assert re.search(r"all 3 agree.* (\d+) of \1 stages were given", result.output)


@pytest.mark.parametrize(
    ("right", "wrong", "stage"),
    [
        ('"hyphen": "-" in word', '"hyphen": "_" in word', "level 0 features"),
        ("len(self.numbers) + 1", "len(self.numbers)", "level 0 scores"),
        ("edges + states[-t] + beta[-t]", "edges.T + states[-t] + beta[-t]", "level 0 marginals"),
        ("edges[:, labels[0]]).argmax()", "edges[:, labels[0]]).argmin()", "level 0 hypotheses"),
        ('["labels"]) + 1 :] = -np.inf', '["labels"]) // 4 :] = -np.inf', "level 1 marginals"),
        ('if side == "left"', 'if side == "right"', r"level [2-9] sequence"),
        ("node.level == level - 1", "node.level == level", "level 2 features"),
        ("node.children[1:2]", "node.children[:1]", "level [3-9] features"),
        ("min(level, 2)]", "min(level, 1)]", "level 2 features"),
        ("heads.append(node.head)", "heads.append(node.start)", None),
    ],
)
def test_a_planted_bug_is_reported_at_its_stage(exported, tmp_path, capsys, right, wrong, stage):
    source, namespace = EXAMPLE.read_text("utf-8"), {"__name__": "example"}
    assert source.count(right) == 1
    exec(source.replace(right, wrong), namespace)
    namespace["main"](exported, STAGES)
    answers = tmp_path / "answers.jsonl"
    answers.write_text(capsys.readouterr().out, "utf-8")
    result = check(STAGES, answers)
    reported = re.findall(r"first at the stage '(.*?)'", result.output)
    assert result.exit_code == 1
    if stage:
        assert reported and all(re.fullmatch(stage, each) for each in reported), result.output
    else:
        assert not reported and "    heads\n" in result.output
        assert check(STAGES, answers, "--trees-only").exit_code == 0


def test_an_implementation_with_no_parse_yet_learns_whether_its_stages_are_right(tmp_path):
    cases = list(map(json.loads, STAGES.read_bytes().splitlines()))
    begun = [{"id": c["id"], "stages": dict(list(c["stages"].items())[:2])} for c in cases]
    begun[1]["stages"]["level 0 scores"][2][5] = 99
    begun[2]["stages"]["level 0 features"][1].pop()
    answers = tmp_path / "answers.jsonl"
    answers.write_text("".join(json.dumps(each) + "\n" for each in begun))
    report = check(STAGES, answers).output
    lost = len(begun[2]["stages"]["level 0 features"][1])
    assert re.findall(r"(?m)^    (\w.*)", report) == [
        "number of parses",
        "first at the stage 'level 0 scores', in [2][5]",
        f"first at the stage 'level 0 features', in [1][{lost}]",
    ]
    assert "actual:   99" in report and "actual:   (nothing)" in report
