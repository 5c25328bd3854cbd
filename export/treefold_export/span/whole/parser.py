"""The files of an exported parser. docs/deploying.md describes their inputs and outputs."""

import json
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from treefold_export.neural.layers import scores_of
from treefold_export.neural.transformer import TransformerGraph
from treefold_export.ops.control import when
from treefold_export.ops.graph import GraphBuilder
from treefold_export.ops.tensor import Tensor, constant, histogram, output, owners, ranges
from treefold_export.segmenter.graph import segment_inputs
from treefold_export.span.whole.chart import Layout
from treefold_export.span.whole.encoders import encode_convolutional, encode_pieces, table_rows
from treefold_export.span.whole.fragments import fragment_offsets
from treefold_export.span.whole.phrases import PhraseFinder, Phrases, best_choices
from treefold_export.text.characters import Characters, code_points
from treefold_export.text.forms import form_rows, vocabularies_of
from treefold_export.text.spelling import Sentences, plain_words, split_text
from treefold_export.text.words import Words
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_reference.span.scorer import SpanLayers
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import is_pretrained
from treefold_trees.settings.segmenter import has_segmenter
from treefold_trees.tree import ROOT
from treefold_trees.words.pieces import LONGEST_WORD, without_special_pieces


class _Text(NamedTuple):
    words: Words  # in plain spelling
    offsets: Tensor  # (sentences + 1,) in tokens
    characters: Characters


def whole_parser(model: ModelFile, function_tags: bool = False) -> dict[str, bytes]:
    """By file name. A model with a pretrained encoder needs two more files to get its pieces."""
    files = {"parser.onnx": _ParserGraph(model, function_tags).from_tokens()}
    if is_pretrained(model, "tagger"):
        files |= {"spelling.onnx": _spelling_graph(model), "tokenizer.json": _tokenizer(model)}
    elif has_segmenter(model):
        files["text-parser.onnx"] = _ParserGraph(model, function_tags).from_raw_text()
    return files


class _ParserGraph:
    def __init__(self, model: ModelFile, function_tags: bool) -> None:
        self._model, self._function_tags = model, function_tags
        self._tagger, self._layers = NeuralTagger(model), SpanLayers(model)
        self._graph = GraphBuilder("parser", "The syntax trees of sentences.")
        settings = self._layers.settings
        self._chains = [c for _, c in settings.functions] if function_tags else settings.chains
        names = dict.fromkeys(chain(self._tagger.tags, [ROOT], *self._chains))
        self._symbols = {name: number for number, name in enumerate(names)}

    def from_tokens(self) -> bytes:
        text, limit = _read_text(self._graph, self._model), self._layers.settings.longest_piece
        pieces = _piece_inputs(text.words) if is_pretrained(self._model, "tagger") else ()
        given = text.offsets.differences()
        too_long = given > limit
        self._output_symbols()
        doc = f"Whether a sentence has over {limit} tokens, and so gets no tags or phrases."
        output(too_long, "too_long", "sentences", doc)
        lengths = too_long.where(0, given)
        tokens, _ = ranges(text.offsets[:-1], lengths)
        offsets = lengths.offsets()
        output(offsets, "tag_offsets", "sentences_and_1", "Where each sentence's tags start.")
        charts = offsets.like([0]).join(offsets[1:][lengths > 0])
        return self._finish(text, tokens, offsets, charts, pieces)

    def from_raw_text(self) -> bytes:
        settings, characters = self._layers.settings, Characters(self._graph)
        text = _spelt(segment_inputs(self._graph, self._model, characters), characters, self._model)
        self._output_symbols()
        doc = f"Whether a sentence has over {settings.longest_piece} tokens, and so was cut."
        output(text.offsets.differences() > settings.longest_piece, "too_long", "sentences", doc)
        charts = fragment_offsets(text.words, text.offsets, settings)
        return self._finish(text, text.offsets.rows(-1).range(), text.offsets, charts, ())

    def _finish(
        self, text: _Text, tokens: Tensor, offsets: Tensor, charts: Tensor, pieces: Sequence[Tensor]
    ) -> bytes:
        """Parse these tokens. `offsets` part them into trees, and `charts` into searches."""
        graph = self._graph

        def parse() -> list[Tensor]:
            layout = Layout.of(charts)
            encoding = self._encode(text, tokens, layout.offsets, pieces)
            name = scores_of(graph, self._tagger.output, [encoding.name])
            tags = best_choices(Tensor(graph, name, np.float32))
            finder = PhraseFinder(self._layers, self._tagger.encoder.boundary, layout)
            return [*tags, *finder.find(encoding, self._function_tags)]

        no_numbers, no_reals = constant(graph, []), constant(graph, [], np.float32)
        nothing = [no_numbers, no_reals, *Phrases(no_numbers, no_numbers, no_numbers, no_reals)]
        tags, tag_probabilities, *phrases = when(tokens.size() > 0, parse, nothing)

        output(tags, "tags", "tokens", "Each token's tag, as a place in `symbols`.")
        output(tag_probabilities, "tag_probabilities", "tokens", "The probability of each tag.")
        self._output_trees(Phrases(*phrases), offsets)
        return graph.build()

    def _encode(
        self, text: _Text, tokens: Tensor, offsets: Tensor, pieces: Sequence[Tensor]
    ) -> Tensor:
        model, encoder = self._model, self._tagger.encoder
        vocabularies = vocabularies_of(model, "tagger", encoder.settings.forms)
        rows = form_rows(text.words.only(tokens), text.characters, vocabularies)
        forms = table_rows(rows, tokens.size(), len(encoder.settings.hints))
        if isinstance(encoder, ConvolutionalEncoder):
            return encode_convolutional(encoder, forms, offsets)
        transformer = TransformerGraph(self._graph, model, "tagger")
        numbers, starts, counts = pieces
        return encode_pieces(
            transformer, encoder.settings, forms, offsets, numbers, starts[tokens], counts[tokens]
        )

    def _output_symbols(self) -> None:
        symbols = constant(self._graph, list(self._symbols), object)
        output(symbols, "symbols", len(self._symbols), "The names of tags and labels.")

    def _output_trees(self, spans: Phrases, tag_offsets: Tensor) -> None:
        """A span gives a phrase for each label of its chain, and each tree's root comes first."""
        sizes = np.array([len(each) for each in self._chains])
        firsts, counts = (
            tag_offsets.like(a)[spans.chains] for a in (sizes.cumsum() - sizes, sizes)
        )
        places, span = ranges(firsts, counts)
        labels = places.like([self._symbols[label] for label in chain(*self._chains)])[places]
        first_tokens, lengths = spans.starts[span], tag_offsets.differences()
        sentence, has_tree = owners(tag_offsets)[first_tokens], (lengths > 0).astype(np.int64)
        offsets = (histogram(sentence, lengths.size()) + has_tree).offsets()
        below_roots = span.size().range() + has_tree.cumsum()[sentence]
        count, starts = offsets.rows(-1), first_tokens - tag_offsets[sentence]
        output(offsets, "phrase_offsets", "sentences_and_1", "Where each tree's phrases start.")
        root_ends = lengths[owners(offsets)]
        certain = count.full(1).astype(np.float32)
        for name, of_roots, of_others, doc in [
            ("labels", count.full(self._symbols[ROOT]), labels, "As places in `symbols`."),
            ("starts", count.full(0), starts, "The first token, from 0 in its sentence."),
            ("ends", root_ends, starts + spans.widths[span], "The token after the last."),
            ("probabilities", certain, spans.probabilities[span], "Of the span with its labels."),
        ]:
            output(of_roots.with_values(below_roots, of_others), name, "phrases", doc)


