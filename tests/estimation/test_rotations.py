"""The limit of short sequences."""

import math

import numpy as np
import pytest
from scipy.signal import lfilter

import codec
from codec._estimation.recoding import rotate
from codec.estimators import extrapolate
from codec.sources import Henon, Markov
from tools.measure.accuracy.processes import Lagged, Rhythm


def rotations_of(data, model="ensemble"):
    estimate = codec.entropy(data, model=model, verify=False)
    return estimate, rotate(*estimate._state[1:])


@pytest.mark.parametrize("source", [Markov.flip(0.2), Markov([0.5, 0.5]), Henon()], ids=repr)
def test_rotations_narrow_the_interval_and_hold_the_truth(source):
    truth = source.entropy_rate()
    estimates = [codec.entropy(source.sample(1500, seed), verify=False) for seed in range(10)]
    limits, plain = [e.limit for e in estimates], [extrapolate(e.surprisal) for e in estimates]
    assert sum(limit.low <= truth <= limit.high for limit in limits) >= 9
    assert sum(x.high - x.low for x in limits) < 0.8 * sum(x.high - x.low for x in plain)
    assert np.mean([abs(limit.value / truth - 1) for limit in limits]) < 0.05


def test_each_coding_is_that_of_the_rotated_sequence():
    bits = Markov.flip(0.2).sample(1000, 0)
    _, found = rotations_of(bits, "ctw:depth=3")
    for cut, costs in zip(found.cuts, found.bits, strict=True):
        plain = codec.entropy(codec.Sequences([bits[cut:], bits[:cut]]), model="ctw:depth=3")
        assert np.allclose(np.roll(costs, -cut), plain.surprisal)


def test_cuts_keep_periods_and_trials_whole():
    assert not (rotations_of(Rhythm(97, 0.1, 0.7).sample(6000, 0))[1].cuts % 97).any()
    trials = codec.Sequences(Markov.flip(0.2).sample(1500, 0).reshape(-1, 30))
    assert not (rotations_of(trials)[1].cuts % 30).any()


@pytest.mark.parametrize("lag", [70, 500])
def test_symbols_that_lack_a_distant_context_are_left_out(lag):
    source = Lagged((lag,), 0.1)
    estimate = codec.entropy(source.sample(2000, 0), verify=False)
    assert 0.5 * source.entropy_rate() < estimate.limit.low < source.entropy_rate()
    assert source.entropy_rate() < estimate.limit.high
    lengths, rates, _, _ = estimate.limit.band
    assert np.interp(2000, lengths, rates) == pytest.approx(estimate.ideal_rate, rel=0.05)


def test_the_unit_only_scales_the_limit():
    bits = Markov.flip(0.2).sample(1000, 0)
    plain, nats = (codec.entropy(bits, unit=unit).limit for unit in ("bits", "nats"))
    scaled = np.multiply([plain.value, plain.low, plain.high], math.log(2))
    assert [nats.value, nats.low, nats.high] == pytest.approx(scaled)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("data", [[7] * 200, [0, 1] * 64, [0] * 300 + [1], range(200)], ids=len)
def test_degenerate_sequences_give_ordered_numbers(data):
    limit = codec.entropy(data).limit
    assert 0 <= limit.low <= limit.value <= limit.high < 20
    assert np.isfinite(limit.band).all()


def test_a_model_that_misses_an_autoregression_is_not_trusted():
    shocks = np.random.default_rng(0).normal(0, 8, 20_000)
    series = lfilter([1], [1, 0, 0, 0, 0, 0, -0.8], shocks).round().astype(int)
    missed, noise = (
        codec.entropy(values, model="ctw:depth=0", verify=False).limit
        for values in (series, shocks.round().astype(int))
    )
    assert "linear prediction" in missed.reason
    assert noise.reliable
