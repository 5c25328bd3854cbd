import json
from itertools import islice

import numpy as np
import pytest

import treefold
from tests.encoders import save_encoder
from tests.treefold.support import CASCADE, GOLDEN, TREEBANK, fail, invoke, parser_of, succeed
from treefold._families.ccg.engines import runtime_tagger
from treefold._families.ccg.teaching import _examples
from treefold_reference.ccg.tuned.parser import TunedParser
from treefold_runtime.ccg.parser import Parser
from treefold_trees.ccg.auto import format_auto, parse_auto
from treefold_trees.ccg.corpus import read_ccg
from treefold_trees.ccg.grammar import violation
from treefold_trees.model.file import ModelFile

MODEL = GOLDEN / "ccg" / "tuned.treefold"
WORDS = ["The", "dog", "raised", "its", "head", "."]
AMBIGUOUS = ["She", "saw", "the", "man", "in", "the", "park", "with", "a", "dog", "."]


@pytest.fixture(scope="module")
def few():
    return list(islice((each for each in read_ccg(TREEBANK) if len(each.words) < 10), 5))


@pytest.fixture
def auto_file(few, tmp_path):
    path = tmp_path / "few.auto"
    path.write_text("".join(format_auto(each.derivation, "1") + "\n" for each in few))
    return path


def test_the_three_outputs_say_the_same():
    def output(kind):
        arguments = "parse", "-m", MODEL, "--input", "tokens", "--output", kind
        return succeed(*arguments, stdin=" ".join(WORDS) + "\n")

    [derivation] = parse_auto(output("auto").splitlines(), "output", None)
    record = json.loads(output("jsonl"))
    assert violation(derivation) is None
    assert record["tokens"] == derivation.words == WORDS
    assert record["categories"] == list(map(str, derivation.categories))
    assert record["pos"] == derivation.tags
    assert record["fallback"] is False
    subject = {"head": 2, "category": r"(S[dcl]\NP)/NP", "slot": 1, "argument": 1}
    assert subject in record["dependencies"]
    assert len(output("deps").strip().splitlines()) == len(record["dependencies"])


def test_given_tags_stay_in_the_output_even_if_unknown():
    with pytest.warns(UserWarning, match="does not know the given tags"):
        assert parser_of(MODEL).parse(WORDS, tags=list("abcdef")).pos == list("abcdef")


def test_the_callers_spans_become_constituents():
    words = ["Old", "maps", "and", "charts", "sold", "well", "."]

    def spans(**keywords):
        return {node.span for node in parser_of(MODEL).parse(words, **keywords).walk()}

    assert (0, 2) not in spans()
    assert (0, 2) in spans(constraints=[(0, 2)])


def test_a_chart_over_its_limit_gives_flagged_fragments():
    parse = parser_of(MODEL).parse(WORDS, chart_limit=1)
    assert parse.fallback
    assert [fragment.words for fragment in parse.children] == [[word] for word in WORDS]


def test_a_sentence_of_2000_tokens_keeps_them_all():
    words = [*WORDS[:-1], ";"] * 334
    parse = parser_of(MODEL).parse(words, chart_limit=2000)
    assert parse.words == words
    assert parse.fallback
    assert len(parse.categories) == len(words)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_a_few_derivations_are_enough_to_train(few, auto_file, tmp_path, preset):
    options = {"width": 32, "epochs": 25, "tagger": CASCADE} if preset == "tuned" else {}
    parser = treefold.train("ccg", auto_file, tmp_path / "m", preset=preset, **options)
    for each in few:
        assert parser.parse(each.words).categories == list(map(str, each.categories))
    assert parser.parse(["never", "seen"]).words == ["never", "seen"]


@pytest.mark.parametrize("tagger", [None, CASCADE])
def test_gold_categories_alone_are_enough_to_train(tmp_path, tagger):
    path = tmp_path / "tiny.supertags"
    path.write_text("She\tnp\nrows\t(s:dcl\\np)/np\nit\tnp\n\nIt\tnp\nsank\ts:dcl\\np\n")
    parser = treefold.train("ccg", path, tmp_path / "m", width=32, epochs=30, tagger=tagger)
    parse = parser.parse(["She", "rows", "it"])
    assert (parse.children[0].label, parse.fallback) == ("S[dcl]", False)
    assert (parse.pos[0] == "XX") == (tagger is None)


@pytest.mark.parametrize("flags", [("--width", 32), ("--teacher", MODEL, "--text", TREEBANK)])
def test_the_paper_preset_has_no_network(auto_file, tmp_path, flags):
    result = invoke("train", "ccg", auto_file, "--preset", "paper", *flags, "-o", tmp_path / "m")
    assert result.exit_code == 1
    assert "no network" in result.stderr


@pytest.mark.parametrize("teacher", ["paper", "tuned"])
def test_a_student_learns_what_only_its_teacher_says(tmp_path, teacher):
    def best_categories(path):
        parser = TunedParser(ModelFile.open(path))
        tags = ["DT", "NN", "VBD", "PRP$", "NN", "."]
        best = parser.supertag(parser.lexicon.encode(WORDS, tags), 20).argmax(axis=1)
        return [parser.rules.table.categories[each] for each in best]

    teacher, text, gold = (
        GOLDEN / "ccg" / f"{teacher}.treefold",
        tmp_path / "text",
        tmp_path / "gold",
    )
    text.write_text("The dog raised its head. " * 10)
    # The treebank has the categories, but none of the words and no context.
    gold.write_text("".join(f"x\t{each}\n\n" for each in best_categories(teacher)))
    options = {"width": 16, "epochs": 6, "teacher": teacher, "text": text}
    student = treefold.train("ccg", gold, tmp_path / "m", **options)
    assert best_categories(tmp_path / "m") == best_categories(teacher)
    record = student.manifest["training"]
    assert (record["text"]["sentences"], record["text"]["labels"]) == (10, "model-labelled")
    assert record["teacher"]["file"] == teacher.name


