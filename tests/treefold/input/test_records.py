import csv
import io
import json
import random
import warnings

import pytest

from tests.treefold.support import CASCADE, fail, invoke, succeed
from treefold._input.formats import count_sentences, read_chunks, sentences_of
from treefold._input.records import Fields
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

TOKENISER = Tokeniser()
PARSE = ("parse", "-m", CASCADE)


@pytest.fixture
def read(tmp_path):
    def read(content, kind, *fields):
        (tmp_path / "in").write_bytes(content if isinstance(content, bytes) else content.encode())
        chunks = read_chunks(tmp_path / "in", kind, TOKENISER, fields=Fields(*fields))
        return [record for chunk in chunks for record in chunk.records]

    return read


def texts(records):
    return [record.text for record in records]


@pytest.mark.parametrize(
    "content",
    [
        'id,text\n1,"Yes, it is."\n2,No\n',
        "\ufeffid;text\r\n1;Yes, it is.\r\n;\r\n\r\n2;No",
        "sep=|\nid|text\n1|Yes, it is.\n2|No\n",
        'Our survey,,\n"Spring, 2031",,\n,,\nID, Text ,\n1,"Yes, it is.",\n2,No,\n',
        'text\nid,text\n1,"Yes, it is."\nid,text\n2,No\n',
        '"id", "text"\n"1", "Yes, it is."\n"2", "No"\n',
        'id\ttext\tstars\r1\t"Yes, it is."\t5\r2\tNo\r'.encode("utf-16"),
    ],
)
def test_tables_as_people_save_them(read, content):
    found = [(each.number, each.members["id"], each.text) for each in read(content, "csv")]
    assert found == [(1, "1", "Yes, it is."), (2, "2", "No")]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_what_the_csv_module_writes_is_read_back(read, delimiter, quoting):
    warnings.filterwarnings("ignore", ".*(a quoted cell runs on|totals or units)")
    generator = random.Random(1)
    parts = [*"ab ,;|'é\t\t\t\n\n\r", *'"' * 3, "\r\n", "text", "Text"]
    for _ in range(150):
        names = ["text", *generator.sample(["n", "a, b", "x;y;z"], k=generator.randrange(3))]
        generator.shuffle(names)
        rows = [
            ["".join(generator.choices(parts, k=generator.randrange(6))) for _ in names]
            for _ in range(generator.randrange(1, 5))
        ]
        written = io.StringIO()
        csv.writer(written, delimiter=delimiter, quoting=quoting).writerows([names, *rows])
        kind = "tsv" if delimiter == "\t" else "csv"
        records = read(written.getvalue(), kind, "text", tuple(names))
        if len(names) > 1:
            rows = [row for row in rows if "".join(row).strip()]
        assert [list(each.members["fields"].values()) for each in records] == rows, (
            written.getvalue()
        )


def test_a_cell_may_be_very_long(read):
    assert texts(read(f'id,text\n1,"{"long " * 40_000}"\n', "csv")) == ["long " * 40_000]


@pytest.mark.parametrize(
    "content",
    [
        "n,TEXT,kind\n1,Hi,text\n",
        "Text\nHi\n",
        "A title\n\ntext\nHi\n",
        "By,Ann\nn,text,x\n1,Hi,\n",
    ],
)
def test_the_header_is_the_first_row_to_name_the_field_in_any_case(read, content):
    assert texts(read(content, "csv")) == ["Hi"]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("n,post,kind\n1,Hi,text\n", "'n', 'post', 'kind'"),
        ("post,kind\r\r\n7,text\r\r\n", "'post', 'kind'"),
        ("by,kind\nAnn,text\n", "'by', 'kind'; if the header is line 2"),
        (",What did you make of it?,kind\n0,Fine,text\n", r"'What did you make of it\?', 'kind'"),
        ('n;post\n1;"One\ntext\ntwo"\n', "'n', 'post'"),
        ("post\nYes, it is\ntext\n", "'post'"),
    ],
)
def test_data_that_spells_the_field_is_no_header(read, content, names):
    with pytest.raises(InputError, match=f"in:1: there is no field 'text'; the fields are {names}"):
        read(content, "csv")


