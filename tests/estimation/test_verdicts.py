"""`reliable` is true where the interval holds, and false where it may not."""

import numpy as np
import pytest

import codec
from codec.sources import Markov
from tools.measure.accuracy.processes import Switching

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("seed", range(4))
def test_a_large_alphabet_that_is_not_learned_is_covered_or_doubted(seed):
    source = Markov(np.random.default_rng(seed).dirichlet([0.2] * 150, 150))
    limit = codec.entropy(source.sample(1000, seed), verify=False).limit
    assert not limit.reliable or limit.low < source.entropy_rate() < limit.high


def test_fair_coins_do_not_drift():
    tosses = np.random.default_rng(0).integers(0, 2, (15, 2000))
    assert all(codec.entropy(row, verify=False).limit.reliable for row in tosses)


def test_a_chain_that_is_learned_is_trusted():
    assert codec.entropy(Markov.flip(0.2).sample(10_000, 0), verify=False).limit.reliable


def test_up_and_down_states_are_no_drift():
    source = Switching(0.01, 0.15, 0.005)
    limits = [codec.entropy(source.sample(8000, seed), verify=False).limit for seed in range(4)]
    assert sum(limit.reliable for limit in limits) >= 3


def test_adaptation_is_drift_and_not_learning():
    rates = 0.078 + 0.049 * np.exp(-np.linspace(0, 3, 30_000))
    spikes = np.random.default_rng(0).random(len(rates)) < rates
    assert "the data drift" in codec.entropy(spikes, verify=False).limit.reason


def test_the_interval_allows_for_symbols_that_have_not_occurred():
    weights = 1 / np.arange(1, 301)
    source = Markov(weights / weights.sum())
    limit = codec.entropy(source.sample(1500, 1), verify=False).limit
    assert limit.reliable
    assert limit.low < source.entropy_rate() < limit.high
