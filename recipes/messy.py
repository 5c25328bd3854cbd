"""Making tidy paragraphs as messy as real text, for a segmenter to learn from.

The texts have no addresses, few odd numbers and only some abbreviations, so those are made up.
"""

import random
import re
import string
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from treefold._text import cues
from treefold._text.words import EMOTICONS

_PLAIN_STRETCH = re.compile(r"( [a-z]+ [a-z]+)(?: [a-z]+)+( [a-z]+ [a-z]+)")
_DOMAINS = "com com com org org net edu gov io co.uk ac.uk com.au de fr ca info ly me tv ai dev us"
_FILES = "html htm php pdf aspx asp jpg png gif txt doc xls js py cgi cfm zip tar.gz md json exe"
# Each 9 stands for any digit, and each A for any capital.
_NUMBERS = """
    9 99 999 1999 2099 9.9 9.99 99.9 0.999 .99 9,999 99,999 999,999.99 9,999,999 9,99 $9 $99.99
    $9,999 US$99 £99 €9.99 $9.9m 99¢ 99% 9.9% -9 -9.9 +9 ±9 9-9 99-99 1999-99 1999–2099 9/9
    9/99/99 99/99/2099 2099-99-99 9:99 99:99 99:99:99 9:99pm 9am 9a.m. 9p.m. 9th 1st 2nd 23rd
    1990s '90s '99 1990's #9 No.9 9x9 9.9.9 v9.9 999.999.9.99 999-999-9999 (999) 999-9999
    999.999.9999 9-999-999-9999 +9-999-9999 x9999 9-99999 99999-9999 99°C 9'9" 9kg 9.9mm 99k
    9-year-old 99-day A9 A-99 AA-9 9A AA999 9(a)(9) §99 [9] [9,99] (9) 9) 9. A. A.A. A.A.A. A&A
    AA&A A/A AA/AA A+ 9+ 9½ ~99 <9 >99 p<0.09
"""
_ODDS = """
    & / - -- --- – — ... .... … .. * ** *** + = == => -> <- > >> | ~ ^ _ __ # @ % \\ • · © ® ™ →
    !! ?? ?! !!! and/or w/ w/o b/c n/a he/she C++ C# .NET R&D Q&A AT&T Ph.D. U.S. U.S U.K. a.m.
    p.m. e.g. i.e. etc. e.g., i.e., o'clock O'Brien d'Arcy y'all ma'am rock'n'roll 'n' goin'
    nothin' shouldn't've ain't can't won't shan't needn't mustn't mightn't oughtn't daren't cannot
    Cannot CANNOT café naïve Zoë São München cafe\u0301 Αθήνα Москва 東京 こんにちは
    서울 שלום مرحبا हिन्दी
"""
_EMOJI = "😀 😂 😊 😍 😭 🙏 👍 👍🏽 🎉 🔥 ❤️ ✨ ✅ ☺ ♥ 👩‍💻 👨‍👩‍👧 🇬🇧 🇺🇸"
_BULLETS = "• • - - * * + – ▪ ◦ ● ‣ · ➢ ✓ ✔ ► ■ ★ → ☐ \uf0b7 1. 2. 3. 10. 1) 2) a. b) (a) (1)"
_WRAPPERS = (
    *("({})", "({})", '"{}"', "'{}'", "“{}”", "‘{}’", "[{}]", "<{}>", "{{{}}}", "«{}»", "``{}''"),
    *("*{}*", "**{}**", "_{}_", "`{}`"),
)
_ENDINGS = (
    *(
        "!",
        "?",
        "...",
        "…",
        "!!",
        "!!!",
        "??",
        "?!",
        "..",
        "....",
        "",
        "",
        " .",
        " !",
        " ?",
        " ...",
    ),
    *('."', ".)", ".'", '?"', '!"', ".”", ".[3]", ". [12]", ".12", ".¹", ". (Lee 2004)", ":", ";"),
)
_RETYPINGS = (
    (("'", "’"),),
    (("’", "'"), ("‘", "'"), ("“", '"'), ("”", '"'), ("—", "--")),
    (("'", "’"), (' "', " “"), ('"', "”"), ("--", "—"), ("...", "…")),
    (("'", ""), ("’", "")),
    ((". ", ".  "),),
    ((", ", ","),),
    ((" - ", "-"), ("--", " - "), ("—", " – ")),
)


