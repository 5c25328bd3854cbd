"""Seeded properties: any Unicode gets one result an input, keeps its tokens, and reads back."""

import json
import random

import pytest

from tests.treefold.support import each_model, parser_of, succeed
from treefold_trees.formats.penn import parse_tree
from treefold_trees.words.escaping import restore_brackets

AWKWARD = [
    *("the", "cat", "sat", "NASA", "e.g.", "gene(s)", "(", ")", "-LRB-", "[", "a\\", "\\", "/"),
    *(".", ",", "?", "“", "”", "’s", "—", "…", "e\u0301", "<b>&", "http://x.example/a?b=(c)"),
    *("\xa0", "\u2028", "\x0c", "\x85", "\t", "\u200b", "👩‍👩‍👧", "猫", "قطة", "-NONE-", "*T*-1"),
]
ONLY_AS_TOKENS = ["", " ", "a b", "\n", "\r", "\x00", "\ud800", "\ufeff", "x" * 10_000]


def random_token(generator, awkward):
    if generator.random() < 0.7:
        return generator.choice(awkward)
    top = generator.choice([0x7F, 0x24F, 0x3000, 0xD7FF])
    points = [generator.randint(0x21, top) for _ in range(generator.randint(1, 4))]
    astral = [generator.randint(0x10000, 0x10FFFF)] * (generator.random() < 0.2)
    return "".join(map(chr, points + astral))


def random_sentences(seed, awkward, count=24):
    generator = random.Random(seed)
    return [
        [random_token(generator, awkward) for _ in range(generator.randrange(9))]
        for _ in range(count)
    ]


@each_model
def test_any_tokens_come_back_intact_and_read_back(model):
    nltk = pytest.importorskip("nltk")
    inputs = random_sentences(1, AWKWARD + ONLY_AS_TOKENS)
    for tokens, parse in zip(inputs, parser_of(model).pipe(inputs), strict=True):
        assert [leaf.word for leaf in parse.leaves()] == tokens
        read = parse_tree(str(parse))
        assert read.words == list(map(restore_brackets, tokens))
        assert [(n.label, n.span) for n in read.walk()] == [(n.label, n.span) for n in parse.walk()]
        assert len(nltk.Tree.fromstring(str(parse)).leaves()) == len(tokens)


@each_model
def test_any_string_keeps_its_characters_and_offsets(model):
    inputs = [" ".join(each) for each in random_sentences(2, AWKWARD + ONLY_AS_TOKENS)]
    for text, parse in zip(inputs, parser_of(model).pipe(inputs), strict=True):
        assert [text[slice(*leaf.offsets)] for leaf in parse.leaves()] == parse.tokens
        assert list(filter(str.isalnum, "".join(parse.tokens))) == list(filter(str.isalnum, text))


@each_model
@pytest.mark.parametrize("input_format", ["lines", "tokens"])
def test_line_n_answers_line_n(model, input_format):
    lines = [" ".join(each) for each in random_sentences(3, AWKWARD, count=14)]
    arguments = ("parse", "-m", model, "--input", input_format, "--output")
    stdin = "".join(line + "\n" for line in lines).encode()
    trees, records = (succeed(*arguments, each, stdin=stdin) for each in ("penn", "jsonl"))
    for line, tree, written in zip(lines, trees.splitlines(), records.splitlines(), strict=True):
        if not tree:
            assert not written and not line.strip().strip("\u200b")
            continue
        record = json.loads(written)
        assert record["tree"] == tree
        assert [line[start:end] for start, end in record["offsets"]] == record["tokens"]
        assert parse_tree(tree).words == list(map(restore_brackets, record["tokens"]))
