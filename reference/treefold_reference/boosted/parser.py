"""The reference engine: tag, preprocess, search, and put back what was taken out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import msgspec
import numpy as np

from treefold_reference.boosted.features import Sentence, atoms
from treefold_reference.boosted.model import BoostedModel
from treefold_reference.boosted.preprocessing import kept_positions, pieces
from treefold_reference.boosted.search import COST_UNITS, Agenda, Result, search
from treefold_reference.boosted.states import Inference, Item, State
from treefold_reference.tagging.tagger import Tagger
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import Options
from treefold_trees.tree import ROOT, Tree
from treefold_trees.tree_batch import Analysis, TreeBatch


class BoostedParser:
    def __init__(self, file: ModelFile, model: BoostedModel) -> None:
        self._file, self.model = file, model
        self._atom_numbers = {atom: number for number, atom in enumerate(model.atoms)}

    @cached_property
    def _tagger(self) -> Tagger:
        return Tagger(self._file)

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        budget = msgspec.convert(options, Options).budget
        tags = batch.tags or [self._tagger.tag(words) for words in batch.tokens]
        sentences = zip(batch.tokens, tags, strict=True)
        return TreeBatch.from_analyses([[self.analyse(*s, budget)] for s in sentences])

    def analyse(self, words: Sequence[str], tags: Sequence[str], budget: int) -> Analysis:
        conventions, longest = self.model.conventions, self.model.settings.longest_piece
        kept = kept_positions(tags, conventions)
        parts = [
            kept[p.start : p.stop] for p in pieces([tags[i] for i in kept], conventions, longest)
        ]
        results = [
            self._parse_piece(
                [words[i] for i in part], [tags[i] for i in part], budget // len(parts)
            )
            for part in parts
        ]
        tree = self._restore(words, tags, parts, [each.path.state.frontier[0] for each in results])
        whole = len(parts) == 1
        return Analysis(
            tree,
            -sum(result.path.cost for result in results) / COST_UNITS,
            fallback=not whole or results[0].path.forced,
            details={
                "optimal": whole and results[0].optimal,
                "inferences": sum(result.scored for result in results),
            },
        )

    def scores(
        self, sentence: Sentence, state: State, inferences: Sequence[Inference]
    ) -> np.ndarray:
        """h(i) of each inference, from the ensemble of its label."""
        features = np.zeros((len(inferences), len(self._atom_numbers)), dtype=bool)
        by_label, known = defaultdict(list), {}
        for row, inference in enumerate(inferences):
            item = self.model.logic.item(state, inference)
            # The features depend on the label only through the choice of head.
            shape = inference.first, inference.last, item.head
            if shape not in known:
                found = atoms(self.model.groups, sentence, state, inference, item)
                numbers = [self._atom_numbers[atom] for atom in found if atom in self._atom_numbers]
                known[shape] = np.array(numbers, dtype=int)
            features[row, known[shape]] = True
            by_label[inference.label].append(row)
        scores = np.zeros(len(inferences))
        for label, rows in by_label.items():
            scores[rows] = self.model.score(self.model.logic.labels.index(label), features[rows])
        return scores

    def _parse_piece(self, words: Sequence[str], tags: Sequence[str], budget: int) -> Result:
        logic, initial = self.model.logic, self.model.logic.initial(tags)
        sentence = Sentence(initial.frontier, words, self.model.conventions.classes)
        agenda = Agenda(logic, partial(self.scores, sentence), self.model.settings.last_resort_cost)
        return self._search(agenda, initial, budget)

    def _search(self, agenda: Agenda, initial: State, budget: int) -> Result:
        return search(agenda, initial, budget)

    def _is_phrase(self, item: Item) -> bool:
        return bool(item.children)

    def _restore(
        self,
        words: Sequence[str],
        tags: Sequence[str],
        parts: Sequence[Sequence[int]],
        roots: Sequence[Item],
    ) -> Tree:
        """Undo Table 1. `parts` holds the position in the sentence of each root's terminals.

        A removed token joins the lowest phrase that has words on both sides of it; at the edge of
        the sentence it joins the top phrase, if there is just one.
        """
        phrases = []  # in pre-order: label, start, end, head word
        for positions, root in zip(parts, roots, strict=True):
            stack = list(root.children[::-1])
            while stack:
                item = stack.pop()
                stack += item.children[::-1]
                if self._is_phrase(item):
                    start, end = positions[item.start], positions[item.end - 1] + 1
                    phrases.append(
                        (self._output_label(item), start, end, positions[item.head_word])
                    )
        if phrases and phrases[0][1:3] == (parts[0][0], parts[-1][-1] + 1):
            phrases[0] = (phrases[0][0], 0, len(words), phrases[0][3])
        phrases.insert(0, (ROOT, 0, len(words), parts[0][roots[0].head_word]))
        widest = [Tree(tags[i], word=word, position=i) for i, word in enumerate(words)]
        for label, start, end, head_word in reversed(phrases):
            children = [widest[start]]
            while children[-1].span[1] < end:
                children.append(widest[children[-1].span[1]])
            head = sum(child.span[1] <= head_word for child in children)
            widest[start] = Tree(label, children, head=head)
        return widest[0]

    def _output_label(self, item: Item) -> str:
        particle, below = self.model.conventions.particle, item.children[0]
        if particle and len(item.children) == 1 and not below.children:
            was_merged = (item.label, below.label) == (particle.merged_into, particle.tag)
            return particle.label if was_merged else item.label
        return item.label
