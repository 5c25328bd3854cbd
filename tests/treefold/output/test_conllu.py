import subprocess
import sys

import pytest

from tests.treefold.support import CASCADE, as_lines, sentences, succeed
from tests.treefold.text.samples import random_texts
from treefold._output.conllu import to_conllu
from treefold._output.universal import universal_tags
from treefold_trees.formats.penn import parse_tree

DEPS = ("parse", "-m", CASCADE, "--output", "deps")
GIVEN = """# newdoc id = d
# sent_id = s-9
# text = We won't.
1	We	we	PRON	_	Number=Plur	2	nsubj	2:nsubj	_
2-3	won't	_	_	_	_	_	_	_	SpaceAfter=No
2	wo	will	AUX	_	_	0	root	0:root	_
3	n't	not	PART	_	_	2	advmod	2:advmod	Note=x
3.1	go	go	VERB	_	_	_	_	2:xcomp	_
4	.	.	PUNCT	_	_	2	punct	2:punct	_

"""


def unpredicted(text):
    rows = [line.split("\t") for line in text.splitlines()]
    return [row[:4] + row[5:6] + row[9:] for row in rows if row[0] != "3.1"]


def comments(text, key):
    return [line.split(" = ")[1] for line in text.splitlines() if line.startswith(f"# {key} =")]


def test_text_and_spacing_are_written():
    output = succeed(*DEPS, stdin="Dogs  don't\nbark. Go!")
    assert comments(output, "text") == ["Dogs don't bark.", "Go!"]
    joined = [line.split("\t")[1] for line in output.splitlines() if "SpaceAfter=No" in line]
    assert joined == ["do", "bark", "Go"]


def test_an_empty_sentence_is_counted_but_not_written():
    output = succeed(*DEPS, "--input", "lines", "--jobs", 2, stdin="\nGo\n\n\nStop\n")
    assert comments(output, "sent_id") == ["2", "5"]
    assert output.startswith("#")
    assert "\n\n\n" not in output


def test_what_conllu_input_says_is_kept():
    output = succeed(*DEPS, "--input", "conllu", stdin=GIVEN)
    assert unpredicted(output) == unpredicted(GIVEN)
    assert not any(old in output for old in ("nsubj", "0:root", "3.1"))
    bare = succeed(*DEPS, "--input", "conllu", stdin=GIVEN.split("\n", 3)[3])
    assert (comments(bare, "sent_id"), comments(bare, "text")) == (["1"], ["We won't."])


def test_universal_tags_go_by_the_phrase():
    tree = parse_tree(
        "(S (NP (DT This)) (VP (VBZ has) (RB not) (VP (VBN gone) (PP (TO to) (NP (DT the) (ZZ x)))"
        " (SBAR (IN if) (S (NP (PRP it)) (VP (VBZ has) (NP (NNS legs))))))) (. .))"
    )
    assert (
        " ".join(universal_tags(tree)) == "PRON AUX PART VERB ADP DET X SCONJ PRON VERB NOUN PUNCT"
    )
    assert to_conllu(tree, 7).startswith("# sent_id = 7\n# text = This has not")


@pytest.mark.parametrize(
    ("flags", "stdin"),
    [
        (("--input", "lines"), "\n".join(random_texts(seed=9, count=60, longest=9))),
        (
            ("--input", "tokens", "--nbest", 3),
            as_lines([*sentences(8), [], ["a\xa0\xa0b", "\x0c"]]),
        ),
        (("--input", "tagged"), "Dogs/Nomen bark/VERB\n"),
        (("--input", "conllu", "--nbest", 2), GIVEN),
        (
            ("--input", "jsonl", "--carry", "n"),
            '{"n": "a\\u2028b", "text": "Cafe\\u0301s shut. Go"}',
        ),
        (("--input", "markdown"), "# R&amp;D\nIt is **so**.\n"),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else "",
)
def test_the_universal_dependencies_validator_accepts_it(tmp_path, flags, stdin):
    pytest.importorskip("udtools")
    data = stdin.replace("\0", "").encode(errors="replace")
    succeed(*DEPS, *flags, "-o", tmp_path / "out.conllu", stdin=data)
    assert (tmp_path / "out.conllu").stat().st_size
    validate = "import sys; from udtools.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", validate, "--lang", "en", "--level", "2", "out.conllu"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
