import codecs
import gzip
import os
import random
import re
import sys
from types import SimpleNamespace

import pytest

from treefold_trees.errors import InputError
from treefold_trees.io import decoding
from treefold_trees.io.decoding import read_blocks, read_lines

LINES = ["Plain words first.", "", "“Zoë’s café” – it’s €3.", "  last one"]
TEXT = "\n".join(LINES) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / "in.txt").write_bytes(data)
        return list(read_lines(tmp_path / "in.txt", encoding))

    return read


@pytest.mark.parametrize("chunk", [1, 7, 1 << 16])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_form_gives_the_same_lines(read, monkeypatch, codec, end, chunk):
    monkeypatch.setattr(decoding, "_CHUNK", chunk)
    for text in (TEXT, TEXT[:-1]):
        data = text.replace("\n", end).encode(codec)
        assert read(data) == read(gzip.compress(data)) == read(data, codec) == LINES


@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line", ["Кот спит на окне.", "猫 在 窗台 上 睡觉 了 一 天", "a"])
def test_unmarked_utf16_in_any_script(read, codec, line):
    data = f"{line}\n".encode(codec)
    assert read(data) == read(data, "utf-16") == [line]


def test_only_line_ends_end_lines(read):
    line = "a\u2028b\u2029c\x0cd\x0be\x85f\x1cg"
    assert read(f"{line}\n".encode()) == [line]


def test_empty_files_have_no_lines(read):
    assert read(b"") == read(codecs.BOM_UTF8) == read(gzip.compress(b"")) == []
    assert read(b"\n") == [""]


def test_joined_files(read):
    one = "é\n".encode("utf-8-sig")
    assert read(one + one) == read(gzip.compress(one) * 2 + b"\0\0") == ["é", "é"]


def test_a_mark_outranks_the_option(read):
    assert read(TEXT.encode("utf-16"), "cp1252") == LINES


def test_windows_1252_may_show_itself_late(read):
    assert read(b"plain\n" * 50_000 + b"caf\xe9")[-1] == "café"


def test_a_late_fault_is_placed_and_earlier_lines_are_delivered(tmp_path):
    (tmp_path / "in.txt").write_bytes("café\n".encode() * 30_000 + b"caf\xe9\n")
    lines = []
    with pytest.raises(InputError, match=r"in.txt:30001: not valid UTF-8 \(bytes e9\).*--encoding"):
        lines.extend(read_lines(tmp_path / "in.txt"))
    assert len(lines) == 30_000


@pytest.mark.parametrize(
    ("line", "codec"),
    [
        ("Кошка спит", "cp1251"),
        ("un café noir", "mac-roman"),
        ("un café noir", "cp437"),
        ("in 北京 today", "gbk"),
        ("he said ありがとう", "iso-2022-jp"),
        ("in 서울 today", "euc-kr"),
        ("he said ありがとう", "shift-jis"),
    ],
)
def test_other_code_pages_need_the_option(read, line, codec):
    data = f"ok\n{line}\n".encode(codec)
    with pytest.raises(InputError, match=r"in.txt:2: .*--encoding"):
        read(data)
    assert read(data, codec) == ["ok", line]


@pytest.mark.filterwarnings("error")
def test_runs_of_western_accents_and_signs_are_windows_1252(read):
    line = "«¿Él?» «à» Grüße, æøen, 5µm, café®», ±½°, 2×¾, ¯¯¯¯¯¯, §§ 3, «\xa0été\xa0», ‚gut‘"
    line += ", ¡Sí! 20°C, n°3, 5 m², ©2020, •\xa0a, œuvre, põe, “…” it’s—“so”"
    assert read(line.encode("cp1252")) == [line]


@pytest.mark.parametrize(
    ("line", "codec"),
    [
        ("中文", "gbk"),
        ("不可", "gbk"),
        ("版本", "big5"),
        ("でき", "shift-jis"),
        ("간략", "euc-kr"),
        ("można", "cp1250"),
        ("előtt", "cp1250"),
        ("Höhe", "cp850"),
        ("кот", "cp1251"),
        ("και", "cp1253"),
        ("řeka šumí, příliš", "cp1250"),
        ("kapı", "cp1254"),
    ],
)
def test_ambiguous_bytes_draw_one_warning(read, recwarn, line, codec):
    data = f"ok\n{line}\n{line}\n".encode(codec)
    assert read(data)[1] == line.encode(codec).decode("cp1252")
    [warning] = recwarn
    assert re.search(r"in.txt:2: the encoding is ambiguous.*--encoding", str(warning.message))
    assert read(data, codec)[1] == line
    assert len(recwarn) == 1


