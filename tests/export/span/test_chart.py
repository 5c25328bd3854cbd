import numpy as np
import pytest

from tests.export.span.support import computed
from treefold_export.span.whole.chart import Layout, best_phrases
from treefold_reference.span.search import best_bracketings
from treefold_trees.settings.span import LARGEST_SCORE


def searched(lengths, gains, is_rooted):
    def build(offsets, gains):
        return best_phrases(Layout.of(offsets), gains, is_rooted)

    found = computed(build, np.cumsum([0, *lengths]), np.array(gains, np.int32))
    return [(start, start + width) for start, width in zip(*found, strict=True)]


@pytest.mark.parametrize("is_rooted", [False, True])
@pytest.mark.parametrize("spread", [1, LARGEST_SCORE], ids=["many ties", "few ties"])
def test_the_search_finds_the_reference_spans(is_rooted, spread):
    rng = np.random.default_rng(spread)
    lengths, gains, expected, first = rng.integers(1, 12, 60).tolist(), [], [], 0
    for length in lengths:
        spans = [(i, j) for i in range(length) for j in range(i + 1, length + 1)]
        scores = {span: int(rng.integers(-spread, spread + 1)) for span in spans}
        [best] = best_bracketings(length, scores, required=[(0, length)] * is_rooted)
        expected += [(first + i, first + j) for i, j in best.spans]
        gains += scores.values()
        first += length
    assert searched(lengths, gains, is_rooted) == expected


def test_the_longest_sentence_with_the_largest_scores_does_not_overflow():
    length = 255
    spans = searched([length], [2 * LARGEST_SCORE] * (length * (length + 1) // 2), True)
    assert set(spans) == {(i, end) for i in range(length) for end in (i + 1, length)}