class Mess:
    def __init__(
        self, conventions: Mapping[str, Any], words: Sequence[str], rng: random.Random
    ) -> None:
        """`words` are a sample of running text, of letters alone."""
        self._conventions, self._words, self._rng = conventions, words, rng
        listed = [
            w for key in ("abbreviations", "titles", "before_numbers") for w in conventions[key]
        ]
        self._abbreviations = sorted([*listed, *listed, *cues.CLIPPINGS, *cues.UNITS])
        fused = [pair.replace(" ", "") for pair in conventions["fused"]]
        self._informal = sorted([*fused, *conventions["clipped"], *cues.UNMARKED, *cues.SHORTENED])
        self._makers: list[Callable[[], str]] = [
            *[self._web_address, self._number, self._abbreviation] * 3,
            *[self._mail_address, self._compound, self._oddity] * 2,
            self._name,
            self._marks,
            self._informal_word,
            self._smiley,
        ]

    def text(self, paragraphs: Sequence[str]) -> str:
        """The paragraphs as one text, which is often left tidy."""
        rng = self._rng
        if self._chance(0.7):  # nothing is learned from the middle of a row of plain words
            paragraphs = [_PLAIN_STRETCH.sub(r"\1\2", each) for each in paragraphs]
        if self._chance(0.5):
            paragraphs = [self._with_insertions(each) for each in paragraphs]
        if self._chance(0.05):
            bullet = self._pick(_BULLETS)
            first, *items = paragraphs
            lead = first.rstrip(".") + ":" if self._chance(0.5) else f"{bullet} {first}"
            text = "\n".join([lead, *(f"{bullet} {item}" for item in items)])
        else:
            text = rng.choice([" ", " ", "\n"]).join(paragraphs)
            if self._chance(0.12):
                width = rng.randint(30, 90)
                text = textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
        if self._chance(0.3):
            for old, new in rng.choice(_RETYPINGS):
                text = text.replace(old, new)
        if self._chance(0.1):
            text = rng.choice([str.lower, str.lower, str.lower, str.upper, string.capwords])(text)
        return text

    def _with_insertions(self, paragraph: str) -> str:
        rng, words = self._rng, []
        for word in ["", *paragraph.split()]:
            stem = word.rstrip(".,;:!?")
            marks = word[len(stem) :]
            if self._chance(0.2 if marks or not word else 0.05):
                # It takes the word's marks, so it also comes before commas and stops.
                words += [stem + rng.choice(["", "", "", ",", ":"])] if stem else []
                stem = rng.choice(self._makers)()
                stem = rng.choice(_WRAPPERS).format(stem) if self._chance(0.12) else stem
                marks = marks.removeprefix(".") if stem.endswith(".") else marks
            elif stem and self._chance(0.01):
                stem = rng.choice([rng.choice(_WRAPPERS).format(stem), stem.upper(), stem.title()])
            if marks == "." and self._chance(0.2):
                marks = rng.choice([*_ENDINGS, f". {self._smiley()}", f"! {self._smiley()}"])
            if words and words[-1][-1:] in ".,!?:" and self._chance(0.04):
                stem = words.pop() + stem  # a space was forgotten
            elif words and self._chance(0.002):
                stem = words.pop() + rng.choice(["\u200b", "\xad", "\xa0", "\t", "...", "/"]) + stem
            if stem + marks:
                words.append(stem + marks)
        return " ".join(words)

    def _web_address(self) -> str:
        rng = self._rng
        scheme = rng.choice(["http://", "https://"] * 4 + ["", "", "", "", "ftp://", "HTTP://"])
        host = rng.choice(["www.", "www.", "", "", f"{self._part()}."]) + self._host()
        port = f":{rng.randrange(9000)}" if self._chance(0.03) else ""
        steps = [self._slug() for _ in range(rng.choice([0, 0, 1, 1, 2, 2, 3, 5]))]
        path = "".join(f"/{'~' * self._chance(0.03)}{step}" for step in steps)
        path += rng.choice(["", "", "/", f".{self._pick(_FILES)}" if steps else ""])
        if path and self._chance(0.25):
            pairs = (f"{self._part()}={self._slug()}" for _ in range(rng.randint(1, 3)))
            path += "?" + rng.choice("&&&;").join(pairs)
        if path and self._chance(0.1):
            path += rng.choice([f"#{self._slug()}", f"_({self._part()})"])
        return scheme + host + port + path

    def _mail_address(self) -> str:
        rng = self._rng
        name = rng.choice("..._-+").join(self._part() for _ in range(rng.choice([1, 1, 2, 2, 3])))
        prefix = rng.choice(["mailto:", *[""] * 20])
        return f"{prefix}{name}@{rng.choice(['', '', '', self._part() + '.'])}{self._host()}"

    def _host(self) -> str:
        name = self._rng.choice(["", "", "-"]).join(self._part() for _ in self._few(2))
        return f"{name}.{self._pick(_DOMAINS)}"

    def _slug(self) -> str:
        joiner = self._rng.choice(["-", "-", "-", "_", "_", "", ".", "+", "%20", ",", ":"])
        return joiner.join(self._part() for _ in self._few(self._rng.choice([1, 1, 2, 6])))

    def _part(self) -> str:
        rng, word = self._rng, self._rng.choice(self._words)
        code = "".join(rng.choices(string.ascii_letters + string.digits * 2, k=rng.randint(1, 9)))
        number = str(rng.randrange(10 ** rng.randint(1, 5)))
        joined = (word + rng.choice(self._words)).lower()
        return rng.choice([*[word.lower()] * 4, word.title(), joined, word + number, number, code])

    def _name(self) -> str:
        """Of an account, a topic, a file or something in a program."""
        part, other = self._part(), self._part()
        file = f"{part}.{self._pick(_FILES)}"
        return self._rng.choice(
            [
                *(f"@{part}", f"@{part}_{other}", f"#{part}", f"#{part}{other.title()}", file),
                *(
                    f"/{other}/{file}",
                    f"C:\\{other}\\{file}",
                    f"{part}_{other}",
                    f"{part}.{other}()",
                ),
                *(f"{part}(s)", f"{part}/{other}", f"{part.title()}.com", f"{part}={other}"),
            ]
        )

    def _number(self) -> str:
        choices = {"9": string.digits, "A": string.ascii_uppercase}
        return "".join(self._rng.choice(choices.get(c, c)) for c in self._pick(_NUMBERS))

    def _abbreviation(self) -> str:
        rng, word = self._rng, self._rng.choice(self._abbreviations)
        word = rng.choice([word, word, word, word, word.capitalize(), word.lower(), word.upper()])
        name, opener = rng.choice(self._words).title(), rng.choice(self._conventions["starters"])
        return f"{word}." + rng.choice(["", "", f" {name}", f" {self._number()}", f" {opener}"])

    def _compound(self) -> str:
        rng, conventions = self._rng, self._conventions
        word, other = rng.choice(self._words), rng.choice(self._words)
        compound = rng.choice(
            [
                *[f"{rng.choice(conventions['prefixes'] or [other])}-{word}"] * 2,
                f"{word}-{rng.choice(conventions['suffixes'] or [other])}",
                rng.choice(conventions["compounds"] or [word]),
                f"{word}-{other}",
                word + rng.choice(conventions["clitics"] or [""]),
            ]
        )
        return compound.capitalize() if self._chance(0.2) else compound

    def _informal_word(self) -> str:
        word = self._rng.choice(self._informal)
        return self._rng.choice([word, word, word.capitalize(), word.upper()])

    def _oddity(self) -> str:
        return self._pick(_ODDS)

    def _marks(self) -> str:
        """A rule, a row of stars, or a word with stray marks on it."""
        rng, word = self._rng, self._part()
        row = rng.choice("-----___***===..!?~#+<>") * rng.choice([2, 2, 3, 4, 5, 8, 20])
        marks = rng.choice([row, "".join(rng.choices(string.punctuation, k=rng.randint(1, 2)))])
        return rng.choice([marks, marks + word, word + marks, word + marks + self._part()])

    def _smiley(self) -> str:
        if self._chance(0.5):
            return self._rng.choice(sorted(EMOTICONS))
        return "".join(self._pick(_EMOJI) for _ in self._few(2))

    def _pick(self, choices: str) -> str:
        return self._rng.choice(choices.split())

    def _few(self, most: int) -> range:
        return range(self._rng.randint(1, most))

    def _chance(self, probability: float) -> bool:
        return self._rng.random() < probability
