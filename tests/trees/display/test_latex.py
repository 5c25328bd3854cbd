import random
import re
import shutil
import subprocess

import pytest

from treefold_trees.display.latex import to_latex
from treefold_trees.formats.penn import parse_tree
from treefold_trees.tree import Tree

SPECIAL = [*"#$%&_{}\\^~<>|\"[],= -`!'", "\n", "\x00", "é", "end", "a"]
OWL = parse_tree("(S (NP (DT The) (NN owl)) (VP (VBD slept)))")


def awkward_tree(words):
    chance = random.Random(3)
    texts = [*SPECIAL, *("".join(chance.choices(SPECIAL, k=3)) for _ in range(words))]
    return Tree("S[dcl]\\NP", [Tree(text, word=text, position=i) for i, text in enumerate(texts)])


def test_the_brackets_follow_the_tree():
    begin, *lines, end = to_latex(OWL).splitlines()
    assert begin.startswith(r"\begin{forest}")
    assert end == r"\end{forest}"
    assert " ".join(lines).replace(", tier=word", "").split() == [
        *("[TOP", "[S", "[NP", "[DT", "[The]]", "[NN", "[owl]]]", "[VP", "[VBD", "[slept]]]]]")
    ]


@pytest.mark.parametrize(
    ("word", "written"),
    [
        ("5,000", "{5,000}"),
        ("10%", r"{10\%}"),
        ("a_{b}", r"{a\_\{b\}}"),
        (r"\input", r"{\textbackslash{}input}"),
        ("--", "{-{}-}"),
        ("a\nb c", r"{aU+000Ab\ c}"),
        ("", "{}"),
    ],
)
def test_words_are_escaped(word, written):
    assert f"[X [{written}, tier=word]]" in to_latex(Tree("X", word=word))


def test_no_word_adds_to_the_syntax():
    tree = awkward_tree(300)
    text = re.sub(r"\\[^a-z]|\\text[a-z]+\{(?:\\char34)?\}|\{\}", "", to_latex(tree))
    body = "".join(text.splitlines()[1:-1])
    assert not set(body) & set("\\#$%&_^~")
    outside_braces = re.sub(r"\{[^{}]*\}|, tier=word|\w| ", "", body)
    assert outside_braces == "[" + "[[]]" * len(tree.children) + "]"


def test_matches_are_shaded():
    latex = to_latex(OWL, OWL.search("VP") + OWL.search("owl"))
    assert re.findall(r"\[(\w+), tikz", latex) == ["owl", "VP"]


def test_depth_is_no_limit():
    assert to_latex(parse_tree("(S " * 3000 + "(X x)" + ")" * 3000)).count("]") == 3003


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_it_compiles(tmp_path):
    if subprocess.run(["kpsewhich", "forest.sty"], capture_output=True).returncode:
        pytest.skip("the forest package is not installed")
    figures = to_latex(awkward_tree(5)) + "\n\n" + to_latex(OWL, OWL.search("NP"))
    preamble = r"\documentclass{article}\usepackage{forest}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{preamble}\n{figures}\n\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "a.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    assert result.returncode == 0, result.stdout[-1000:]
