import json
import pickle
import shutil
import subprocess
import sys

import pytest

import treefold
from treefold._models.catalogue import DEFAULT_MODEL

spacy = pytest.importorskip("spacy")

from spacy.tokens import Doc, DocBin, Span, Token  # noqa: E402

TEXT = "The owl caught a vole (again).\n\n  It  flew home to the old barn."


@pytest.fixture(scope="module")
def model(golden):
    return str(golden / "cascade" / "paper.treefold")


@pytest.fixture(scope="module")
def nlp(model):
    pipeline = spacy.blank("en")
    pipeline.add_pipe("treefold", config={"model": model})
    return pipeline


@pytest.fixture(scope="module")
def doc(nlp):
    return nlp(TEXT)


def words(span):
    return [token.text for token in span if not token.is_space]


def test_trees_are_the_parsers_own(doc, model):
    parses = list(treefold.load(model).pipe(words(sentence) for sentence in doc.sents))
    assert len(parses) == 2
    assert doc._.trees == [sentence._.tree for sentence in doc.sents] == parses
    phrases = [phrase for parse in parses for phrase in parse.phrases()[1:]]
    spans = doc.spans["constituents"]
    assert [(s.label_, words(s), s._.head_token.text) for s in spans] == [
        (phrase.label, phrase.words, phrase.head_word) for phrase in phrases
    ]
    assert [span._.tree for span in spans] == phrases
    assert [span for sentence in doc.sents for span in sentence._.constituents] == list(spans)


def test_offsets_are_the_docs(doc):
    leaves = [leaf for tree in doc._.trees for leaf in tree.leaves()]
    assert [TEXT[slice(*leaf.offsets)] for leaf in leaves] == words(doc)
    assert [tree.text for tree in doc._.trees] == [each.text.strip() for each in doc.sents]


def test_children_and_parents_agree(doc):
    for span in doc.spans["constituents"]:
        children = span._.children
        assert [child._.tree for child in children] == list(span._.tree.children)
        assert all(child._.parent == span for child in children)
    assert next(doc.sents)._.parent is None


def test_a_span_that_is_no_constituent(doc):
    for span in (doc[4:12], doc[3:3]):
        assert (span._.tree, span._.parent, span._.head_token) == (None, None, None)
        assert span._.children == span._.constituents == []


def test_empty_docs_keep_their_place(nlp):
    docs = nlp.pipe(["", "Owls hoot.", " \n", "Go"], batch_size=3)
    assert [len(doc._.trees) for doc in docs] == [0, 1, 0, 1]


def test_given_sentences_and_tags_are_used(nlp, model):
    component = nlp.create_pipe("treefold", config={"model": model, "use_tags": True})
    tags = ["NNS", "NN", "VB"]
    given = Doc(nlp.vocab, ["Owls", "hoot", "go"], tags=tags, sent_starts=[True, False, True])
    assert [tree.tags for tree in component(given)._.trees] == [tags[:2], tags[2:]]
    with pytest.raises(treefold.InputError, match="needs a tagger"):
        component(nlp.make_doc("Owls hoot."))


def test_options_reach_the_parser(nlp, model):
    config = {"model": model, "options": {"beam": 3}}
    assert nlp.create_pipe("treefold", config=config).parser.options["beam"] == 3


def test_docs_can_be_saved_and_joined(doc, nlp):
    vocab = spacy.blank("en").vocab
    (binned,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(vocab)
    for copy in (binned, Doc(spacy.vocab.Vocab()).from_bytes(doc.to_bytes()), doc.copy()):
        assert copy._.trees == doc._.trees
    other = nlp("Voles hide.")
    assert Doc.from_docs([other, doc])._.trees == other._.trees + doc._.trees


def test_pipelines_can_be_saved_and_pickled(doc, nlp, tmp_path):
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path)(TEXT)._.trees == doc._.trees
    component = pickle.loads(pickle.dumps(nlp.get_pipe("treefold")))
    assert component(nlp.make_doc(TEXT))._.trees == doc._.trees


