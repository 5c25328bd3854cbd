"""The paragraphs of each kind of published file. A file holds one document or several."""

import csv
import html
import json
import re
from collections.abc import Callable

_HTML_PARAGRAPH = re.compile(r"<p\b[^>]*>(.*?)</p>", re.DOTALL)
_NOT_PROSE = re.compile(
    r"\A---\n.*?\n---\n|^```.*?^```|<(script|style)\b.*?</\1>|\{%.*?%\}|\{\{.*?\}\}|!\[[^\]]*\]\([^)]*\)",
    re.DOTALL | re.MULTILINE,
)
_LINK = re.compile(r"\[([^\]]*)\](?:\([^)]*\)|\[[^\]]*\])")
_LINE_MARK = re.compile(r"^[ \t]*(?:#+|[-*+>]|\d+\.)[ \t]+", re.MULTILINE)
_INLINE_MARK = re.compile(r"<[^<>]+>|[*`]+|[\u2060\ufeff]")
_CHAT_MESSAGE = re.compile(r"^\[\d\d:\d\d\] <(\S+)> (.*)", re.MULTILINE)
_TRANSCRIBERS_MARK = re.compile(r"\{\w+\}|(?<=[A-Z])_")
_SPACE_BEFORE_MARK = re.compile(r"\s+(?=[,.?!])")
_STATUTE_NOTES = re.compile(r"^\(", re.MULTILINE)  # the law itself is indented
_STATUTE_NUMBER = re.compile(r"^\s*(?:\(\w+\)\s*)+")
_RST_MARK = re.compile(r":\w+:(?=`)|\s*<[^<>]+>(?=`)|(?<=`)_+|\s*\[[#\w-]+\]_")


def _plain(text: str) -> list[list[str]]:
    return [re.split(r"\n\s*\n", text)]


def _html(text: str) -> list[list[str]]:
    return [[_without_marks(each) for each in _HTML_PARAGRAPH.findall(text)]]


def _markdown(text: str) -> list[list[str]]:
    prose = _LINE_MARK.sub("\n", _LINK.sub(r"\1", _NOT_PROSE.sub("", text)))
    return _plain(_without_marks(prose))


def _without_marks(text: str) -> str:
    return html.unescape(_INLINE_MARK.sub("", re.sub(r"<br\s*/?>", " ", text)))


def _csv(text: str) -> list[list[str]]:
    """Banking77: each row is a request, and a document of its own."""
    return [[row["text"] or ""] for row in csv.DictReader(text.splitlines(keepends=True))]


def _json(text: str) -> list[list[str]]:
    content = json.loads(text)
    if isinstance(content, list):  # CaSiNo, in which a deal is no utterance
        logs = (dialogue["chat_logs"] for dialogue in content)
        return [[turn["text"] for turn in log if not turn["task_data"]] for log in logs]
    if "Events" in content:  # STAR
        return [[event["Text"] for event in content["Events"] if event["Action"] == "utter"]]
    if "meeting_transcripts" in content:  # QMSum
        turns = (_TRANSCRIBERS_MARK.sub("", t["content"]) for t in content["meeting_transcripts"])
        return [[_SPACE_BEFORE_MARK.sub("", turn) for turn in turns]]
    # CLINC150: for each of its splits, pairs of a request and an intent.
    return [[request] for pairs in content.values() for request, _ in pairs]


def _chat(text: str) -> list[list[str]]:
    """A log of IRC, without the messages that name a participant."""
    messages = _CHAT_MESSAGE.findall(text)
    names = {name.lower() for name, _ in messages}

    def names_nobody(message: str) -> bool:
        return names.isdisjoint(word.strip(":,.;?!@") for word in message.lower().split())

    return [[message for _, message in messages if names_nobody(message)]]


def _statute(text: str) -> list[list[str]]:
    """The whole sentences of a section of the United States Code, without the notes on it."""
    law = _STATUTE_NOTES.split(text.partition("\n## ")[2])[0]
    paragraphs = (_STATUTE_NUMBER.sub("", each).strip() for each in _markdown(law)[0])
    return [[each for each in paragraphs if each[:1].isupper() and each.endswith(".")]]


def _pep(text: str) -> list[list[str]]:
    """The prose of a PEP that is in the public domain. Code is indented, and ends in no stop."""
    if "public domain" not in " ".join(text.lower().rpartition("\ncopyright\n")[2].split()):
        return []
    prose = (each.rstrip() for each in _plain(text)[0] if each[:1].isalpha())
    return [[_without_marks(_RST_MARK.sub("", each)) for each in prose if each.endswith(".")]]


# The first pattern that a file's name matches says how it is read.
READERS: dict[str, Callable[[str], list[list[str]]]] = {
    "*.raw.txt": _chat,
    "*.txt": _plain,
    "m__us_usc_*.md": _statute,
    "*.md": _markdown,
    "*.rst": _pep,
    "*.xhtml": _html,
    "*.html": _html,
    "*.csv": _csv,
    "*.json": _json,
}
