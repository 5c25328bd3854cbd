"""The spoken words of SubRip, WebVTT, SubViewer and SubStation files."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from treefold._text.markup import add_unescaped
from treefold._text.passage import Passage
from treefold_trees.errors import input_error

# A sentence runs on from one cue to the next, but not across a silence of this many seconds.
_PAUSE = 3.0

_TIME = r"(?:\d+:)?\d+:\d+(?:[.,:]\d+)?"
_TIMING = re.compile(rf"\s*({_TIME})(?:\s*-+>\s*|,(?=\d+:))({_TIME})(?:\s.*)?")
_DIALOGUE = re.compile(rf"Dialogue:[^,]*,({_TIME}),({_TIME}),(?:[^,]*,){{6}}")
_NOT_CUES = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)\b")
_MARKUP = re.compile(r"</?[a-zA-Z\d][^<>]*>|\{[\\a-zA-Z][:\\]?[^{}]*\}|\\[Nnh]")
_NEW_VOICE = re.compile(r"(?:\s|<[ibu]>|<font[^<>]*>|\{[^{}]*\})*+(?:[-–—](?![-\d])|>>|(?=<v[ .]))")
_SOUND = re.compile(r"\[[^][]*\]|\([^()]*\)|♪.*")


class _Cue(NamedTuple):
    begins: float
    ends: float
    lines: list[tuple[int, str]]  # each with its offset


def subtitle_passages(document: str, source: str) -> Iterator[Passage]:
    """A new passage starts at each change of speaker, sound in brackets, and pause."""
    passage, silent_since = Passage(), 0.0
    substation = document.lstrip().startswith("[Script Info]")
    for cue in _dialogues(document) if substation else _cues(document, source):
        apart = cue.begins - silent_since >= _PAUSE
        silent_since = cue.ends
        for offset, line in cue.lines:
            voice = _NEW_VOICE.match(line)
            sound = _SOUND.fullmatch(_MARKUP.sub("", line).strip())
            if apart or voice or sound:
                yield passage
                passage = Passage()
            _add_line(passage, line, voice.end() if voice else 0, offset)
            apart = bool(sound)
        if apart:
            yield passage
            passage = Passage()
    yield passage


def _add_line(passage: Passage, line: str, done: int, offset: int) -> None:
    for markup in _MARKUP.finditer(line, done):
        add_unescaped(passage, line[done : markup.start()], offset + done)
        if markup[0].startswith(("\\", "<br")):
            passage.add(" ", offset + markup.start())
        done = markup.end()
    add_unescaped(passage, line[done:] + " ", offset + done)


def _lines(document: str) -> Iterator[tuple[int, str]]:
    return ((found.start(), found[1]) for found in re.finditer(r"(.*)\n", document))


def _dialogues(document: str) -> Iterator[_Cue]:
    for offset, line in _lines(document):
        if found := _DIALOGUE.match(line):
            spoken = offset + found.end(), line[found.end() :]
            yield _Cue(_seconds(found[1]), _seconds(found[2]), [spoken])


def _cues(document: str, source: str) -> Iterator[_Cue]:
    lines = [*_lines(document), (len(document), "")]
    is_vtt = document.lstrip().startswith("WEBVTT")
    cue = None
    after_blank, in_note = True, False
    for index, (offset, line) in enumerate(lines[:-1]):
        opens_block, after_blank = after_blank, not line.strip()
        if timing := _TIMING.fullmatch(line):
            if cue:
                yield cue
            cue, in_note = _Cue(_seconds(timing[1]), _seconds(timing[2]), []), False
            continue
        if opens_block and not after_blank:
            in_note = is_vtt and bool(_NOT_CUES.match(line))
        is_name = line.strip().isdigit() or (is_vtt and opens_block)
        if after_blank or in_note or (is_name and _TIMING.fullmatch(lines[index + 1][1])):
            continue
        if cue is None or re.match(r"\s*\d+:\d.*-->", line):
            if cue:
                yield cue
            expected = "expected a cue's times, such as 00:00:01,000 --> 00:00:02,500"
            raise input_error(source, index + 1, f"{expected}, but found {line[:40]!r}")
        cue.lines.append((offset, line))
    if cue:
        yield cue


def _seconds(time: str) -> float:
    parts = time.replace(",", ".").split(":")[:3]
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))
