import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._estimation.extrapolation.unlearned import held_against
from codec._symbols.symbols import to_symbols
from codec.estimators import extrapolate, fit_scaling
from codec.sources import Henon, Markov
from tools.measure.accuracy.processes import Lagged, Switching

METHODS = ["tail", "eq28"]
COUNT = 100_000
TIME = np.arange(1.0, COUNT + 1)


def costs(means, seed=0):
    return means * np.random.default_rng(seed).exponential(size=len(means))


@pytest.mark.parametrize(("c", "gamma"), [(0, 1), (8, 0.5), (300, 1)])
def test_intervals_hold_the_truth_and_steady_data_is_trusted(c, gamma):
    limits = [extrapolate(costs(1 + c * TIME**-gamma, seed)) for seed in range(20)]
    assert sum(limit.low <= 1 <= limit.high for limit in limits) >= 18
    assert sum(limit.reliable for limit in limits) >= 19
    assert np.mean([abs(limit.value - 1) for limit in limits]) < 0.015
    assert np.mean([limit.high - limit.low for limit in limits]) < 0.12


@pytest.mark.parametrize(
    ("means", "words"),
    [
        (np.ones(500), "too short"),
        (1 + 0.2 * TIME / COUNT, "drift"),
        (1 - 0.3 * TIME / COUNT, "ever faster"),
        (np.where(TIME < COUNT / 2, 1, 0.7), "ever faster"),
        (1 + 0.2 * np.sin(TIME / 4000), "drift"),
        (1 + 6 * TIME**-0.2, "range"),
    ],
)
def test_data_without_a_limit_says_why(means, words):
    limit = extrapolate(costs(means))
    assert not limit.reliable
    assert words in limit.reason


def test_the_bible_is_unreliable(corpus):
    text = corpus("large/bible.txt").read_bytes()[:2_000_000]
    assert not codec.entropy(text, model="mix:level=1", verify=False).extrapolate().reliable


@pytest.mark.parametrize("length", [10_000, 30_000, 100_000])
def test_a_short_text_is_unreliable(corpus, length):
    text = corpus("calgary/book1").read_bytes()[:length]
    assert not codec.entropy(text, model="mix:level=9", verify=False).limit.reliable


def test_no_entropy_is_a_reliable_limit():
    limit = codec.entropy([0, 1, 1] * 3000).extrapolate()
    assert limit.reliable
    assert limit.high < 0.005


@pytest.mark.parametrize("size", [2, 3])
def test_the_interval_of_fair_dice_reaches_up_to_their_entropy(size):
    for seed in range(4):
        throws = np.random.default_rng(seed).integers(0, size, 30_000)
        limit = codec.entropy(throws, model="ctw:depth=4", verify=False).extrapolate()
        assert limit.reliable
        assert limit.low < math.log2(size) < limit.high < 1.01 * math.log2(size)


@pytest.mark.parametrize("unit", ["bits", "nats"])
@pytest.mark.parametrize("source", [Markov.random(14), Markov.random(7, 4, 0.5)], ids=repr)
def test_a_flat_curve_is_not_trusted_if_the_symbols_show_structure(source, unit):
    symbols = source.sample(20_000, seed=0)
    estimate = codec.entropy(symbols, model="ctw:depth=3", unit=unit, verify=False)
    assert extrapolate(estimate.surprisal).reliable
    assert not estimate.limit.reliable
    assert f"contexts of {source.order} symbols" in estimate.limit.reason


@pytest.mark.parametrize(
    "source",
    [Lagged((100,), 0.1), Henon(), Switching(0.1, 0.7, 0.01), Markov([0.98, 0.02])],
    ids=repr,
)
def test_repeats_that_the_model_has_learned_raise_no_doubt(source):
    symbols = source.sample(20_000, seed=0)
    estimate = codec.entropy(symbols, verify=False)
    trusted = replace(estimate.limit, reliable=True, reason=None)
    assert held_against(to_symbols(symbols), estimate.surprisal, "bits", trusted).reliable


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_symbols_yet_to_occur_spoil_a_limit_unless_they_are_declared():
    symbols = np.random.default_rng(0).integers(0, 20_000, 20_000)
    assert "only once" in codec.entropy(symbols, model="ensemble").limit.reason
    declared = codec.entropy(symbols, model="ensemble", alphabet=20_000).limit
    assert declared.reliable
    assert declared.low < math.log2(20_000) < declared.high


@given(
    st.lists(st.sampled_from([0, 1e-9, 1, 40]), min_size=1, max_size=12),
    st.sampled_from([1, 6, 64, 150]),
    st.sampled_from(METHODS),
)
def test_any_costs_give_ordered_numbers(levels, repeats, method):
    limit = extrapolate(np.repeat(levels, repeats), method)
    assert 0 <= limit.low <= limit.value <= limit.high < math.inf
    assert limit.reliable == (limit.reason is None)
    assert np.isfinite(limit.band).all()


@pytest.mark.parametrize("method", METHODS)
def test_the_unit_only_scales_the_limit(method):
    bits = costs(1 + 8 * TIME**-0.5)
    in_bits, in_nats = extrapolate(bits, method), extrapolate(bits * math.log(2), method)
    assert in_nats.value == pytest.approx(in_bits.value * math.log(2))
    assert in_nats.low == pytest.approx(in_bits.low * math.log(2))


def test_eq_28_is_recovered_from_its_range_alone():
    lengths = np.geomspace(10, 1e6, 101)
    rates = 0.4 + 1.5 * np.log(lengths) / lengths**0.62
    rates[lengths < 1e3] = 1
    for known in (None, 0.4):
        fit = fit_scaling(lengths, rates, start=1e3, h=known)
        assert (fit.h, fit.c, fit.gamma) == pytest.approx((0.4, 1.5, 0.62))
    assert fit(lengths[-5:]) == pytest.approx(rates[-5:])
    assert fit_scaling(lengths, np.log(lengths), start=1e3).c == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: extrapolate([]), "one or more"),
        (lambda: extrapolate([1, math.nan]), "finite"),
        (lambda: extrapolate([1], "linear"), "tail, eq28"),
        (lambda: fit_scaling([1, 2, 3, 4], [1, 1, 1, 1], start=2), "at least 4"),
        (lambda: fit_scaling([1, 2], [1]), "equal size"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
