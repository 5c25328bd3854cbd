"""Two additions to the derivation model: features of spans, and the supertagger's own scores."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from treefold_reference.ccg.chart import Edge, Entry, Rules
from treefold_reference.ccg.features import GRID_BITS, OUTSIDE, Encoded
from treefold_reference.ccg.scoring import Atoms, Context, Weights, groups
from treefold_reference.ccg.viterbi import Best, Viterbi
from treefold_trees.settings.ccg import Layout, Settings


@dataclass(frozen=True)
class SpanContext(Context):
    previous_tags: Any
    next_tags: Any
    length_groups: Any

    @classmethod
    def of(cls, sentence: Encoded, layout: Layout) -> "SpanContext":
        return cls(
            **vars(Context.of(sentence, layout)),
            previous_tags=[OUTSIDE, *sentence.tags[:-1]],
            next_tags=[*sentence.tags[1:], OUTSIDE],
            length_groups=groups(layout.settings.thresholds.length),
        )

    def span(self, rule: Any, start: Any, split: Any, end: Any) -> Atoms:
        """For the part `spans`: a binary rule with the edges of its two children."""
        return {
            "rule": rule,
            "tag_before": self.previous_tags[start],
            "first_tag": self.tags[start],
            "first_word": self.words[start],
            "tag_before_split": self.tags[split - 1],
            "word_before_split": self.words[split - 1],
            "tag_after_split": self.tags[split],
            "word_after_split": self.words[split],
            "last_tag": self.tags[end - 1],
            "tag_after": self.next_tags[end - 1],
            "left_length": self.length_groups[split - start],
            "right_length": self.length_groups[end - split],
        }


class TunedViterbi(Viterbi):
    """It scores both additions, and keeps only the best few head words of each entry."""

    context: SpanContext

    def __init__(
        self, rules: Rules, weights: Weights, context: SpanContext, settings: Settings
    ) -> None:
        super().__init__(rules, weights, context)
        self.settings = settings

    def leaf_score(self, entry: Entry) -> float:
        """Section 6.1 of the paper suggests adding the supertagger's log probability."""
        steps = round(self.settings.supertag_weight * entry.log_probability * 2**GRID_BITS)
        return super().leaf_score(entry) + steps / 2**GRID_BITS

    def ways(self, edge: Edge) -> Iterable[tuple[int, Best]]:
        rule, left, right = edge
        spans = self.weights.get("spans")
        if right is None or not (spans and spans.templates):
            return super().ways(edge)
        extra = spans.score(self.context.span(rule, left.start, left.end, right.end))
        return ((head, Best(way.score + extra, *way[1:])) for head, way in super().ways(edge))

    def best_by_head(self, entry: Entry) -> dict[int, Best]:
        table = super().best_by_head(entry)
        if len(table) <= self.settings.heads_per_entry:
            return table
        ranked = sorted(table, key=lambda head: (-table[head].score, head))
        return {head: table[head] for head in ranked[: self.settings.heads_per_entry]}
