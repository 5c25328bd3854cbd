import datetime
import random
from zipfile import ZipFile

import pytest

from tests.treefold.input.support import write_archive, write_xlsx
from treefold._input.records import Fields
from treefold._input.workbooks import read_workbook
from treefold_trees.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def read(path, *carried):
    return list(read_workbook(path, Fields("text", carried)))


def edit_sheet(path, old, new):
    with ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    write_archive(path, {name: xml.replace(old, new) for name, xml in members.items()})


def test_rows_below_a_title_are_records_whose_cells_are_text(path):
    day = datetime.datetime(2031, 4, 5)
    rows = [["A survey"], [], ["ID", " Text", "x"], [7, "Hi", 0.1 + 0.2], [], [8, None, day]]
    records = read(write_xlsx(path, one=[*rows, [9.0, "a_x000D_b", True, "a note"]]), "x")
    assert [(*each[:3], each.members["id"], each.members["fields"]["x"]) for each in records] == [
        ("Hi", 1, 4, "7", "0.3"),
        ("", 2, 6, "8", "2031-04-05"),
        ("a\rb", 3, 7, "9", "TRUE"),
    ]


def test_any_text_comes_back_whole(path):
    generator = random.Random(1)
    parts = [*"a ,;\"'<&é猫\t\n", "text"]
    texts = ["".join(generator.choices(parts, k=generator.randrange(1, 6))) for _ in range(200)]
    write_xlsx(path, one=[["n", "text"], *enumerate(texts)])
    edit_sheet(path, 'ref="A1:B201"', 'ref="A1:A2"')  # a size that some programs get wrong
    assert [each.text.strip() for each in read(path)] == [text.strip() for text in texts]


def test_every_sheet_with_the_field_is_read_and_the_others_are_named(path):
    write_xlsx(path, notes=[["About"]], may=[["text"], ["Hi"]], empty=[], june=[["text"], ["Bye"]])
    with pytest.warns(
        UserWarning, match=r"a.xlsx\[notes\]:1: there is no field .* not read"
    ) as said:
        found = [(each.members["sheet"], each.number, each.text) for each in read(path)]
    assert (found, len(said)) == ([("may", 1, "Hi"), ("june", 2, "Bye")], 1)
    with pytest.raises(InputError, match=r"a.xlsx:1: .* the fields are 'post', 'kind'"):
        read(write_xlsx(path, one=[["post", "kind"], ["Hi", "text"]]))


def test_a_formula_is_read_as_its_result(path):
    write_xlsx(path, one=[["n", "text"], [1, "Hi"], [2, "=1+1"], [3, "=2+2"]])
    with ZipFile(path) as archive:
        xml = archive.read("xl/worksheets/sheet1.xml").decode()
    edit_sheet(path, xml[xml.index("<f>2+2") :].partition("</c>")[0], "<f>2+2</f><v>4</v>")
    with pytest.warns(UserWarning, match="a.xlsx:3: the formula in B3 has no saved result") as said:
        assert [each.text for each in read(path)] == ["Hi", "", "4"]
    assert len(said) == 1
