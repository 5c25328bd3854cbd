"""The bundled boosted model, greedy and with full search."""

import pytest

import treefold

pytestmark = pytest.mark.benchmark(group="boosted")


@pytest.mark.parametrize("options", [{"budget": 0}, {}], ids=["greedy", "full"])
@pytest.mark.parametrize("longest", [15, 100], ids=["short", "all"])
def test_tokens_to_strings(throughput, sentences, options, longest):
    parser = treefold.load("boosted", **options)
    chosen = [words for words in sentences if len(words) <= longest]
    assert len(throughput(lambda: list(map(str, parser.pipe(chosen))), chosen)) == len(chosen)


def test_reference(throughput, sentences):
    parser = treefold.load("boosted", engine="reference")
    chosen = [words for words in sentences if len(words) <= 15][:20]
    assert len(throughput(lambda: list(map(str, parser.pipe(chosen))), chosen)) == len(chosen)


def test_a_sentence_of_2000_tokens(throughput, sentences):
    parser = treefold.load("boosted")
    words = [word for sentence in sentences for word in sentence][:2000]
    assert throughput(lambda: parser.parse(words), [words]).words == words
