"""The segmenter is a tagger of runs.

A run's tag says what starts with it, and how many of its last characters, its tail, start another
token. So `don't` is the runs `don`, with a tail of 1, and then `'` and `t`, which start nothing.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from treefold_reference.segmenter.runs import HINTS, CharacterKinds, Run
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import LONGEST_TAIL, SEGMENTER, Gap, Start
from treefold_trees.tree import Span

CHOICES = list(product(Start, range(LONGEST_TAIL + 1)))
TAGS = tuple(f"{start.name.lower()}+{tail}" for start, tail in CHOICES)


class Segmenter:
    def __init__(self, model: ModelFile) -> None:
        self.kinds = CharacterKinds.load(model)
        self.tagger = NeuralTagger(model, SEGMENTER)
        names = [hint.name for hint in self.tagger.encoder.settings.hints]
        hints = [(name, model.strings(f"{SEGMENTER}/{name}")) for name in names]
        if self.tagger.tags != TAGS or hints != list(HINTS.items()):
            raise model.damaged("its segmenter has other tags or hints than a segmenter needs")

    def segment(self, texts: Sequence[str]) -> list[list[list[Span]]]:
        """Each text's sentences, as the character offsets of their tokens."""
        return [self._sentences(text) for text in texts]

    def _sentences(self, text: str) -> list[list[Span]]:
        sentences: list[list[Span]] = []
        for run, start, tail in self._decisions(text):
            end = run.start + len(run.text)
            cut = end - tail if tail < len(run.text) else end
            if start == Start.SENTENCE or run.gap == Gap.PARAGRAPH:
                sentences.append([(run.start, cut)])
            elif start == Start.TOKEN or run.gap != Gap.NONE:
                sentences[-1].append((run.start, cut))
            else:
                sentences[-1][-1] = sentences[-1][-1][0], cut
            if cut < end:
                sentences[-1].append((cut, end))
        return sentences

    def _decisions(self, text: str) -> Iterator[tuple[Run, Start, int]]:
        """Each paragraph is encoded alone. The first of the best tags wins."""
        paragraphs: list[list[Run]] = []
        for run in self.kinds.runs(text):
            if run.gap == Gap.PARAGRAPH:
                paragraphs.append([])
            paragraphs[-1].append(run)
        for runs in paragraphs:
            encoding = self.tagger.encoder.encode([r.text for r in runs], self.kinds.hints(runs))
            best = self.tagger.output.scores(encoding).argmax(axis=1)
            for run, choice in zip(runs, best, strict=True):
                start, tail = CHOICES[choice]
                yield run, start, tail
