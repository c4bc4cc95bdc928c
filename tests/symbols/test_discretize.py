from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec import Sequences, discretize

VALUES = [0.4, -1.0, 3.0, 0.5, 2.9, 1.0]


@pytest.mark.parametrize(
    ("rule", "symbols"),
    [
        ("median", [0, 0, 1, 0, 1, 1]),
        ("threshold:0.4", [0, 0, 1, 1, 1, 1]),
        ("threshold:-2", [1] * 6),
        ("quantiles:3", [0, 0, 2, 1, 2, 1]),
        ("width:4", [1, 0, 3, 1, 3, 2]),
        ("ordinal:2", [1, 0, 1, 0, 1]),
    ],
)
def test_rules(rule, symbols):
    assert discretize(VALUES, rule).tolist() == symbols


@given(st.lists(st.integers(-3, 3), min_size=1), st.integers(2, 5))
def test_ordinal_patterns_are_ranks_of_permutations(values, order):
    patterns = list(permutations(range(order)))
    windows = [values[start : start + order] for start in range(len(values) - order + 1)]
    ranks = [np.argsort(np.argsort(window, kind="stable")) for window in windows]
    expected = [patterns.index(tuple(rank)) for rank in ranks]
    assert discretize(values, f"ordinal:{order}").tolist() == expected


@given(st.lists(st.integers(-5, 5), min_size=1), st.integers(2, 8))
def test_quantiles_agree_with_numpy(values, bins):
    edges = np.quantile(values, np.arange(1, bins) / bins, method="lower")
    expected = [int((value > edges).sum()) for value in values]
    assert discretize(values, f"quantiles:{bins}").tolist() == expected


def test_extreme_spans():
    assert discretize([-1.7e308, 1, 1.7e308], "width:2").tolist() == [0, 1, 1]
    assert discretize([2.5, 2.5], "width:9").tolist() == [0, 0]


def test_sequences_share_bins_and_no_patterns():
    trials = Sequences([[1, 2], [4, 3]])
    assert discretize(trials, "median") == Sequences([[0, 0], [1, 1]])
    assert discretize(trials, "ordinal:2") == Sequences([[0], [1]])


@pytest.mark.parametrize(
    ("values", "rule", "message"),
    [
        ([1, np.nan], "median", "position 1 is missing"),
        ([1, None], "median", "position 1 is missing"),
        ([1, np.inf], "median", "infinite"),
        ([], "median", "no values"),
        (["1", "2"], "median", "must be numbers"),
        (np.zeros((2, 2)), "median", "shape"),
        ([1], "mean", "quantiles:K"),
        ([1], "quantiles:1", "from 2"),
        ([1], "ordinal:11", "from 2 to 10"),
        ([1], "threshold", "needs a number"),
    ],
)
def test_refusals(values, rule, message):
    with pytest.raises(ValueError, match=message):
        discretize(values, rule)