def _read_text(graph: GraphBuilder, model: ModelFile) -> _Text:
    doc = "Unicode code points: a sentence a line, with spaces between its tokens."
    return _spelt(split_text(code_points(graph, doc)), Characters(graph), model)


def _spelt(sentences: Sentences, characters: Characters, model: ModelFile) -> _Text:
    words = plain_words(sentences, characters, model.manifest["tokeniser"].get("respellings"))
    return _Text(words, sentences.offsets, characters)


def _piece_inputs(words: Words) -> tuple[Tensor, Tensor, Tensor]:
    """The pieces, and for each token where its own start and how many they are."""
    graph = words.codes.graph
    pieces, counts = (
        Tensor(graph, graph.input(name, np.int32, [size], doc), np.int32).astype(np.int64)
        for name, size, doc in [
            ("pieces", "all_pieces", "The pieces of each word of spelling.onnx, end to end."),
            ("piece_counts", "words", "How many pieces each word has."),
        ]
    )
    # Reshaping fails unless the sizes of the three inputs agree.
    counts = counts.at_least(0).op("Reshape", words.starts.op("Shape"), allowzero=1)
    offsets = counts.offsets()
    return pieces.op("Reshape", offsets[-1:], allowzero=1), offsets[:-1], counts


def _spelling_graph(model: ModelFile) -> bytes:
    graph = GraphBuilder("spelling", "The tokens of a text as they are cut into word pieces.")
    text = _read_text(graph, model).words.text()
    words, half = Words.split(text), LONGEST_WORD // 2
    middles, _ = ranges(words.starts + half, (words.lengths() - LONGEST_WORD).at_least(0))
    text = text.with_values(middles, middles.size().full(-1))
    output(text[text >= 0], "words", "plain_characters", "Code points, a space after each word.")
    return graph.build()


def _tokenizer(model: ModelFile) -> bytes:
    """Set up so that any library that reads it cuts a word as `WordPieces` does."""
    tokenizer = json.loads(without_special_pieces(model.read("tagger/tokenizer.json")))
    tokenizer["added_tokens"] = [each for each in tokenizer["added_tokens"] if not each["special"]]
    tokenizer |= {"padding": None, "truncation": None, "post_processor": None}
    return json.dumps(tokenizer).encode()
