import random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from tests.treefold.input.support import (
    read_sentences,
    write_archive,
    write_docx,
    write_odt,
    write_xlsx,
)
from treefold._input import archives
from treefold._input.documents import read_paragraphs
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

TOKENISER = Tokeniser()
WRITERS = {
    "docx": lambda path: write_docx(path, "<p>«Owls hoot»</p>"),
    "odt": lambda path: write_odt(path, "<p>Owls hoot</p>"),
    "xlsx": lambda path: write_xlsx(path, one=[["text"], ["Owls hoot"]]),
}


def read(path):
    return list(read_sentences(path, "text", TOKENISER))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p>«Ow»<hyperlink>«ls»</hyperlink><sdt>« hoot»</sdt></p><p/>", ["Owls hoot", ""]),
        ("<p><ins>«new»</ins><del><r><tab/><delText>old</delText></r></del></p>", ["new"]),
        ("<p><moveFrom>«b »</moveFrom>«a»<moveTo>« b»</moveTo></p>", ["a b"]),
        ("<p><pPr><rPr><del/></rPr></pPr>«We »</p><p>«left»</p><p>«Go»</p>", ["We left", "Go"]),
        ("<p><pPr><tabs><tab/></tabs></pPr>«a»<r><tab/><br/><noBreakHyphen/></r></p>", ["a\t\n-"]),
        ("<p><r><instrText>PAGE</instrText></r>«7»<r><sym w:char='F0B7'/></r></p>", ["7\uf0b7"]),
        (
            "<p><r><rPr><vanish/></rPr><t>a</t></r>"
            "<r><rPr><vanish w:val='0'/></rPr><t>b</t></r></p>",
            ["b"],
        ),
        ("<tbl><tr><tc><p>«a»</p></tc><tc><p>«b»</p></tc></tr></tbl><p>«c»</p>", ["a", "b", "c"]),
        (
            "<p>«a»<Choice><p>«box»</p></Choice><Fallback><p>«box»</p></Fallback>«b»</p>",
            ["ab", "box"],
        ),
        ("<p><ruby><rt>«nah-rah»</rt><rubyBase>«Nara»</rubyBase></ruby></p>", ["Nara"]),
        (f"<p>{'<smartTag>' * 3000}«deep»{'</smartTag>' * 3000}</p>", ["deep"]),
    ],
    ids=range(11),
)
def test_a_word_document_gives_what_its_reader_sees(tmp_path, body, expected):
    assert read_paragraphs(write_docx(tmp_path / "a.docx", body), "docx") == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            "<h>Owls</h><list><p>a<s c='9'/>b<tab/><span>c\n d</span></p></list>",
            ["Owls", "a b\tc d"],
        ),
        ("<tracked-changes><p>old</p></tracked-changes><p>a<line-break/>b</p>", ["a\nb"]),
        ("<p>a<annotation><creator>Bo</creator><p>No</p></annotation>b</p>", ["ab"]),
        (
            "<p>a<note><note-citation>1</note-citation><p>n</p></note>b</p><p>c</p>",
            ["ab", "c", "n"],
        ),
        (
            "<p><title>T</title><frame><title>x</title><desc>y</desc><p>z</p></frame></p>",
            ["T", "z"],
        ),
    ],
    ids=range(5),
)
def test_an_open_document_gives_what_its_reader_sees(tmp_path, body, expected):
    assert read_paragraphs(write_odt(tmp_path / "a.odt", body), "odt") == expected


def test_footnotes_follow_the_body_and_an_embedded_file_is_named(tmp_path):
    path = write_docx(
        tmp_path / "a.docx", "<p>«a»</p><altChunk/>", "<footnote><p>«b»</p></footnote>"
    )
    with pytest.warns(UserWarning, match="a.docx: a file that is embedded in it is not read"):
        assert read_paragraphs(path, "docx") == ["a", "b"]


def test_what_python_docx_writes_comes_back_without_comments_or_headers(tmp_path):
    docx = pytest.importorskip("docx")
    generator = random.Random(1)
    texts = [
        "".join(generator.choices("ab <&é猫.\t\n", k=generator.randrange(9))) for _ in range(50)
    ]
    document = docx.Document()
    for text in texts:
        paragraph = document.add_paragraph(text[:3])
        run = paragraph.add_run(text[3:])
    document.add_comment(run, "A remark")
    document.sections[0].header.add_paragraph("A header")
    document.save(tmp_path / "a.docx")
    assert read_paragraphs(tmp_path / "a.docx", "docx") == texts


def test_a_paragraph_ends_a_sentence_and_counts_as_a_line(tmp_path):
    body = "<p>«Owls»</p><p/><p>«They»<r><br/></r>«hoot. Yes»</p>"
    found = read(write_docx(tmp_path / "A.DOCX", body))
    places = [(each.text, each.line, each.offsets[0][0]) for each in found]
    assert places == [("Owls", 1, 0), ("They\nhoot.", 3, 6), ("Yes", 3, 17)]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_past_the_limit_is_refused_before_it_is_unpacked(tmp_path, monkeypatch, kind):
    path = WRITERS[kind](tmp_path / f"a.{kind}")
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 1_000_000)
    assert read(path)
    with ZipFile(path, "a", ZIP_DEFLATED) as archive:
        archive.writestr("picture", bytes(2_000_000))
    monkeypatch.delattr(ZipFile, "open")
    with pytest.raises(InputError, match="it would unpack to 2 MB and the limit is 1 MB"):
        read(path)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_is_refused_or_read_whole(tmp_path, kind):
    path = WRITERS[kind](tmp_path / f"a.{kind}")
    whole, generator = path.read_bytes(), random.Random(2)
    others = [WRITERS[each](tmp_path / each).read_bytes() for each in WRITERS if each != kind]
    for content in (b"", b"Owls hoot", whole[:-30], *others):
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"a.{kind}: not a readable .{kind} file"):
            read(path)
    for place in generator.sample(range(len(whole)), k=80):
        path.write_bytes(whole[:place] + bytes([generator.randrange(256)]) + whole[place + 1 :])
        try:
            assert [each.text for each in read(path)] == ["Owls hoot"]
        except InputError as error:
            assert f"a.{kind}" in str(error)


@pytest.mark.parametrize(
    "start", ['<!DOCTYPE d [<!ENTITY a "b">]>', '<?xml version="1.0" encoding="x"?>']
)
def test_xml_that_no_word_processor_writes_is_refused(tmp_path, start):
    content = f"{start}<d><text><p>Owls</p></text></d>"
    with pytest.raises(InputError, match="not a readable"):
        read(write_archive(tmp_path / "a.odt", {"content.xml": content}))
