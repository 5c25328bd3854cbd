import pytest

from treefold._families.bootstrap import f1_change, time_saved
from treefold_trees.scoring.brackets import Counts


def sentences(matched):
    return [Counts(each, 10, 10) for each in matched]


def test_the_interval_is_paired_and_holds_the_change():
    before = sentences([2, 8] * 50)
    assert f1_change(before, sentences([3, 9] * 50)) == (10, 10, 10)
    assert f1_change(before, sentences([2, 10] * 50)) == pytest.approx((10, 8, 12), abs=0.5)


def test_a_saving_on_one_long_sentence_may_be_nothing():
    saved = time_saved([1.0] * 50 + [50.0], [1.0] * 51)
    assert (saved.value, saved.low) == (49, 0)
    assert saved.high > 70


def test_nothing_to_count_is_no_change():
    assert f1_change([Counts()], [Counts()]) == time_saved([0.0], [0.0]) == (0, 0, 0)
