"""The segmenter as part of a graph, and as a graph of its own: from code points to offsets."""

from typing import NamedTuple

import numpy as np

from treefold_export.neural.layers import scores_of
from treefold_export.ops.control import when
from treefold_export.ops.graph import GraphBuilder
from treefold_export.ops.tensor import Tensor, constant, histogram, output, owners
from treefold_export.segmenter.runs import PARAGRAPH_SEPARATOR, Runs, find_runs
from treefold_export.span.whole.encoders import encode_convolutional, table_rows
from treefold_export.text.characters import Characters, code_points
from treefold_export.text.forms import form_rows, vocabularies_of
from treefold_export.text.spelling import Sentences
from treefold_export.text.words import Words
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_reference.segmenter.segmenter import CHOICES, Segmenter
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import SEGMENTER, Gap, Start


class _Texts(NamedTuple):
    codes: Tensor  # with a paragraph separator after each text
    starts: Tensor  # (texts,)


def export_segmenter(model: ModelFile) -> None:
    """Add the graph that the runtime uses."""
    graph = GraphBuilder("segmenter", "The sentences and tokens of raw texts.")
    segment_inputs(graph, model, Characters(graph))
    model.add_graph(f"{SEGMENTER}/segmenter", graph.build())


def segment_inputs(graph: GraphBuilder, model: ModelFile, characters: Characters) -> Sentences:
    """Give the graph its inputs of raw text, and the outputs that say where tokens stand."""
    segmenter, texts = Segmenter(model), _read_texts(graph)
    runs = find_runs(texts.codes, segmenter.kinds)

    def segment() -> list[Tensor]:
        return _tokens(runs, _best_tags(model, segmenter, runs, characters))

    nothing = [constant(graph, [])] * 3
    starts, ends, firsts = when(runs.gaps.size() > 0, segment, nothing)
    offsets = firsts.join(starts.size().vector())

    owner = owners(texts.starts.join(texts.codes.size().vector()))[starts]
    sentence_offsets = histogram(owner[firsts], texts.starts.size()).offsets()
    shifts = texts.starts[owner]
    output(sentence_offsets, "sentence_offsets", "texts_and_1", "Where a text's sentences start.")
    output(offsets, "tag_offsets", "sentences_and_1", "Where each sentence's tokens start.")
    output(starts - shifts, "token_starts", "tokens", "The first character, from 0 in its text.")
    output(ends - shifts, "token_ends", "tokens", "The character after the last.")
    return Sentences(Words(texts.codes, starts, ends), offsets)


def _read_texts(graph: GraphBuilder) -> _Texts:
    codes = code_points(graph, "Unicode code points: all the texts, end to end.")
    name = graph.input("text_lengths", np.int32, ["texts"], "The code points in each text.")
    lengths = Tensor(graph, name, np.int32).astype(np.int64).at_least(0)
    offsets = lengths.offsets()
    codes = codes.op("Reshape", offsets[-1:], allowzero=1)  # it fails unless the lengths add up
    separators = (codes.size() + lengths.size()).full(PARAGRAPH_SEPARATOR)
    spread = separators.with_values(codes.size().range() + owners(offsets), codes)
    return _Texts(spread, offsets[:-1] + lengths.size().range())


def _best_tags(
    model: ModelFile, segmenter: Segmenter, runs: Runs, characters: Characters
) -> Tensor:
    graph, encoder = runs.gaps.graph, segmenter.tagger.encoder
    if not isinstance(encoder, ConvolutionalEncoder):
        raise model.damaged("its segmenter has a pretrained encoder")
    vocabularies = vocabularies_of(model, SEGMENTER, encoder.settings.forms)
    columns = [*form_rows(runs.words, characters, vocabularies), *runs.hint_rows()]
    count = runs.gaps.size()
    paragraphs = runs.gaps.equals(Gap.PARAGRAPH).places().join(count.vector())
    encoding = encode_convolutional(encoder, table_rows(columns, count, 0), paragraphs)
    scores = Tensor(graph, scores_of(graph, segmenter.tagger.output, [encoding.name]), np.float32)
    return scores.op("ArgMax", axis=1, keepdims=0, dtype=np.int64)


def _tokens(runs: Runs, tags: Tensor) -> list[Tensor]:
    """The tokens' starts and ends, and which are the first of their sentences.

    A token can start at two places in each run: at its start, and at its tail's.
    """
    words, gaps = runs.words, runs.gaps
    what_starts, tails = (tags.like(column)[tags] for column in zip(*CHOICES, strict=True))
    opens_token = (what_starts > Start.NOTHING) | (gaps > Gap.NONE)
    opens_sentence = what_starts.equals(Start.SENTENCE) | gaps.equals(Gap.PARAGRAPH)
    has_tail = (tails > 0) & (tails < words.lengths())
    tail_starts = words.ends - tails

    def interleaved(first: Tensor, second: Tensor) -> Tensor:
        return first.column().join(second.column(), axis=1).vector()

    used = interleaved(opens_token, has_tail).places()
    ends_before = interleaved(words.ends.previous(0), tail_starts)[used]
    return [
        interleaved(words.starts, tail_starts)[used],
        ends_before[1:].join(words.ends[-1:]),
        interleaved(opens_sentence, tails < 0)[used].places(),
    ]