def test_two_processes_without_importing_treefold(nlp, model):
    texts = [TEXT, "", "Voles hide.", "Do owls sleep?", TEXT]
    script = f"""
import spacy
nlp = spacy.blank("en")
nlp.add_pipe("treefold", config={{"model": {model!r}}})
for doc in nlp.pipe({texts!r}, n_process=2, batch_size=2):
    print(*doc._.trees)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == [" ".join(map(str, nlp(text)._.trees)) for text in texts]


def test_the_default_model_is_treefolds_and_is_not_copied(tmp_path):
    pipeline = spacy.blank("en")
    assert pipeline.add_pipe("treefold").parser.manifest == treefold.load().manifest
    assert pipeline.get_pipe_config("treefold")["model"] == DEFAULT_MODEL
    pipeline.to_disk(tmp_path)
    assert not list(tmp_path.rglob("*.treefold"))
    assert spacy.load(tmp_path)(TEXT)._.trees == pipeline(TEXT)._.trees


@pytest.mark.parametrize(
    "sentences",
    [
        ["It was late.", '"Go home," she said.'],
        ["\n Dr. Lee left.", "(It rained.)", "We stayed."],
        ["A title\n\n", "It begins"],
    ],
)
def test_sentences_are_split_as_treefold_does(sentences, nlp):
    split = nlp(" ".join(sentences))
    assert [each.text.strip() for each in split.sents] == [each.strip() for each in sentences]
    assert len(split._.trees) == len(sentences)


def test_trees_survive_json(doc):
    copy = Doc(spacy.vocab.Vocab()).from_json(json.loads(json.dumps(doc.to_json())), validate=True)
    assert copy._.trees == doc._.trees
    spans = copy.spans["constituents"]
    assert [s._.head_token.i for s in spans] == [
        s._.head_token.i for s in doc.spans["constituents"]
    ]
    assert [span for sentence in copy.sents for span in sentence._.constituents] == list(spans)


def merge(retokeniser, doc, at):
    retokeniser.merge(doc[at : at + 2])


def split(retokeniser, doc, at):
    token = doc[at]
    retokeniser.split(token, [token.text[0], token.text[1:]], heads=[(token, 0), (token, 0)])


@pytest.mark.parametrize("change", [merge, split])
@pytest.mark.parametrize("at", [0, 2, -4])
def test_trees_are_stale_after_retokenising(change, at, nlp):
    changed = nlp(TEXT)
    earlier = changed.spans["constituents"][-1]
    with changed.retokenize() as retokeniser:
        change(retokeniser, changed, at % len(changed))
    with pytest.raises(treefold.InputError, match="stale"):
        changed._.get("trees")
    for span in (next(changed.sents), changed[1:2], changed[-2:], earlier):
        for name in ("tree", "children", "parent", "constituents", "head_token", "labels"):
            with pytest.raises(treefold.InputError, match="stale"):
                span._.get(name)
    trees = nlp.get_pipe("treefold")(changed)._.trees
    assert [word for tree in trees for word in tree.words] == words(changed)


def test_a_merge_and_a_split_that_cancel_out_are_noticed(nlp):
    changed = nlp("The owl caught a vole.")
    with changed.retokenize() as retokeniser:
        merge(retokeniser, changed, 0)
        split(retokeniser, changed, 2)
    with pytest.raises(treefold.InputError, match="stale"):
        changed[:]._.get("tree")


def test_a_model_file_travels_with_its_pipeline(doc, model, golden, tmp_path):
    pipeline = spacy.blank("en")
    own = shutil.copy(model, tmp_path / "own.treefold")
    pipeline.add_pipe("treefold", config={"model": str(own)})
    own.unlink()
    pipeline.to_disk(tmp_path / "first")
    spacy.load(tmp_path / "first").to_disk(tmp_path / "second")
    shutil.rmtree(tmp_path / "first")
    sourced = spacy.blank("en")
    sourced.add_pipe("treefold", source=spacy.load(tmp_path / "second"))
    from_bytes = type(pipeline).from_config(pipeline.config).from_bytes(pipeline.to_bytes())
    for copy in (spacy.load(tmp_path / "second"), sourced, from_bytes):
        assert copy(TEXT)._.trees == doc._.trees
    other = {"components.treefold.model": str(golden / "window" / "paper.treefold")}
    overridden = spacy.load(tmp_path / "second", config=other).get_pipe("treefold")
    assert overridden.parser.manifest["parser"] == "window"


def test_a_missing_model_is_an_error_at_once(nlp, tmp_path):
    with pytest.raises(treefold.ModelError, match="no such file"):
        spacy.blank("en").add_pipe("treefold", config={"model": "absent"})
    nlp.to_disk(tmp_path)
    with pytest.raises(treefold.ModelError, match="no such file"):
        spacy.load(tmp_path, config={"components.treefold.model": "absent"})


def test_a_pipeline_and_a_doc_as_release_0_1_0_saved_them(doc, nlp, tmp_path):
    nlp.to_disk(tmp_path)
    shutil.rmtree(tmp_path / "treefold")
    config = spacy.util.load_config(tmp_path / "config.cfg")
    del config["components"]["treefold"]["benepar"]
    config.to_disk(tmp_path / "config.cfg")
    old = spacy.load(tmp_path)(TEXT)
    old.spans["treefold_nodes"] = [
        Span(old, each.start, each.end, each.label, span_id=each.id)
        for each in old.spans["treefold_nodes"]
    ]
    assert old._.trees == doc._.trees
    assert list(old.spans["constituents"]) == [s for e in old.sents for s in e._.constituents]
    with pytest.raises(treefold.InputError, match="without the shape"):
        Doc(nlp.vocab).from_json(old.to_json())._.get("trees")


@pytest.mark.parametrize("set_first", [True, False])
def test_the_error_handler_gets_the_failing_doc_alone(set_first, model):
    pipeline, failed = spacy.blank("en"), []
    steps = [
        lambda: pipeline.set_error_handler(lambda name, _, docs, e: failed.append((name, docs))),
        lambda: pipeline.add_pipe("treefold", "trees", config={"model": model, "use_tags": True}),
    ]
    for step in steps if set_first else reversed(steps):
        step()
    good, bad, last = (Doc(pipeline.vocab, ["Go"], tags=[tag]) for tag in ("VB", "", "NN"))
    assert [each._.trees[0].tags for each in pipeline.pipe([good, bad, last])] == [["VB"], ["NN"]]
    pipeline(bad)
    assert failed == [("trees", [bad])] * 2
    pipeline.set_error_handler(spacy.util.raise_error)
    with pytest.raises(treefold.InputError, match="needs a tagger"):
        list(pipeline.pipe([good, bad]))


def test_another_packages_extensions_are_not_replaced_in_silence(doc, nlp, model, recwarn):
    nlp.create_pipe("treefold", config={"model": model})
    assert not recwarn
    Span.set_extension("children", getter=len, force=True)
    Token.set_extension("labels", default="theirs", force=True)
    nlp.create_pipe("treefold", config={"model": model})
    replaced, left = (str(each.message) for each in recwarn)
    assert "replaces another package's Span._.children" in replaced
    assert "leaves another package's Token._.labels" in left
    assert doc[0]._.labels == "theirs" and doc[:0]._.children == []
    with pytest.warns(UserWarning, match=r"replaces another package's Token\._\.labels"):
        nlp.create_pipe("treefold", config={"model": model, "benepar": True})
    assert isinstance(doc[0]._.labels, tuple)
