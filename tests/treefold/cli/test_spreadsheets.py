import codecs
import csv
import io
import random
import re

import pytest

from treefold import InputError
from treefold._cli import spreadsheets
from treefold._cli.spreadsheets import open_table

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =A1", "\t=A1", "\r=A1", "=cmd|' /C calc'!A0"]


def write(path, rows, columns=("a",)):
    with open_table(path and str(path), columns) as write_row:
        for row in rows:
            write_row(row)


def read_csv(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


def read_cells(path):
    openpyxl = pytest.importorskip("openpyxl")
    return list(openpyxl.load_workbook(path).active.iter_rows(min_row=2))


def random_rows():
    chance = random.Random(5)
    letters = ["a", "é", "語", "😀", " ", ",", ";", '"', "'", "\t", "\n", "\r", "\r\n", "<", "&"]
    return [
        ["x" + "".join(chance.choices(letters, k=chance.randrange(6))) for _ in range(3)]
        for _ in range(200)
    ]


@pytest.mark.parametrize(("name", "delimiter"), [("t.csv", ","), ("T.TSV", "\t"), ("t", ",")])
def test_a_file_gives_back_any_text_and_says_that_it_is_utf8(tmp_path, name, delimiter):
    write(tmp_path / name, random_rows(), "abc")
    data = (tmp_path / name).read_bytes()
    assert data.startswith(codecs.BOM_UTF8)
    assert read_csv(data, delimiter) == [list("abc"), *random_rows()]


def test_standard_output_is_plain_csv(capfdbinary):
    write(None, [["é\r", 2, 0.5, None, float("nan"), ["x"], "\ud800"]], "abcdefg")
    expected = 'a,b,c,d,e,f,g\n"é\r",2,0.5,,,"[""x""]",\\ud800\n'
    assert capfdbinary.readouterr().out == expected.encode()


def test_text_in_csv_is_no_formula_but_numbers_stay_numbers(tmp_path):
    write(tmp_path / "t.csv", [FORMULAS, ["-3", "+2.5", -4, "a=b"]], ["=name"])
    assert read_csv((tmp_path / "t.csv").read_bytes()) == [
        ["'=name"],
        [f"'{text}" for text in FORMULAS],
        ["-3", "+2.5", "-4", "a=b"],
    ]


def test_a_workbook_keeps_each_cell_and_its_type(tmp_path):
    texts = [*FORMULAS, "{=A1}", "007", "#N/A", "http://example.com", "bell\x07", "<r>x</r>"]
    rows = [texts, [3, 0.25, True, None, 12345678901234567], *random_rows()]
    write(tmp_path / "t.xlsx", rows)
    first, second, *others = read_cells(tmp_path / "t.xlsx")

    def unescaped(cells):
        values = (cell.value for cell in cells if cell.value is not None)
        return [re.sub("_x(00..)_", lambda code: chr(int(code[1], 16)), each) for each in values]

    assert unescaped(first) == texts
    assert {cell.data_type for cell in first} == {"s"}
    assert [cell.value for cell in second[:5]] == [3, 0.25, True, None, "12345678901234567"]
    assert list(map(unescaped, others)) == random_rows()


def test_excels_limits_are_not_passed_in_silence(tmp_path, monkeypatch, capsys):
    write(tmp_path / "long.xlsx", [["x" * 40_000]])
    assert "long.xlsx:2: a cell is cut" in capsys.readouterr().err
    monkeypatch.setattr(spreadsheets, "_MOST_ROWS", 3)
    with pytest.raises(InputError, match=r"a sheet holds 3 rows; write a \.csv"):
        write(tmp_path / "tall.xlsx", [[1], [2], [3]])
    assert not (tmp_path / "tall.xlsx").exists()


def test_another_kind_of_spreadsheet_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx, not \.ods"):
        write(tmp_path / "t.ods", [])
