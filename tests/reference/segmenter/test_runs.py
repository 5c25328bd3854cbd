import pytest

from tests.segmenting import segmenting_model
from treefold_reference.segmenter.runs import CharacterKinds
from treefold_trees.errors import ModelError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import Gap


@pytest.fixture(scope="module")
def kinds():
    return CharacterKinds.load(segmenting_model())


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("McCoy's 3rd...", "McCoy ' s 3 rd . . ."),
        ("cafe\u0301s \u0301a ❤\ufe0fyou 👍🏽👍", "cafe\u0301s \u0301 a ❤\ufe0f you 👍🏽 👍"),
        ("東京へ２０km ไก่ 서울", "東 京 へ ２０ km ไ ก่ 서울"),
    ],
)
def test_runs(kinds, text, runs):
    assert [run.text for run in kinds.runs(text)] == runs.split()


def test_gaps(kinds):
    gaps = [run.gap.name for run in kinds.runs(" a, b\r\nc\n \nd\u2029e\r\rf\x0cg")]
    assert " ".join(gaps) == "PARAGRAPH NONE SPACE LINE PARAGRAPH PARAGRAPH PARAGRAPH SPACE"
    assert next(kinds.runs("a")).gap == Gap.PARAGRAPH


@pytest.mark.parametrize("ranges", [["a5"], ["z1114112"], ["a"], ["a99999999999"]])
def test_a_damaged_table_is_refused(ranges):
    model = ModelFile({})
    model.add_strings("segmenter/kinds", ranges)
    with pytest.raises(ModelError, match=r"kinds\.json"):
        CharacterKinds.load(model)
