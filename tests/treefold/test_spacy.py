import pickle
import subprocess
import sys

import pytest

import treefold

spacy = pytest.importorskip("spacy")

from spacy.tokens import Doc, DocBin  # noqa: E402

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
