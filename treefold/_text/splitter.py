"""Finding where the sentences of running prose end."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import repeat

from treefold._text.cues import OPENERS
from treefold._text.folding import INVISIBLE, ZERO_WIDTH_SPACE, fold
from treefold._text.stops import LONGEST_WORD, Stops, is_cased
from treefold._text.words import EMOTICONS, WordCutter

# In characters. Prose that runs on past this is cut, so that memory stays bounded.
LONGEST_SENTENCE = 20_000

_LOOKAHEAD = 120  # the characters after a stop that can bear on it
_SPACED_STOPS = ".!?…‼⁇⁈⁉．।॥؟۔։።။។"
_UNSPACED_STOPS = "。｡！？"
_LINE_ENDS = "\n\r\u2029"
_UNSPACED_CLOSERS = "’”»›)]}）」』】》"
_CLOSERS = _UNSPACED_CLOSERS + "\"'`´‘“«‹′″*_\xad\u200c\u200d\u200e\u200f\u2060\ufeff\ufe0f"
# Shapes, dingbats and arrows; the private characters of Word's symbol fonts; and, before a tab,
# the letters that those turn into when they lose their font.
_BULLET = r"""(?: [•‣⁃⁌⁍·∙⋅⦁⦾⦿・→⇒⇨★☆☐-☒♦■-◿✓-➿⬛-⬪\uf020-\uf0ff] | [ovØü§]\t )"""
_LIST_MARK = r"(?:[-*+–]|\d{1,2}[.)])\s"
_SPACE = r"[ \xa0\u202f\u2009]"
# What stays with the sentence before it: an emoji, a footnote's mark or a citation.
_MARK = r"""
    [\u2600-\u27bf\u2b00-\u2bff\u231a-\u23ff\U0001F000-\U0001FAFF⁰¹²³⁴-⁹†‡]
    [\u200d\ufe0f\U000E0020-\U000E007F,⁻]*+
  | \[ [^][\n\r.!?]{1,40}+ (?: \. [^][\n\r.!?]{1,20}+ | \? )?+ \] (?: :\ ?\d{1,4}+ )?+
  | \( [A-Z][^()\n\r\d]{1,40}+ \d{4}[a-z]?+ (?: [,:][ p.]{0,5}+[\d–-]{1,9}+ )?+ \)
"""
_EMOTICON = "|".join(map(re.escape, sorted(EMOTICONS)))
# One character class comes first because the regex engine scans quickly for that.
_CANDIDATE = rf"""
    [{_SPACED_STOPS}{_UNSPACED_STOPS}{_LINE_ENDS}]
    (?: (?<=[{_SPACED_STOPS}])
        (?P<closers> (?: [{re.escape(_CLOSERS)}] | {_SPACE}[»›”](?!\w) )*+ )
        (?P<marks>
            (?: (?<![\d\s.]\.) \d{{1,3}}+ (?:[,–-]\d{{1,3}}+)*+ )?+         # a footnote's number
            (?: \(\d{{1,3}}+ (?:[,–-]\ ?\d{{1,3}}+)*+ \) | \^\d{{1,3}}+ )?+   # or (1), or ^1
            (?: {_SPACE}{{0,2}}+ (?: {_MARK} | {_EMOTICON} )++ [{re.escape(_CLOSERS)}]*+ (?!\S) )*+
        )
        (?=\s) (?![ \xa0][.!?,;])
      | (?<=[.!?]) (?<!\.\.) (?P<unspaced> ["”’)\]]*+ (?=["“‘]?+[A-Z](?![.A-Z])) )
      | (?<=[{_UNSPACED_STOPS}]) [{_UNSPACED_STOPS}{re.escape(_UNSPACED_CLOSERS)}]*+
      | (?<=\u2029)
      | (?<=[\n\r]) (?:(?<=\r)\n)?+ [^\S\n\r]*+    # a line end, then a blank line or a list item
        (?: [\n\r] | (?P<bullet> (?={_BULLET}) ) | (?P<item> (?={_LIST_MARK}) ) )
    )
