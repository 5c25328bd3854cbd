from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from treefold._input.formats import read_chunks, sentences_of


def read_sentences(path, input_format, tokeniser, **settings):
    for chunk in read_chunks(path, input_format, tokeniser, **settings):
        yield from sentences_of(chunk, tokeniser)


WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_archive(path, members):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def write_docx(path, body, footnotes=""):
    """In the XML, «words» stands for a run of them."""

    def part(root, xml):
        xml = xml.replace("«", "<r><t>").replace("»", "</t></r>")
        return f'<{root} xmlns="{WORD}" xmlns:w="{WORD}">{xml}</{root}>'

    def link(kind, target):
        own = f'<Relationship Id="r1" Type="{RELATION}/{kind}" Target="{target}"/>'
        return f"<Relationships>{own}</Relationships>"

    members = {
        "_rels/.rels": link("officeDocument", "/word/main.xml"),
        "word/main.xml": part("document", f"<body>{body}</body>"),
        "word/_rels/main.xml.rels": link("footnotes", "notes.xml"),
        "word/notes.xml": part("footnotes", footnotes),
    }
    return write_archive(path, members)


def write_odt(path, body):
    start = '<document-content xmlns="urn:oasis:names:tc:opendocument:xmlns:text:1.0">'
    content = f"{start}<body><text>{body}</text></body></document-content>"
    return write_archive(path, {"content.xml": content})


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