def test_a_fine_tuned_encoder_supertags_alike_in_both_engines(few, auto_file, tmp_path):
    options = {"encoder": save_encoder(tmp_path / "tiny"), "tagger": CASCADE}
    with pytest.raises(treefold.InputError, match="has its own width"):
        treefold.train("ccg", auto_file, tmp_path / "m", width=32, **options)
    parser = treefold.train("ccg", auto_file, tmp_path / "m", epochs=30, **options)
    reference = treefold.load(tmp_path / "m", engine="reference")
    assert parser.manifest["training"]["encoder"] == "tiny"
    for each in few:
        gold = list(map(str, each.categories))
        assert parser.parse(each.words).categories == reference.parse(each.words).categories == gold


def test_a_teachers_examples_hold_its_distributions():
    model = ModelFile.open(MODEL)
    reference, sentences = TunedParser(model), [AMBIGUOUS, ["Snow"], WORDS]
    names = reference.rules.table.categories
    examples = _examples(Parser(model), runtime_tagger(model), sentences)
    assert any(example.spans for example in examples)
    for words, example in zip(sentences, examples, strict=True):
        chances = np.exp(reference.supertag(reference.lexicon.encode(words, words), 0))
        chances /= chances.sum(axis=1, keepdims=True)
        assert example.tags == [names[best] for best in chances.argmax(axis=1)]
        assert len(example.spans) >= (chances > 0.02).sum() - len(words)
        for position, share, name in example.spans:
            assert share / 1000 == pytest.approx(chances[position, names.index(name)], abs=0.002)


def test_a_teacher_must_give_the_treebanks_kind_of_categories(auto_file, tmp_path):
    flags = "--text", TREEBANK, "-o", tmp_path / "m"
    result = invoke("train", "ccg", auto_file, "--teacher", CASCADE, *flags)
    assert (result.exit_code, "must be a CCG model" in result.stderr) == (1, True)
    (tmp_path / "other").write_text("鳥\tNP[case=nc]\n")
    result = invoke("train", "ccg", tmp_path / "other", "--teacher", MODEL, *flags)
    assert (result.exit_code, "lacks most" in result.stderr) == (1, True)


def test_parg_lists_the_same_dependencies():
    arguments = "parse", "-m", MODEL, "--input", "tokens", "--output", "parg"
    first, *rows, last = succeed(*arguments, stdin=" ".join(WORDS) + "\n").splitlines()
    assert (first, last) == ('<s id="1"> 5', "<\\s>")
    assert sorted(rows) == sorted(
        "{argument}\t{head}\t{category}\t{slot}\t".format(**each)
        + f"{WORDS[each['argument']]} {WORDS[each['head']]}"
        for each in parser_of(MODEL).parse(WORDS).dependencies
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"levels": []}, "levels"), ({"marks": {}}, "final"), ({"supertagger": "x"}, "supertagger")],
)
def test_wrong_settings_are_found_when_the_model_is_opened(tmp_path, change, cause):
    model = ModelFile.open(MODEL)
    model.manifest["settings"] |= change
    model.save(tmp_path / "m")
    with pytest.raises(treefold.ModelError, match=f"damaged model.*{cause}"):
        treefold.load(tmp_path / "m")


def test_the_accuracy_report_agrees_with_eval(few, auto_file):
    tokens = "".join(" ".join(each.words) + "\n" for each in few)
    parsed = succeed("parse", "-m", MODEL, "--input", "tokens", stdin=tokens)
    scores = json.loads(succeed("eval", auto_file, "-", "--json", stdin=parsed))
    tables = json.loads(succeed("report", "accuracy", auto_file, "-m", MODEL, "--json"))
    assert dict(tables[0]["rows"])["f1"] == pytest.approx(scores["f1"], abs=0.01)


def test_info_lists_the_rules_of_a_category():
    assert "lexical categories" in succeed("info", MODEL)
    assert "NP/N" in succeed("info", MODEL, "--label", "NP")
    assert "no category" in fail("info", MODEL, "--label", "VP")


@pytest.mark.parametrize("engine", ["runtime", "reference"])
def test_nbest_gives_distinct_trees_best_first_each_with_its_details(engine):
    parser = treefold.load(MODEL, engine=engine)
    sentences = [AMBIGUOUS, ["Snow"], [], WORDS]
    for words, parse in zip(sentences, parser.pipe(sentences, nbest=4), strict=True):
        scores = [each.score for each in parse.nbest]
        assert (str(parse), parse.score) == (str(parser.parse(words)), parser.parse(words).score)
        assert scores == sorted(scores, reverse=True)
        assert len(set(map(str, parse.nbest))) == len(scores) <= 4
        for each in parse.nbest:
            assert (each.words, each.pos, each.categories) == (words, parse.pos, each.tags)
    first, *others = parser.parse(AMBIGUOUS, nbest=4).nbest
    assert len(others) == 3
    assert any(each.dependencies != first.dependencies for each in others)