@pytest.mark.parametrize("word", ["模式", "系统", "目录"])
def test_gbk_that_is_valid_utf8_by_chance_draws_a_warning(read, word):
    data = f"ok\n{word}\n".encode("gbk")
    with pytest.warns(UserWarning, match="in.txt:2: the encoding is ambiguous: read as UTF-8"):
        assert read(data) == data.decode().split()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("line", ["дом", "«дом»", "και", "այս", "باب", "šī", "muži", "«»", "5 µm²"])
def test_short_utf8_is_not_doubted(read, line):
    assert read(line.encode()) == [line]


@pytest.mark.parametrize("chunk", [1, 7, 1 << 16])
def test_lines_can_keep_their_own_ends(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(decoding, "_CHUNK", chunk)
    lines = ["é\r\n", "\n", "b\u2028c\r", "d\n", "e"]
    (tmp_path / "in.txt").write_bytes("".join(lines).encode("utf-16"))
    assert list(decoding.read_ended_lines(tmp_path / "in.txt")) == lines


def test_utf8_after_windows_1252_is_not_misread(read):
    with pytest.raises(InputError, match=r"in.txt:2: neither"):
        read(b"caf\xe9\n" + "café\n".encode())


@pytest.mark.parametrize(
    "data",
    [
        random.Random(1).randbytes(5000),
        bytes(range(256)),
        bytes(100),
        b"%PDF-1.7\n1 0 obj\n",
        b"PK\x03\x04 and so on",
        gzip.compress(bytes(100)),
    ],
    ids=["random", "every byte", "zeros", "pdf", "zip", "gzipped zeros"],
)
def test_binary_files_are_refused_by_name(read, data):
    with pytest.raises(InputError, match=r"in.txt: a binary file"):
        read(data)


def test_a_stray_control_character_is_text(read):
    line = "one stray\0 byte in a sentence."
    assert read(f"{line}\n".encode()) == [line]


def test_damaged_gzip(read):
    data = gzip.compress(TEXT.encode())
    with pytest.raises(InputError, match="cut short"):
        read(data[:-6])
    with pytest.raises(InputError, match="damaged"):
        read(data[:-8] + bytes(8))


def test_missing_files_folders_and_unknown_encodings(tmp_path, read):
    with pytest.raises(InputError, match=r"nothing.txt: no such file"):
        list(read_lines(tmp_path / "nothing.txt"))
    with pytest.raises(InputError, match="is a directory"):
        list(read_lines(tmp_path))
    for name in ("klingon", "base64"):
        with pytest.raises(InputError, match=f"unknown encoding '{name}'"):
            read(b"a", name)


def test_blocks_stay_small_however_well_a_file_compresses(tmp_path):
    (tmp_path / "in.gz").write_bytes(gzip.compress(b"again and again\n" * 200_000))
    sizes = [len(block) for block in read_blocks(tmp_path / "in.gz")]
    assert sum(sizes) == 16 * 200_000
    assert max(sizes) < 100_000


def test_a_line_on_a_pipe_is_delivered_without_reading_further(monkeypatch):
    arrivals = [b"a\n", "é\r".encode(), b"\nb\n"]
    pipe = SimpleNamespace(read=lambda size: arrivals.pop(0))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=pipe))
    lines = read_lines("-")
    assert [(next(lines), len(arrivals)) for _ in range(3)] == [("a", 2), ("é", 1), ("b", 0)]


def test_standard_input(monkeypatch):
    reader, writer = os.pipe()
    os.write(writer, TEXT.encode("utf-16"))
    os.close(writer)
    with os.fdopen(reader) as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert list(read_lines("-")) == LINES


def test_an_endless_line_can_come_in_parts(tmp_path):
    text = "so it goes é " * 40_000
    (tmp_path / "in.txt").write_text(text, encoding="utf-8")
    parts = list(read_blocks(tmp_path / "in.txt", whole_lines=False))
    assert ["".join(parts)] == list(read_blocks(tmp_path / "in.txt")) == [text + "\n"]
    assert max(map(len, parts)) < 150_000
