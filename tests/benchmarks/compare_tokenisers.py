"""Compare tokenisers on prose rebuilt from a treebank: the table of docs/text.md.

    python tests/benchmarks/compare_tokenisers.py TRAIN DEV [NAME...]

Each library runs in a process of its own, once, so no cache is warm. Absent ones are skipped.
A NAME that is no library's is a model, such as span, and stands for its learned segmenter.
"""

import json
import subprocess
import sys
import time
from itertools import pairwise

NO_SPACE_AFTER = {"``", "-LRB-", "$", "HYPH"}
NO_SPACE_BEFORE = {"''", "-RRB-", "POS", "HYPH"}
CLITICS = {"n't", "'s", "'m", "'d", "'re", "'ve", "'ll", "%"}
MOST_DROPPED = 20
FUSED = {("gon", "na"), ("wan", "na"), ("got", "ta")}


def treefold(conventions):
    from treefold._text.tokeniser import Tokeniser

    tokeniser = Tokeniser(conventions)
    return lambda text: [sentence.tokens for sentence in tokeniser.split(text)]


def learned(model):
    from treefold._models.opening import open_model
    from treefold._text.learned import load_tokeniser

    tokeniser = load_tokeniser(open_model(model), "runtime", "learned")
    return lambda text: [sentence.tokens for sentence in tokeniser.split(text)]


def nltk(_):
    from nltk.tokenize import NLTKWordTokenizer, PunktSentenceTokenizer

    sentences, words = PunktSentenceTokenizer().tokenize, NLTKWordTokenizer().tokenize
    return lambda text: [words(s) for part in text.split("\n\n") for s in sentences(part)]


def spacy(_):
    import spacy

    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    return lambda text: [
        [token.text for token in sentence]
        for document in nlp.pipe(text.split("\n\n"))
        for sentence in document.sents
    ]


def blingfire(_):
    from blingfire import text_to_sentences, text_to_words

    return lambda text: [
        text_to_words(sentence).split()
        for part in text.split("\n\n")
        for sentence in text_to_sentences(part).split("\n")
    ]


def syntok(_):
    from syntok.segmenter import segment
    from syntok.tokenizer import Tokenizer

    words = Tokenizer(emit_hyphen_or_underscore_sep=True, replace_not_contraction=False).tokenize
    return lambda text: [
        [token.value for token in sentence]
        for part in text.split("\n\n")
        for sentence in segment(words(part))
    ]


LIBRARIES = {each.__name__: each for each in (treefold, nltk, spacy, blingfire, syntok)}


def detokenise(tree):
    """A sentence spaced as it would be typed, going by its gold tags."""
    text = tree.words[0]
    for (last, last_tag), (word, tag) in pairwise(zip(tree.words, tree.tags, strict=True)):
        attached = (
            last_tag in NO_SPACE_AFTER
            or tag in NO_SPACE_BEFORE
            or not word.strip(".,;:!?")
            or word.lower() in CLITICS
            or (last.lower(), word.lower()) in FUSED
        )
        text += word if attached else " " + word
    return text


def prose(trees):
    """Sentences follow each other with a space; one with no stop ends its paragraph."""
    sentences = map(detokenise, trees)
    return "".join(s + (" " if s.rstrip("\"')]”’")[-1:] in ".!?" else "\n\n") for s in sentences)


def spans(sentences, text):
    """The spans of tokens and of sentences; a token that a library has rewritten has none."""

    def squeeze(piece):  # NLTK rewrites double quotes
        return "".join(piece.split()).replace("``", '"').replace("''", '"')

    text, cursor = squeeze(text), 0
    token_spans, sentence_spans = set(), set()
    for tokens in sentences:
        first = cursor
        for token in filter(None, map(squeeze, tokens)):
            start = text.find(token, cursor, cursor + len(token) + MOST_DROPPED)
            if start >= 0:
                cursor = start + len(token)
                token_spans.add((start, cursor))
        if cursor > first:
            sentence_spans.add((first, cursor))
    return token_spans, sentence_spans


def measure(name):
    conventions, text, gold = json.load(sys.stdin)
    started = time.process_time()
    split = LIBRARIES[name](conventions) if name in LIBRARIES else learned(name)
    split("One. Two, three.")
    loaded = time.process_time()
    found = split(text)
    each_token = (time.process_time() - loaded) / sum(map(len, gold))
    tokens, sentences = (
        200 * len(ours & theirs) / (len(ours) + len(theirs))
        for ours, theirs in zip(spans(found, text), spans(gold, text), strict=True)
    )
    print(
        f"{name:10} tokens F1 {tokens:.1f}  sentences F1 {sentences:.1f}  "
        f"{each_token * 1e6:.2f} µs a token  start-up {(loaded - started) * 1e3:.0f} ms"
    )


def compare(train, dev, *names):
    from treefold._text.conventions import learn_conventions
    from treefold_trees.annotation.normalise import normalise
    from treefold_trees.formats.penn import read_treebank
    from treefold_trees.words.spelling import plain

    conventions = learn_conventions(normalise(t, spell=plain).words for t in read_treebank(train))
    trees = [normalise(tree) for tree in read_treebank(dev)]
    task = json.dumps([conventions, prose(trees), [tree.words for tree in trees]])
    for name in names or LIBRARIES:
        run = subprocess.run(
            [sys.executable, __file__, name], input=task, text=True, capture_output=True
        )
        print(run.stdout.strip() or f"{name:10} skipped: {run.stderr.splitlines()[-1]}")


if __name__ == "__main__":
    (measure if len(sys.argv) == 2 else compare)(*sys.argv[1:])
