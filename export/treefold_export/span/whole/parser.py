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
from treefold_export.ops.tensor import Tensor, constant, histogram, owners, ranges
from treefold_export.span.whole.chart import Layout
from treefold_export.span.whole.encoders import encode_convolutional, encode_pieces, table_rows
from treefold_export.span.whole.phrases import PhraseFinder, Phrases, best_choices
from treefold_export.text.characters import CODES, Characters
from treefold_export.text.forms import COMPUTABLE, form_rows
from treefold_export.text.spelling import plain_words, split_text
from treefold_export.text.words import Words
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_reference.span.scorer import SpanLayers
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.errors import ModelError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import is_pretrained
from treefold_trees.tree import ROOT
from treefold_trees.words.pieces import LONGEST_WORD


class _Text(NamedTuple):
    words: Words  # in plain spelling
    offsets: Tensor  # (sentences + 1,) in tokens
    characters: Characters


def whole_parser(model: ModelFile, function_tags: bool = False) -> dict[str, bytes]:
    """By file name. A model with a pretrained encoder needs two more files to get its pieces."""
    files = {"parser.onnx": _ParserGraph(model, function_tags).build()}
    if is_pretrained(model, "tagger"):
        files |= {"spelling.onnx": _spelling_graph(model), "tokenizer.json": _tokenizer(model)}
    return files


class _ParserGraph:
    def __init__(self, model: ModelFile, function_tags: bool) -> None:
        self._model, self._function_tags = model, function_tags
        self._tagger, self._layers = NeuralTagger(model), SpanLayers(model)
        self._graph = GraphBuilder("parser", "The syntax trees of tokenised sentences.")
        settings = self._layers.settings
        self._chains = [c for _, c in settings.functions] if function_tags else settings.chains
        names = dict.fromkeys(chain(self._tagger.tags, [ROOT], *self._chains))
        self._symbols = {name: number for number, name in enumerate(names)}

    def build(self) -> bytes:
        graph, limit = self._graph, self._layers.settings.longest_piece
        text = _read_text(graph, self._model)
        pieces = _piece_inputs(text.words) if is_pretrained(self._model, "tagger") else ()
        given = text.offsets.differences()
        too_long = given > limit
        lengths = too_long.where(0, given)
        tokens, sentences = ranges(text.offsets[:-1], lengths)
        tag_offsets = lengths.offsets()

        def parse() -> list[Tensor]:
            layout = Layout.of(tag_offsets.like([0]).join(tag_offsets[1:][lengths > 0]))
            encoding = self._encode(text, tokens, layout.offsets, pieces)
            name = scores_of(graph, self._tagger.output, [encoding.name])
            tags = best_choices(Tensor(graph, name, np.float32))
            finder = PhraseFinder(self._layers, self._tagger.encoder.boundary, layout)
            return [*tags, *finder.find(encoding, self._function_tags)]

        no_numbers, no_reals = constant(graph, []), constant(graph, [], np.float32)
        nothing = [no_numbers, no_reals, *Phrases(no_numbers, no_numbers, no_numbers, no_reals)]
        tags, tag_probabilities, *phrases = when(tokens.size() > 0, parse, nothing)

        symbols = Tensor(graph, graph.constant(np.array(list(self._symbols), object)), object)
        _output(symbols, "symbols", len(self._symbols), "The names of tags and labels.")
        doc = f"Whether a sentence has over {limit} tokens, and so gets no tags or phrases."
        _output(too_long, "too_long", "sentences", doc)
        _output(tag_offsets, "tag_offsets", "sentences_and_1", "Where each sentence's tags start.")
        _output(tags, "tags", "tokens", "Each token's tag, as a place in `symbols`.")
        _output(tag_probabilities, "tag_probabilities", "tokens", "The probability of each tag.")
        self._output_trees(Phrases(*phrases), tag_offsets, sentences)
        return graph.build()

    def _encode(
        self, text: _Text, tokens: Tensor, offsets: Tensor, pieces: Sequence[Tensor]
    ) -> Tensor:
        model, encoder = self._model, self._tagger.encoder
        names = [form.name for form in encoder.settings.forms]
        for name in names:
            if not COMPUTABLE.fullmatch(name):
                raise ModelError(f"{model.source}: a graph cannot compute the word form {name!r}")
        vocabularies = {name: model.strings(f"tagger/{name}") for name in names}
        rows = form_rows(text.words.only(tokens), text.characters, vocabularies)
        forms = table_rows(rows, tokens.size(), len(encoder.settings.hints))
        if isinstance(encoder, ConvolutionalEncoder):
            return encode_convolutional(encoder, forms, offsets)
        transformer = TransformerGraph(self._graph, model, "tagger")
        numbers, starts, counts = pieces
        return encode_pieces(
            transformer, encoder.settings, forms, offsets, numbers, starts[tokens], counts[tokens]
        )

    def _output_trees(self, spans: Phrases, tag_offsets: Tensor, sentences: Tensor) -> None:
        """A span gives a phrase for each label of its chain, and each tree's root comes first."""
        sizes = np.array([len(each) for each in self._chains])
        firsts, counts = (
            tag_offsets.like(a)[spans.chains] for a in (sizes.cumsum() - sizes, sizes)
        )
        places, span = ranges(firsts, counts)
        labels = places.like([self._symbols[label] for label in chain(*self._chains)])[places]
        first_tokens, lengths = spans.starts[span], tag_offsets.differences()
        sentence, has_tree = sentences[first_tokens], (lengths > 0).astype(np.int64)
        offsets = (histogram(sentence, lengths.size()) + has_tree).offsets()
        below_roots = span.size().range() + has_tree.cumsum()[sentence]
        count, starts = offsets.rows(-1), first_tokens - tag_offsets[sentence]
        _output(offsets, "phrase_offsets", "sentences_and_1", "Where each tree's phrases start.")
        root_ends = lengths[owners(offsets)]
        certain = count.full(1).astype(np.float32)
        for name, of_roots, of_others, doc in [
            ("labels", count.full(self._symbols[ROOT]), labels, "As places in `symbols`."),
            ("starts", count.full(0), starts, "The first token, from 0 in its sentence."),
            ("ends", root_ends, starts + spans.widths[span], "The token after the last."),
            ("probabilities", certain, spans.probabilities[span], "Of the span with its labels."),
        ]:
            _output(of_roots.with_values(below_roots, of_others), name, "phrases", doc)


def _read_text(graph: GraphBuilder, model: ModelFile) -> _Text:
    doc = "Unicode code points: a sentence a line, with spaces between its tokens."
    given = Tensor(graph, graph.input("text", np.int32, ["characters"], doc), np.int32)
    # A number that is no code point must fail as an index, and a negative one would not.
    codes = (given < 0).where(CODES, given).astype(np.int64)
    sentences, characters = split_text(codes), Characters(graph)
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
    _output(text[text >= 0], "words", "plain_characters", "Code points, a space after each word.")
    return graph.build()


def _tokenizer(model: ModelFile) -> bytes:
    """Set up so that any library that reads it cuts a word as `WordPieces` does."""
    tokenizer = json.loads(model.read("tagger/tokenizer.json"))
    tokenizer["added_tokens"] = [each for each in tokenizer["added_tokens"] if not each["special"]]
    tokenizer |= {"padding": None, "truncation": None, "post_processor": None}
    return json.dumps(tokenizer).encode()


def _output(value: Tensor, name: str, size: int | str, doc: str) -> None:
    """Integers leave as int32, which JavaScript reads as plain numbers."""
    if value.dtype == np.int64:
        value = value.astype(np.int32)
    value.graph.output(value.name, name, value.dtype, [size], doc)
