"""Doubtful stops and informal words. In each case ` | ` is a sentence break."""

import pickle
import random
import re

import pytest

from tests.treefold.text.samples import random_texts
from treefold._input.formats import prose_chunks, sentences_of
from treefold._text import splitter
from treefold._text.conventions import general_english, learn_conventions
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError

COMMON = "home late shop sold nobody guests baker department manufacturer publisher minutes"
TOKENISER = Tokeniser(general_english() | {"common_words": COMMON})


def cut(text, tokeniser=TOKENISER):
    return " | ".join(" ".join(each.tokens) for each in tokeniser.split(text))


CASES = {
    # Abbreviations that are on no list
    "Use 1 tsp. of salt.": "Use 1 tsp. of salt .",
    "Use 1 pkg.\nyeast.": "Use 1 pkg. yeast .",
    "The tune (orch. by Lund) is old.": "The tune ( orch. by Lund ) is old .",
    "Ask Mktg. & Distrib. about it.": "Ask Mktg. & Distrib. about it .",
    "It was publ. 1931 in Oslo.": "It was publ. 1931 in Oslo .",
    "The town's pop. was 90.": "The town 's pop. was 90 .",
    "Read chap. 9 today.": "Read chap. 9 today .",
    "Add 2 doz., then stir.": "Add 2 doz. , then stir .",
    "We got home. 20 minutes passed.": "We got home . | 20 minutes passed .",
    "We got home. then it snowed.": "We got home . | then it snowed .",
    "We got home. dinner was cold.": "We got home . | dinner was cold .",
    "It binds actin. p53 does not.": "It binds actin . | p53 does not .",
    "Wait 5 min. 2. Drain it.": "Wait 5 min . | 2. Drain it .",
    # Speakers
    '"Duck!" Mrs. Oakes yelled.': '" Duck ! " Mrs. Oakes yelled .',
    '"Who?" Old Ann de Lund softly inquired.': '" Who ? " Old Ann de Lund softly inquired .',
    '"Duck!" Ann fell. Bo said so.': '" Duck ! " | Ann fell . | Bo said so .',
    '"Duck!" The men said a prayer.': '" Duck ! " | The men said a prayer .',
    '"Well?" Ann said nothing.': '" Well ? " | Ann said nothing .',
    # Lower case
    "we ate late. nobody slept. ok": "we ate late . | nobody slept . | ok",
    "ask dr. lund for 2 tsp. of it. go": "ask dr. lund for 2 tsp. of it . | go",
    "pens, ink etc. we had it all": "pens , ink etc . | we had it all",
    '"duck!" he said. "no." we left': '" duck ! " he said . | " no . " | we left',
    # Initials
    "Try plan C. Lund agrees.": "Try plan C . | Lund agrees .",
    "So am I. Ann is not.": "So am I . | Ann is not .",
    "She got a B. Nobody cared.": "She got a B . | Nobody cared .",
    "Ann B. Baker met with J. Lund.": "Ann B. Baker met with J. Lund .",
    "Come at 9 p.m. Guests leave.": "Come at 9 p.m . | Guests leave .",
    # Marks that stay with the sentence before
    "Owls hoot.7 Cats purr.": "Owls hoot . 7 | Cats purr .",
    "Owls hoot.7,8 Cats purr.²³ Yes.": "Owls hoot . 7 , 8 | Cats purr . ²³ | Yes .",
    "They “hoot.”7 Cats purr.† Yes.": "They “ hoot . ” 7 | Cats purr . † | Yes .",
    "Owls hoot.(1, 2) Cats purr.^3 Yes.": "Owls hoot . ( 1 , 2 ) | Cats purr . ^ 3 | Yes .",
    "Owls hoot. (1) Cats purr.": "Owls hoot . | ( 1 ) Cats purr .",
    "See No.7 Park Row and v2.5 Beta.": "See No.7 Park Row and v2.5 Beta .",
    "Owls hoot.[by whom][b] Cats purr.": "Owls hoot . [ by whom ] [ b ] | Cats purr .",
    "Owls hoot.[who?] Cats purr.": "Owls hoot . [ who ? ] | Cats purr .",
    "Owls hoot. [4, 5] Cats purr. [6]": "Owls hoot . [ 4 , 5 ] | Cats purr . [ 6 ]",
    "Owls hoot. (Lund 1999) Cats purr.": "Owls hoot . ( Lund 1999 ) | Cats purr .",
    "Owls hoot. [4] denies it.": "Owls hoot . | [ 4 ] denies it .",
    "Owls (Lund et al. [4] ) hoot.": "Owls ( Lund et al. [ 4 ] ) hoot .",
    "Owls hoot.\n[4] Lund, A.": "Owls hoot . | [ 4 ] Lund , A .",
    "Done! 👍🏽 🇫🇷 Bye. :) Go.": "Done ! 👍🏽 🇫🇷 | Bye . :) | Go .",
    "«\u202fNon.\u202f» She left.": "« Non . » | She left .",
    "Er kam. »Nein!« Sie ging.": "Er kam . | » Nein ! « | Sie ging .",
    # Dropped letters and emphasis
    "Nothin’ is movin’, an’ I know.": "Nothin’ is movin’ , an’ I know .",
    "'Keep walkin' now,' he said.": "' Keep walkin' now , ' he said .",
    "'Ask Martin' was the 'cabin' rule.": "' Ask Martin ' was the ' cabin ' rule .",
    "'Come in' and 'try again' it said": "' Come in ' and ' try again ' it said",
    "fish 'n' chips, a cup o' tea": "fish 'n' chips , a cup o' tea",
    "im sure thats why we didnt": "i m sure that s why we did nt",
    "I wont go, as is my wont.": "I wo nt go , as is my wont .",
    "Owls, long wont to hoot, wont.": "Owls , long wont to hoot , wo nt .",
    "Well, its an IM, were ill": "Well , its an IM , were ill",
    "I _can't_ see **it**, a_b.": "I _ca n't_ see **it** , a_b .",
    "“_Not now._” Ann left.": "“ _Not now ._ ” | Ann left .",
}


