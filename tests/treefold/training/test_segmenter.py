"""A span parser learns to segment a made-up language in Japanese script."""

import random
import warnings

import pytest

import treefold
from treefold_trees.words.scripts import unspaced_scripts

NOUNS = ["猫", "子供", "図書館", "先生", "パン", "テーブル", "学生", "子猫"]
VERBS = ["見る", "探した", "食べる", "待った"]


def sentence(rng):
    subject, thing = rng.sample(NOUNS, 2)
    return [subject, rng.choice("がは"), thing, "を", rng.choice(VERBS), "。"]


def test_it_is_learned_and_used_by_default(tmp_path):
    rng = random.Random(0)
    tree = "( (IP (PP (N {}) (P {})) (PP (N {}) (P {})) (VB {}) (PU {})))\n"
    treebank = tmp_path / "train.psd"
    treebank.write_bytes("".join(tree.format(*sentence(rng)) for _ in range(60)).encode())
    model = tmp_path / "model.treefold"
    parser = treefold.train("span", treebank, model, iterations=1, width=16, layers=1)
    expected = [sentence(rng) for _ in range(8)]
    text = "".join(map("".join, expected))
    with warnings.catch_warnings(action="error"):
        assert [parse.tokens for parse in parser.parse_text(text)] == expected
    with pytest.warns(UserWarning, match="without spaces"):
        parser.parse("แมวนอนอยู่")
    with pytest.warns(UserWarning, match="without spaces"):
        assert len(treefold.load(model, segmenter="rules").parse(text).tokens) == 16


@pytest.mark.parametrize(
    ("words", "scripts"),
    [
        ("我们 用 Python 写 程序 和 文章", ("Han",)),
        ("แมว นอน", ("Thai",)),
        ("Tokyo is 東京", ()),
        ("고양이가 잔다", ()),
        ("1 .", ()),
    ],
)
def test_which_treebanks_need_one(words, scripts):
    assert unspaced_scripts(words.split()) == scripts
