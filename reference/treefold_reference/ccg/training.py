"""Training from start to end: grammar, supertagger, chunker, then the derivation model."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np

from treefold_reference.ccg.chart import Chart, Edge, Entry, Rules
from treefold_reference.ccg.constraints import (
    CHUNK_LABELS,
    Constraints,
    chunk_labels,
    punctuation_spans,
)
from treefold_reference.ccg.derivation_training import DerivationProblem
from treefold_reference.ccg.features import Encoded, Lexicon, LinearModel
from treefold_reference.ccg.forests import ForestBuilder, Keep, Unpacked
from treefold_reference.ccg.induction import induce
from treefold_reference.ccg.maxent import MaxentTagger
from treefold_reference.ccg.maxent_training import train_maxent
from treefold_reference.ccg.preset import MaxentSettings, PaperPreset, Preset
from treefold_reference.ccg.scoring import Context, save_weights
from treefold_reference.ccg.supertagger import Candidate, within_beta
from treefold_reference.checkpoint import checkpoint_path
from treefold_reference.linear.owlqn import minimise
from treefold_trees.ccg.categories import Category
from treefold_trees.ccg.derivation import UNKNOWN_TAG, Derivation, Sentence
from treefold_trees.ccg.grammar import violation
from treefold_trees.ccg.rule_table import RuleTable
from treefold_trees.collector import collector_paused
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress, silent
from treefold_trees.settings.ccg import Layout
from treefold_trees.tree import Span

_IMPOSSIBLE = -30.0  # stands for the log probability of a gold category that the dictionary bars


@dataclass
class Training:
    """Fills `model` with all but the graphs."""

    sentences: Sequence[Sentence]
    model: ModelFile
    preset: Preset
    seed: int = 0
    checkpoints: Path | None = None
    progress: Progress = silent

    context_type: ClassVar[type[Context]] = Context
    problem_type = DerivationProblem

    def run(self) -> None:
        self.model.add_settings("settings", self.preset)
        self.progress("grammar", 0, None, "")
        derived = sum(len(each.words) for each in self.sentences if each.derivation)
        cutoffs = self.preset.unary_cutoff.among(derived), self.preset.binary_cutoff.among(derived)
        rules, roots = induce(self.sentences, *cutoffs)
        table = RuleTable.build(self._lexical_categories(), rules, roots)
        table.save(self.model)
        self.rules = Rules(table)
        numbers = {name: i for i, name in enumerate(table.categories[: table.lexical_count])}
        self.gold = [[numbers.get(str(c), -1) for c in each.categories] for each in self.sentences]
        self.lexicon = self._lexicon()
        self.encoded = [self.lexicon.encode(each.words, _tags(each)) for each in self.sentences]
        count = len(self.sentences)
        self.charted = range(0, count, -(-count // self.preset.training_sentences))
        self._train_chunker()
        self._train_derivation_model(self.train_supertagger())

    def train_supertagger(self) -> Iterator[np.ndarray]:
        """Returns the log probabilities from which the `charted` sentences' charts are made."""
        assert isinstance(self.preset, PaperPreset)
        count, cutoff = self.rules.table.lexical_count, self.preset.levels[0].cutoff
        self._train_maxent("supertagger", self.encoded, self.gold, count, self.preset.maxent)
        supertagger = MaxentTagger.load(self.model, "supertagger")
        return (supertagger.log_marginals(self.encoded[i], cutoff) for i in self.charted)

    def likely(self, table: np.ndarray) -> Sequence[Candidate]:
        """The categories that a training chart has besides the gold ones."""
        return within_beta(table, self.preset.training_beta)

    def _lexical_categories(self) -> list[Category]:
        counts = Counter(category for each in self.sentences for category in each.categories)
        cutoff = min(self.preset.category_cutoff.among(counts.total()), max(counts.values()))
        return [category for category, count in counts.most_common() if count >= cutoff]

    def _lexicon(self) -> Lexicon:
        lower_case = self.preset.lower_case
        words: Counter[str] = Counter()
        tags: Counter[str] = Counter()
        marks: Counter[str] = Counter()
        for each in self.sentences:
            words.update(map(str.lower, each.words) if lower_case else each.words)
            tags.update(_tags(each))
            pairs = zip(_tags(each), each.words, strict=True)
            marks.update(tag for tag, word in pairs if not any(map(str.isalnum, word)))
        known = sorted(word for word in words if words[word] >= self.preset.word_cutoff)
        lexicon = Lexicon.of(known, sorted(tags), lower_case)
        lexicon.save(self.model)
        numbered = lexicon.tags.items()
        self.model.manifest["verb_tags"] = [i for tag, i in numbered if tag.startswith("V")]
        self.model.manifest["mark_tags"] = [i for tag, i in numbered if 2 * marks[tag] > tags[tag]]
        return lexicon

    def _train_chunker(self) -> None:
        """Without any derivation there are no gold chunks, and it learns to find none."""
        examples = [
            (encoded, chunk_labels(each.derivation))
            for each, encoded in zip(self.sentences, self.encoded, strict=True)
            if each.derivation is not None
        ] or [(self.encoded[0], [0] * len(self.gold[0]))]
        sentences, labels = zip(*examples, strict=True)
        self._train_maxent("chunker", sentences, labels, len(CHUNK_LABELS), self.preset.chunker)

    def _train_maxent(
        self,
        name: str,
        sentences: Sequence[Encoded],
        labels: Sequence[Sequence[int]],
        count: int,
        settings: MaxentSettings,
    ) -> None:
        report = self._reporter(name)
        tagger = train_maxent(sentences, labels, count, self.lexicon, settings, self.seed, report)
        tagger.save(self.model, name)

    def _train_derivation_model(self, log_probabilities: Iterable[np.ndarray]) -> None:
        with collector_paused():
            problem = self._derivation_problem(log_probabilities)
        if problem is None:
            models = dict.fromkeys(self.preset.templates, LinearModel([], [], []))
        else:
            iterations, report = self.preset.iterations, self._reporter("derivation model")
            weights = minimise(
                problem,
                np.zeros(len(problem.counts)),
                self.preset.penalty,
                iterations,
                scale=(problem.counts + 2.0) ** -0.4,
                checkpoint=checkpoint_path(self.checkpoints, "derivation"),
                report=lambda iteration, loss, _: report(iteration, iterations, loss),
            )
            models = problem.models(weights)
        save_weights(self.model, models)

    def _derivation_problem(
        self, log_probabilities: Iterable[np.ndarray]
    ) -> DerivationProblem | None:
        """None if no sentence has a correct derivation in its chart."""
        correct, every = (ForestBuilder(self.rules, self.preset.training_edges) for _ in range(2))
        layout, contexts, offset = Layout.of(self.model), [], 0
        for i, table in zip(self.charted, log_probabilities, strict=True):
            is_usable = min(self.gold[i]) >= 0 and len(table) <= self.preset.training_length
            if is_usable and (unpacked := self._unpack(i, table, correct, every, offset)):
                correct.add(unpacked[0])
                every.add(unpacked[1])
                contexts.append(self.context_type.of(self.encoded[i], layout))
                offset += len(table)
            if i % (100 * self.charted.step) == 0:
                self.progress("training charts", i, len(self.gold), f"{len(contexts)} usable")
        self.model.manifest["training_charts"] = len(contexts)
        if not contexts:
            return None
        context = self.context_type.join(contexts)
        return self.problem_type(correct.build(), every.build(), context, self.preset)

    def _unpack(
        self, i: int, table: np.ndarray, correct: ForestBuilder, every: ForestBuilder, offset: int
    ) -> tuple[Unpacked, Unpacked] | None:
        """A sentence's correct derivations, and all those of its likely and gold categories.

        Punctuation constrains both, as it will in parsing, unless that loses the correct ones. If
        there is no gold derivation in normal form, all those of the gold categories are correct.
        """
        sentence, gold = self.sentences[i], self.gold[i]
        golden = [Candidate(*at, max(table.item(at), _IMPOSSIBLE), 0.0) for at in enumerate(gold)]
        spans = punctuation_spans(sentence.words, self.preset.marks)
        right = None
        if sentence.derivation is not None:
            known = {node.span for node in sentence.derivation.walk()}
            spans = list(known.intersection(spans))
            keep = self._steps_of(sentence.derivation)
            right = correct.unpack(self._spanning(golden, len(gold), known), offset, keep)
        if not right and (not sentence.derivation or violation(sentence.derivation)):
            right = correct.unpack(self._spanning(golden, len(gold), spans), offset)
            if not right:
                right, spans = correct.unpack(self._spanning(golden, len(gold), []), offset), []
        if not right:
            return None
        rivals = [each for each in self.likely(table) if each.category != gold[each.position]]
        anything = every.unpack(self._spanning(golden + rivals, len(gold), spans), offset)
        return (right, anything) if anything else None

    def _spanning(
        self, candidates: list[Candidate], length: int, spans: Iterable[Span]
    ) -> list[Entry]:
        chart = Chart(self.rules, length, Constraints(length, spans), self.preset.training_limit)
        chart.add(candidates)
        return chart.spanning()

    def _steps_of(self, derivation: Derivation) -> Keep:
        names = self.rules.table.categories
        steps = {
            (*node.span, str(node.category)): [
                (child.span[1], str(child.category)) for child in node.children
            ]
            for node in derivation.walk()
        }

        def keep(entry: Entry, edge: Edge | None) -> bool:
            below = steps.get((entry.start, entry.end, names[entry.category]))
            children = filter(None, edge[1:]) if edge else ()
            return below == [(child.end, names[child.category]) for child in children]

        return keep

    def _reporter(self, stage: str) -> Callable[[int, int, float], None]:
        return lambda done, total, loss: self.progress(stage, done, total, f"loss {loss:.5g}")


def _tags(sentence: Sentence) -> list[str]:
    return sentence.tags or [UNKNOWN_TAG] * len(sentence.words)
