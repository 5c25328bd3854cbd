"""The spoken words of SubRip, WebVTT, SubViewer and SubStation files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from treefold._text.markup import add_unescaped
from treefold._text.passage import Passage
from treefold_trees.errors import input_error

# In seconds. A sentence runs on from one cue to the next, but not across a pause.
_PAUSE = 3.0
_INSTANT = 0.1

_TIME = r"(?:\d+:)?\d+:\d+(?:[.,:]\d+)?"
_ARROWED = re.compile(rf"\s*({_TIME})\s*-+>\s*({_TIME})(?:\s+\w+:\S+)*\s*")
_SUBVIEWER = re.compile(r"\s*(\d+:\d+:\d+\.\d+),(\d+:\d+:\d+\.\d+)\s*")
_NOT_CUES = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?:\s|$)")
_UNSPOKEN_EVENTS = (";", "Comment", "Picture", "Sound", "Movie", "Command")
_SOUND = re.compile(r"\[[^][]*\]|\([^()]*\)|♪.*")
_DASH = re.compile(r"\s*+(?:[-–—](?![-\d])|>>|&gt;&gt;)")  # which marks a new speaker
# Only the formats' own tags, so that `<3` and `{sighs}` stay.
_TAGS = rf"""
    <rt\b[^<>]*+> .*? (?: </rt> | (?=</ruby>) | $ )
  | <v (?:\.[\w.-]++)? [ \t]++ (?P<voice> [^<>]*+ ) >
  | </? (?: [biuscv] | em | strong | ruby | rt ) (?:\.[\w.-]++)? \s*+ >
  | </? (?: font | span | lang ) (?:[\s.][^<>]*+)? >
  | <{_TIME}> | \{{ (?: \\ | /?[biu](?=\}}) | [cfsy]: ) [^{{}}]*+ \}}
  | (?P<space> <br\s*+/?> | \[br\] )