@pytest.mark.parametrize(("rows", "line"), [(",kg,\n1,2,Hi", 2), ("1,2,\n2,2,Hi\nTotal:,4,", 4)])
def test_a_row_of_units_or_totals_is_named(read, rows, line):
    with pytest.warns(UserWarning, match=f"in:{line}: this row looks like totals or units"):
        assert len(read(f"id,weight,text\n{rows}", "csv")) == rows.count("\n") + 1


def test_rows_that_may_be_one_quoted_cell_are_named(read):
    with pytest.warns(UserWarning, match="in:2: a quoted cell runs on to line 3"):
        assert texts(read('n\ttext\n1\t"Open\n2\tshut"\n', "tsv")) == ["Open\n2\tshut"]


def test_unquoted_tsv_keeps_its_quotes_and_rows(read):
    cells = ['"Run!" he said.', '"An open quote', 'and a closing one"', '"Open to the end']
    content = "id\ttext\n" + "".join(f"{n}\t{cell}\n" for n, cell in enumerate(cells))
    records = read(content, "tsv")
    assert (texts(records), [each.line for each in records]) == (cells, [2, 3, 4, 5])


def test_one_column_needs_no_quotes(read):
    content = 'text\nYes, it is.\n"Two\nlines"\nNo; never\n'
    assert texts(read(content, "csv")) == ["Yes, it is.", "Two\nlines", "No; never"]


def test_rows_that_are_not_parsed_are_named(read):
    with pytest.warns(UserWarning, match="in:3: the row ends before the column 'text'"):
        assert texts(read("id,text\n1,A stray\nbreak\n", "csv")) == ["A stray", ""]
    with pytest.warns(UserWarning, match="in:2: .*the rows above it are not parsed"):
        read("Saved,2031-04-05\nid,text\n3,more\n", "csv")


def test_json_fields_may_be_nested_empty_or_absent(read):
    lines = ['{"p": {"b": ["Hi"]}, "n": NaN}', "", '{"p.b.0": null}', '{"id": [7], "p.b.0": 12}']
    records = read("\n".join(lines), "jsonl", "p.b.0", ("n",))
    assert [(each.text, each.number, each.line) for each in records] == [
        ("Hi", 1, 1),
        ("", 2, 3),
        ("12", 3, 4),
    ]
    assert records[2].members == {"id": [7], "fields": {"n": None}}


@pytest.mark.parametrize("kind", ["jsonl", "csv", "tsv"])
def test_an_empty_file_has_no_records(read, kind):
    assert read("", kind) == read("\n \n", kind) == []


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("csv", "A title\nid;body\n1;Hi\n", "in:2: there is no field 'text'; .* 'id', 'body'$"),
        ("csv", "text,text\na,b\n", "in:1: 2 columns are named 'text'"),
        ("csv", "id,text\n1,Yes, it is\n", "in:2: the row has 3 cells but the header has 2"),
        ("csv", 'id,text\n1,ok\n2,"Open\n3,lost\n', "in:3: a cell that opens with a double quote"),
        ("jsonl", '{"text": "a"}\n{"id": 1, "p": {"b": 2}}', "in:2: .* fields are 'id', 'p.b'$"),
        ("jsonl", '{"text": "a"} {"text": "b"}', "in:1: not valid JSON at column 15"),
        ("jsonl", '[\n{"text": "a"}\n]', "in:1: expected one whole JSON object a line"),
        ("jsonl", '"text"', "in:1: expected one JSON object"),
        ("jsonl", '{"text": ["a"]}', "in:1: the field 'text' should be a string"),
        pytest.param("jsonl", '{"a":' * 100_000, "in:1: .*nested too deeply", id="deep"),
    ],
)
def test_a_fault_has_its_line_and_cause(read, kind, content, message):
    with pytest.raises(InputError, match=message):
        read(content, kind)


