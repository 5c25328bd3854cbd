"""The runtime engine of the window parser."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain
from math import ceil
from typing import Any

import msgspec
import numpy as np

from treefold_runtime.heads import HeadTable
from treefold_runtime.nodes import Nodes, Sequences
from treefold_runtime.ragged import offsets_of
from treefold_runtime.tagging.tagger import Tagger
from treefold_runtime.window.chunker import Chunker
from treefold_runtime.window.search import Attempt, Search
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.window import Manifest, Options
from treefold_trees.tree_batch import TreeBatch

_MARGINS = {"search": 0.3, "iterative": 0.4}


class WindowParser:
    def __init__(self, model: ModelFile) -> None:
        # The first parsers of training have no tagger, and are always given tags.
        self._tagger = Tagger(model) if "tagger" in model.manifest else None
        manifest = model.settings(Manifest)
        self.chunker, self._settings = Chunker(model, manifest), manifest.settings
        rules, learned = head_rules_of(model), manifest.window
        # The tagger's tags come first, so that they keep their numbers.
        tags = [*(self._tagger.tagset if self._tagger else ()), *learned.tags]
        self._heads = HeadTable(rules, tags, learned.labels)
        self._labels = self._heads.encode(learned.labels)

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        if batch.tags is None:
            assert self._tagger, "the model has no tagger"
            heads, tags = self._heads, self._tagger.tag(batch.tokens)
        else:
            heads = self._heads.knowing(batch.tags)
            tags = heads.encode(chain.from_iterable(batch.tags))
        nodes = Nodes(heads, len(tags))
        offsets = offsets_of(np.fromiter(map(len, batch.tokens), dtype=np.intp))
        leaves = Sequences(nodes.add_leaves(tags, np.arange(len(tags))), offsets)
        propose = partial(self.chunker.propose, self.chunker.attributes(nodes, batch.tokens))
        search = Search(propose, nodes, self._labels, leaves)
        parses = search.parses
        for attempt in self._attempts(msgspec.convert(options, Options)):
            if len(missing := parses.missing()):
                search.run(missing, attempt)
        partial_parses = ~parses.full
        return nodes.tree_batch(
            parses.sequences(),
            np.arange(len(batch.tokens)),
            parses.scores,
            partial_parses,
            with_probabilities=True,
            details={"partial": partial_parses.tolist()},
        )

    def _attempts(self, options: Options) -> Iterator[Attempt]:
        """What to try on a sentence until it has a parse. The last attempt always gives one."""
        threshold = options.threshold
        if options.mode != "deterministic":
            widest = _MARGINS[options.mode] if options.margin is None else options.margin
            step = self._settings.margin_step
            narrower = ceil(round(widest / step, 6)) if options.mode == "iterative" else 0
            for margin in [*(steps * step for steps in range(narrower)), widest]:
                yield Attempt(0.5 - margin, 0.5 + margin, options.node_limit)
            threshold = max(threshold, 0.5 - widest)
        yield Attempt(threshold, threshold, self._settings.most_levels + 1, accepts_partial=True)
