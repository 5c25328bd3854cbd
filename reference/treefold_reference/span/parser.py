"""The span parser, one sentence at a time."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy.special import expit

from treefold_reference.linear.grid import to_grid
from treefold_reference.span.scorer import SentenceScorer, SpanLayers
from treefold_reference.span.search import Bracketing, best_bracketings
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.span import LOG_BITS, SCORE_UNITS, SpanOptions
from treefold_trees.tree import ROOT, Span, Tree
from treefold_trees.tree_batch import Analysis, TreeBatch


class SpanParser:
    def __init__(self, model: ModelFile) -> None:
        self._tagger, self._layers = NeuralTagger(model), SpanLayers(model)
        self._rules, self._settings = head_rules_of(model), self._layers.settings

    def parse(self, batch: Batch, options: SpanOptions) -> TreeBatch:
        count = len(batch.tokens)
        tags: Sequence[Sequence[str] | None] = batch.tags if batch.tags else [None] * count
        columns = batch.tokens, tags, batch.constraints or [()] * count
        return TreeBatch.from_analyses(
            [self.analyses(*sentence, options) for sentence in zip(*columns, strict=True)]
        )

    def analyses(
        self,
        words: Sequence[str],
        tags: Sequence[str] | None,
        constraints: Iterable[Span],
        options: SpanOptions,
    ) -> list[Analysis]:
        """Spans are phrases or not independently, and a tree's score is the log probability of
        all those choices. `phrase_bonus` shifts the odds, trading precision for recall.
        """
        encoder, settings, whole = self._tagger.encoder, self._settings, (0, len(words))
        encoding = encoder.encode(words, [tags, [options.root or None] * len(words)])
        if tags is None:
            tags = [self._tagger.tags[i] for i in self._tagger.output.scores(encoding).argmax(1)]
        scorer = SentenceScorer(self._layers, encoding, encoder.boundary)
        scores = scorer.scores()
        odds = {span: score + settings.phrase_bonus for span, score in scores.items()}
        required = {*constraints, *([whole] if options.root or settings.single_root else [])}
        # log P(no span is a phrase); each phrase then adds its log odds.
        no_phrase = -to_grid(np.logaddexp(0, np.array([*odds.values()]) / SCORE_UNITS), LOG_BITS)
        return [
            Analysis(
                self._tree(words, tags, found, scorer, scores, options),
                found.score / SCORE_UNITS + no_phrase.sum(),
            )
            for found in best_bracketings(len(words), odds, options.nbest, required)
        ]

    def _tree(
        self,
        words: Sequence[str],
        tags: Sequence[str],
        found: Bracketing,
        scorer: SentenceScorer,
        scores: Mapping[Span, int],
        options: SpanOptions,
    ) -> Tree:
        nodes = [Tree(tags[i], word=word, position=i) for i, word in enumerate(words)]
        for start, end in reversed(found.spans):
            label = scorer.label((start, end), options.root if end - start == len(words) else "")
            probability = float(expit(scores[start, end] / SCORE_UNITS)) * label.probability
            inside = [i for i, node in enumerate(nodes) if start <= node.span[0] < end]
            children = nodes[inside[0] : inside[-1] + 1]
            for name in reversed(label.with_functions if options.function_tags else label.plain):
                children = [Tree(name, children, probability=probability)]
            nodes[inside[0] : inside[-1] + 1] = children
        return self._rules.mark(Tree(ROOT, nodes, probability=1.0))