"""
_CUE_MARKUP = re.compile(_TAGS, re.VERBOSE | re.IGNORECASE)
# Here all that is in braces is a style or a comment, and \p1 starts a drawing.
_SUBSTATION_MARKUP = re.compile(
    r"\{[^{}]*\\p[1-9][^{}]*+\}[^{]*+|\{[^{}]*+\}|</?[biu]>|(?P<space>\\[Nnh])"
)


class _Line(NamedTuple):
    offset: int
    text: str


class _Cue(NamedTuple):
    begins: float
    ends: float
    lines: list[_Line]


def subtitle_passages(document: str, source: str) -> Iterator[Passage]:
    """A new passage starts at each change of speaker, sound in brackets, and pause."""
    lines = [_Line(found.start(), found[1]) for found in re.finditer(r"(.*)\n", document)]
    if re.search(r"\A\s*\[Script Info\]|^\[Events\]\s+Format:", document, re.MULTILINE):
        return _passages(_dialogues(lines, source), _SUBSTATION_MARKUP)
    is_vtt = document.lstrip().startswith("WEBVTT")
    return _passages(_without_rolling(_cues(lines, is_vtt, source)), _CUE_MARKUP)


def _passages(cues: Iterable[_Cue], markup: re.Pattern[str]) -> Iterator[Passage]:
    passage, speaker, silent_since = Passage(), None, 0.0
    is_apart = False
    for cue in cues:
        is_apart = is_apart or cue.begins - silent_since >= _PAUSE
        silent_since = cue.ends
        for offset, line in cue.lines:
            is_sound = _SOUND.fullmatch(markup.sub("", line).strip()) is not None
            is_apart = is_apart or is_sound
            done, opens_line = 0, True
            for tag in [*markup.finditer(line), None]:
                end = tag.start() if tag else len(line)
                if opens_line and (dash := _DASH.match(line, done, end)):
                    is_apart, done = True, dash.end()
                if line[done:end].strip():
                    if is_apart:
                        yield passage
                        passage = Passage()
                    is_apart = opens_line = False
                add_unescaped(passage, line[done:end], offset + done)
                if tag is None or tag["space"]:
                    passage.add(" ", offset + end)
                    opens_line = True
                elif (voice := tag.groupdict().get("voice")) is not None:
                    is_apart, speaker = is_apart or voice != speaker, voice
                done = tag.end() if tag else end
            is_apart = is_apart or is_sound
    yield passage


def _dialogues(lines: Iterable[_Line], source: str) -> Iterator[_Cue]:
    names = ["layer", "start", "end", *"______", "text"]
    in_events = False
    for number, (offset, line) in enumerate(lines, 1):
        kind, _, values = line.lstrip().partition(":")
        if kind.startswith("["):
            in_events = kind.strip() == "[Events]"
        elif kind == "Format" and in_events:
            names = [name.strip().lower() for name in values.split(",")]
        elif kind == "Dialogue":
            fields = dict(zip(names, values.split(",", len(names) - 1), strict=False))
            times = [fields.get(name, "").strip() for name in ("start", "end")]
            if "text" not in fields or not all(re.fullmatch(_TIME, time) for time in times):
                cause = f"expected a start, an end and a text among {len(names)} fields"
                raise input_error(source, number, cause)
            spoken = _Line(offset + len(line) - len(fields["text"]), fields["text"])
            yield _Cue(_seconds(times[0]), _seconds(times[1]), [spoken])
        elif in_events and kind.strip() and not kind.startswith(_UNSPOKEN_EVENTS):
            raise input_error(source, number, f"expected Dialogue: but found {line[:40]!r}")


def _cues(lines: Sequence[_Line], is_vtt: bool, source: str) -> list[_Cue]:
    timings = [_ARROWED.fullmatch(text) or _SUBVIEWER.fullmatch(text) for _, text in lines] + [None]
    # SubViewer's header is lines such as [TITLE]Owls, and its cues have no arrow.
    is_subviewer = any(timing and timing.re is _SUBVIEWER for timing in timings)
    cues: list[_Cue] = []
    opens_block, in_note = True, False
    for index, line in enumerate(lines):
        text = line.text.strip()
        if timing := timings[index]:
            cues.append(_Cue(_seconds(timing[1]), _seconds(timing[2]), []))
            in_note = False
        elif text:
            if opens_block:
                in_note = is_vtt and bool(_NOT_CUES.match(text))
            is_header = is_subviewer and not cues and text.startswith("[")
            could_be_name = opens_block if is_vtt else text.isdigit() and not is_subviewer
            is_unspoken = in_note or is_header or (could_be_name and timings[index + 1])
            if re.match(r"\d+:\d.*-->", text) or not (cues or is_unspoken):
                expected = "expected a cue's times, such as 00:00:01,000 --> 00:00:02,500"
                raise input_error(source, index + 1, f"{expected}, but found {text[:40]!r}")
            if not is_unspoken:
                cues[-1].lines.append(line)
        # In rolling captions, a cue may start with a line of one space.
        opens_block = not text and not (line.text and timings[index - 1])
    return cues


def _without_rolling(cues: Sequence[_Cue]) -> list[_Cue]:
    """Rolling captions show each line again, above the next one. Other files may repeat a line."""
    shown_before = [_lines_shown_before(first, second) for first, second in pairwise(cues)]
    pairs = list(zip(cues[1:], shown_before, strict=True))
    moved_up = [cue for cue, count in pairs if 0 < count < len(cue.lines)]
    has_timed_words = any(re.search(f"<{_TIME}>", cue.lines[-1].text) for cue in moved_up)
    has_stills = any(count and cue.ends - cue.begins < _INSTANT for cue, count in pairs)
    if not (has_timed_words or has_stills or 2 * len(moved_up) > max(len(pairs), 2)):
        return list(cues)
    return [cues[0], *(cue._replace(lines=cue.lines[count:]) for cue, count in pairs)]


def _lines_shown_before(first: _Cue, second: _Cue) -> int:
    """How many of the second cue's first lines are the last of the cue that it follows at once."""
    if second.begins - first.ends > _INSTANT:
        return 0
    earlier, later = ([_words(line) for line in cue.lines] for cue in (first, second))
    counts = range(min(len(earlier), len(later)), 0, -1)
    return next((count for count in counts if earlier[-count:] == later[:count]), 0)


def _words(line: _Line) -> list[str]:
    return _CUE_MARKUP.sub("", line.text).split()


def _seconds(time: str) -> float:
    parts = time.replace(",", ".").split(":")[:3]
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))
