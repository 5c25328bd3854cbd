"""The bundled span models on kinds of text that a treebank's F1 says little about.

The sentences and their expected phrases were written for this test, and are model-labelled.
"""

import pytest

import treefold

# Each sentence has one phrase marked as [LABEL words].
KINDS = {
    "questions": [
        "When did [NP the price] rise?",
        "Why did [NP the engine] stop?",
        "How does [NP this machine] work?",
        "Where did [NP the plane] land?",
        "When does [NP the shop] close?",
        "What did [NP the doctor] say?",
        "Why do [NP leaves] fall?",
        "Did [NP the meeting] end early?",
        "When will [NP the rain] stop?",
        "How much does [NP a ticket] cost?",
        "Does [NP your dog] bite?",
        "Where do [NP your parents] live?",
        "When did [NP the war] end?",
        "Why did [NP the market] crash?",
        "Can [NP the children] swim?",
        "How did [NP the fire] start?",
        "What does [NP this word] mean?",
        "When does [NP the next train] leave?",
        "Why did [NP the plan] change?",
        "Who [VP wrote this letter]?",
    ],
    "commands": [
        "Close [NP the window].",
        "[VP Book a table for two].",
        "Please [VP call me tomorrow].",
        "[VP Turn off the lights].",
        "Don't [VP touch the stove].",
        "[VP Add two cups of flour].",
        "[VP Show me the map].",
        "[VP Set an alarm for noon].",
        "[VP Save the file] and quit.",
        "[VP Check your email].",
    ],
    "headlines": [
        "Senate [VP passes budget bill]",
        "Storm hits [NP coastal towns]",
        "[NP Oil prices] fall again",
        "Police [VP arrest two men]",
        "[NP Local team] wins title",
        "Scientists [VP discover new planet]",
        "Mayor resigns [PP after scandal]",
        "[NP Bank] cuts interest rates",
        "Fire [VP destroys historic church]",
        "Teachers vote [VP to strike]",
    ],
    "chat": [
        "i [VP love this song]",
        "can you [VP send me the link]",
        "we [VP went to paris last year]",
        "i dont [VP know what to do]",
        "[NP my phone] is dead again",
        "did you see [NP the game] last night",
        "i think [NP john] is coming",
        "im [VP going to the store]",
        "see you [PP on friday]",
        "that was [ADJP so funny] lol",
    ],
    "dates and amounts": [
        "She was born in [CD 1984].",
        "The bridge opened in [CD 1932].",
        "By [CD 2030] the town will have doubled.",
        "We met on [NP March 3, 2019].",
        "It costs [NP $4.50].",
        "Sales rose [NP 12 percent].",
        "They raised [QP $3 million] in a week.",
        "[QP About 300] people came.",
        "The show starts [PP at 7:30].",
        "He lived there [PP from 1990] to 1995.",
    ],
}


@pytest.fixture(scope="module", params=["span", "span-medium", "span-large"])
def parser(request):
    return treefold.load(request.param)


def has_its_phrase(parser, marked):
    before, rest = marked.split("[")
    inside, after = rest.split("]")
    label, words = inside.split(" ", 1)
    nodes = parser.parse(before + words + after).walk()
    return any((node.label, node.text) == (label, words) for node in nodes)


@pytest.mark.parametrize("kind", KINDS)
def test_four_in_five_come_out_right(parser, kind):
    wrong = [each for each in KINDS[kind] if not has_its_phrase(parser, each)]
    assert len(wrong) <= len(KINDS[kind]) // 5, wrong


def test_sentences_that_are_run_together_are_still_found(parser):
    sentences = ["The rain stopped .", "We walked to the old mill .", "Nobody was there ."] * 8
    clauses = parser.parse(" ".join(sentences).split()).phrases("S")
    assert sum(" ".join(clause.words) in sentences for clause in clauses) >= 20


@pytest.mark.parametrize(
    ("sentence", "part"),
    [
        ("She was born in 1984.", "(CD 1984)"),
        ("When did the price rise?", "(NP (DT the) (NN price)) (VP (VB rise))"),
        ("I told _her_ that _you_ would come.", "(PRP _her_)"),
        ("The report that Alice wrote annoyed Bob.", "(VP (VBD annoyed) (NP (NNP Bob))) (. .)"),
        ("I was goin' home.", "(VBG goin')"),
    ],
)
def test_known_troubles(parser, sentence, part):
    assert part in str(parser.parse(sentence))