@pytest.mark.parametrize(("text", "expected"), CASES.items())
def test_text_is_cut(text, expected):
    assert cut(text) == expected


@pytest.mark.parametrize("text", CASES)
def test_a_stream_that_arrives_letter_by_letter_is_cut_alike(text):
    chunks = prose_chunks(text, "in", TOKENISER, 100)
    found = [each.tokens for chunk in chunks for each in sentences_of(chunk, TOKENISER)]
    assert found == [each.tokens for each in TOKENISER.split(text)]


def test_the_short_cut_for_easy_sentences_changes_nothing():
    generator = random.Random(1)
    parts = [word for text in CASES for word in text.split(" ")]
    texts = [" ".join(generator.choices(parts, k=12)) for _ in range(1500)]
    texts += random_texts(seed=8, count=1500)
    plodding = splitter.Splitter(TOKENISER._stops, TOKENISER._words)
    plodding._easy = re.compile("(?!)")
    assert list(map(plodding.spans, texts)) == list(map(TOKENISER.splitter.spans, texts))


def test_the_short_cuts_for_new_words_change_nothing():
    words = TOKENISER._words
    for word in {word for text in CASES for word in text.split()}:
        assert words[word] == words._cut_folded(word)


def test_users_add_abbreviations():
    text = "See Tabelle z.Bsp. Oslo, or Kapt. Lund. He knows."
    added = pickle.loads(pickle.dumps(TOKENISER.with_abbreviations(["kapt.", "z.Bsp"])))
    assert cut(text, added) == "See Tabelle z.Bsp. Oslo , or Kapt. Lund . | He knows ."
    assert cut(text).count("|") == 3


@pytest.mark.parametrize("words", ["kapt.", ["two words"], [""], ["."], [3], 3])
def test_a_bad_abbreviation_is_refused(words):
    with pytest.raises(InputError, match="abbreviation"):
        TOKENISER.with_abbreviations(words)


def test_conventions_of_released_models_still_serve():
    old = {k: v for k, v in general_english().items() if k not in ("common_words", "respellings")}
    tokeniser = Tokeniser(old)
    assert "respellings" not in tokeniser.conventions
    assert cut("Use 1 tsp. of it. we left", tokeniser) == "Use 1 tsp. of it . | we left"


def test_a_word_is_respelt_only_where_the_treebank_prefers_the_full_one():
    english = "the dog and the cat went to the top of it".split()  # noqa: SIM905
    assert learn_conventions([english, ["do", "n't"]])["respellings"]["nt"] == "n't"
    assert "nt" not in learn_conventions([english, ["do", "n't"], ["9", "nt"]])["respellings"]
    assert learn_conventions([["der", "Hund"]])["respellings"] == {}