"""
# Most sentences hold no stop before their last, and a capital follows it. Unless their last word
# is an abbreviation, this one match finds what the rules above would.
_EASY = rf"""
    \s*+ (?![{INVISIBLE}]) (
        (?: [^{_SPACED_STOPS}{_UNSPACED_STOPS}{_LINE_ENDS}]++
          | \n(?=[A-Za-z](?!\t)) | (?<=\d)\.(?=\d)
        )++
        (?: (?<=[A-Za-z%)\]]) | (?<=\w\w\d) ) (?: \.["”)]?+ | [?!] )
    ) (?= \s++ ["“]?+ [A-Z] )
"""
_ITEM_NUMBER = re.compile(r"(?:^\d?\d|^[a-h]|[:;]\s+\d)\.\Z")
# Few texts need this one, so it is compiled on first use.
_CAPITALISED = r"""["“‘]?+(?:[A-Z][a-zà-ÿ]++|[AI])(?:[-'’][a-z]++)*+[,.:;?!"”’)]*+\Z"""
_GAP = re.compile(rf"(?:\s++|[{INVISIBLE}]++(?!\S))*+(?=\S)")
_LINE_END = re.compile(r"[^\S\n\r]*+[\n\r]")


class _UnreadError(Exception):
    """A decision needs a word that has not arrived."""


class Splitter:
    """Each decision depends only on the text from the start of its sentence onwards."""

    def __init__(self, stops: Stops, words: WordCutter) -> None:
        self._stops = stops
        self._words = words

    @cached_property
    def _candidate(self) -> re.Pattern[str]:
        return re.compile(_CANDIDATE, re.VERBOSE)

    @cached_property
    def _easy(self) -> re.Pattern[str]:
        return re.compile(_EASY, re.VERBOSE)

    def spans(self, text: str, *, complete: bool = True) -> list[tuple[int, int]]:
        """The span of each sentence, which may include spaces after it.

        If the text is not `complete`, stops before the first sentence whose end could still move.
        """
        text = text.replace(ZERO_WIDTH_SPACE, " ")
        spans = []
        match_easy, words = self._easy.match, self._words
        end: int | None = 0
        while end is not None:
            if easy := match_easy(text, end, end + LONGEST_SENTENCE):
                start, stop = span = easy.span(1)
                word = text[text.rfind(" ", start, stop) + 1 or start : stop]
                if word.isprintable() and len(words[word.rstrip('"”)')][-1]) == 1:
                    spans.append(span)
                    end = stop
                    continue
            if not (gap := _GAP.match(text, end)):
                break
            start = gap.end()
            if (end := self._find_end(text, start, complete)) is not None:
                spans.append((start, end))
        return spans

    def _find_end(self, text: str, start: int, complete: bool) -> int | None:
        limit = start + LONGEST_SENTENCE
        runs_on = len(text) > limit
        # What is decided at the edge of the text so far may change when more arrives.
        edge = -1 if complete or runs_on else len(text)
        end = start
        while candidate := self._candidate.search(text, end, limit):
            end, kind = candidate.end(), candidate.lastgroup
            if kind == "item":
                if _in_list(text, start, candidate.start()):
                    return end
            elif kind == "bullet":
                return end
            elif kind is None:
                return None if end == edge and text[end - 1] not in _LINE_ENDS else end
            else:
                unfinished = end + _LOOKAHEAD > edge >= 0
                if unfinished and "\n" not in text[end:]:
                    return None
                judge = self._judge_unspaced if kind == "unspaced" else self._judge
                try:
                    if sentence_end := judge(text, start, candidate, unfinished):
                        return sentence_end
                except _UnreadError:
                    return None
        if runs_on:
            return _last_gap(text, start, limit)
        return len(text) if complete else None

    def _judge(self, text: str, start: int, candidate: re.Match[str], unfinished: bool) -> int:
        """Where a stop, with its closers and marks, ends the sentence; 0 if it does not."""
        stop, end = candidate.span()
        behind = text[max(start, stop - 2 * LONGEST_WORD) : stop + 1]
        *earlier, word = behind.rsplit(None, 2)
        if len(word) <= 3 and _ITEM_NUMBER.search(behind):
            return 0
        tokens = self._words[word]
        is_plain = len(tokens) > 1 and tokens[-1] in ".!?"
        ahead = _words_ahead(text, end, start + LONGEST_SENTENCE, unfinished)
        cased = is_cased(text, start, stop)
        stops = self._stops
        if is_plain and stop + 1 == end:
            stem = fold(tokens[-2])
            # Someone typing should not have to wait for the next line.
            if tokens[-1] != "." or (_LINE_END.match(text, end) and not stops.looks_clipped(stem)):
                return end
            next_word = next(ahead)
            return 0 if next_word and stops.keeps_stop(stem, next_word, cased) else end
        closers, marks = candidate.group("closers", "marks")
        if marks[:1].isdecimal():
            following = stops.first_token(next(ahead))
            opens = not following[:1].islower() or (not cased and following in OPENERS)
            is_note = closers or "." in self._words[word + marks.split()[0]]
            return end if opens and is_note else 0
        if is_plain and not closers:
            cited = marks[0].isspace() and marks[-1] in "])" and marks.lstrip()[0] in "[("
            if cited and cased and not _LINE_END.match(text, end) and next(ahead)[:1].islower():
                return stop + 1  # [3] found that
            return end
        token = "..." if word == "." and behind[-3:-1].startswith(".") else fold(tokens[-1])
        before = earlier[-1].lstrip("([") if earlier else ""
        return end if stops.ends_sentence(before, token, bool(closers), cased, ahead) else 0

    def _judge_unspaced(
        self, text: str, start: int, candidate: re.Match[str], unfinished: bool
    ) -> int:
        """The same, for a stop that runs straight into a capital."""
        stop, end = candidate.span()
        if text[end - 1] == '"' and text.count('"', start, end) % 2:
            end -= 1  # it opens a quotation
        ahead = _words_ahead(text, end, start + LONGEST_SENTENCE, unfinished)
        if not re.match(_CAPITALISED, after := next(ahead)):
            return 0
        before = text[max(start, stop - 2 * LONGEST_WORD) : stop]
        return end if self._stops.ends_without_space(before, text[stop:end], after, ahead) else 0


def _words_ahead(text: str, position: int, limit: int, unfinished: bool) -> Iterator[str]:
    """The next few words, and then empty strings."""
    ahead = text[position : min(position + _LOOKAHEAD, limit)]
    words = ahead.split()
    yield from words[:-1] if unfinished and not ahead[-1:].isspace() else words
    if unfinished:
        raise _UnreadError
    yield from repeat("")


def _in_list(text: str, start: int, line_end: int) -> bool:
    """A wrapped line may start with a dash or a number too, so a list needs more evidence."""
    return text[line_end - 1] == ":" or re.match(_LIST_MARK, text[start : start + 4]) is not None


def _last_gap(text: str, start: int, limit: int) -> int:
    """The last line end before the limit, or else the last space, or else the limit."""
    window = text[start:limit]
    if "\n" in window:
        return start + window.rindex("\n")
    return start + len(window.rsplit(None, 1)[0])