def test_sentences_are_counted_without_being_tokenised(tmp_path):
    (tmp_path / "in").write_text("id,text\n" + "1,One. Two.\n2,\n" * 20)
    chunks = list(read_chunks(tmp_path / "in", "csv", TOKENISER, size=50))
    counts = [count_sentences(chunk, TOKENISER) for chunk in chunks]
    assert counts == [len(sentences_of(chunk, TOKENISER)) for chunk in chunks]
    assert len(counts) > 1
    assert sum(counts) == 60


TABLE = 'id,body,stars\na,"Dogs bark.\r\nCats sleep.",5\nb,,\n'


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_result_names_its_record_and_points_into_the_field(jobs):
    flags = ("--input", "csv", "--field", "body", "--carry", "stars,body", "--jobs", jobs)
    results = list(map(json.loads, succeed(*PARSE, *flags, stdin=TABLE).splitlines()))
    names = [(r["source"], r["record"], r["line"], r["id"], r["fields"]["stars"]) for r in results]
    assert names == [("<stdin>", 1, 2, "a", "5")] * 2 + [("<stdin>", 2, 4, "b", "")]
    assert [r["tokens"] for r in results] == [["Dogs", "bark", "."], ["Cats", "sleep", "."], []]
    for result in results:
        assert [result["fields"]["body"][a:b] for a, b in result["offsets"]] == result["tokens"]


def test_a_corpus_of_records_is_what_parse_writes(tmp_path):
    (tmp_path / "in.csv").write_text(TABLE + "c,It rains.,1\n" * 9)
    flags = ("-m", CASCADE, "--input", "csv", "--field", "body", tmp_path / "in.csv")
    succeed("corpus", *flags, "-o", tmp_path / "out", "--shard-size", 50, "--jobs", 1)
    shards = sorted((tmp_path / "out").glob("*.jsonl"))
    assert len(shards) > 1
    assert "".join(shard.read_text() for shard in shards) == succeed("parse", *flags)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_deep_value_is_carried_up_to_the_limit(jobs):
    def line(levels):
        return f'{{"text":"Go\\ud800","id":{"[" * levels}{"]" * levels}}}\n'

    result = invoke(*PARSE, "--input", "jsonl", "--jobs", jobs, stdin=line(700) + line(801))
    assert f'"id":{"[" * 700}{"]" * 700},' in result.stdout
    assert (
        result.stderr
        == "Error: <stdin>:2: the JSON is nested too deeply: the limit is 800 levels\n"
    )


def test_html_in_a_field_draws_one_warning_or_is_taken_out():
    warnings.simplefilter("always")
    fields = ["Plain", "Bad<br><br>It&#39;s <b>wet</b>", "<p></p>", "A &amp; B"]
    table = "text\n" + "\n".join(fields)
    [warning] = invoke(*PARSE, "--input", "csv", stdin=table).stderr.splitlines()
    assert "<stdin>:3: the field holds HTML" in warning and "--html" in warning
    result = invoke(*PARSE, "--input", "csv", "--html", stdin=table)
    found = list(map(json.loads, result.stdout.splitlines()))
    assert [" ".join(each["tokens"]) for each in found] == [
        "Plain",
        "Bad",
        "It 's wet",
        "",
        "A & B",
    ]
    assert [fields[1][a:b] for a, b in found[2]["offsets"]] == ["It", "&#39;s", "wet"]
    assert not result.stderr


def test_flags_that_would_do_nothing_are_refused():
    assert invoke(*PARSE, "--field", "body", stdin="Hi").exit_code == 2
    assert invoke(*PARSE, "--html", "--input", "tokens", stdin="Hi").exit_code == 2
    assert invoke(*PARSE, "--input", "csv", "--carry", "id", "--output", "penn").exit_code == 2
    flags = ("--input", "jsonl", "--carry", "starz")
    assert "no field 'starz'" in fail(*PARSE, *flags, stdin='{"text": "Hi"}')
