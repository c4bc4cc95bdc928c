"""`entropy` and `auto` on ordered values."""

import numpy as np
import pytest

import codec
from tests.fixtures.arrays import scan
from tools.measure.arrays.autoregression import Autoregression


@pytest.mark.parametrize(
    "process", [Autoregression((0.9,), 8.0), Autoregression((1.6, -0.8), 30.0)]
)
def test_the_rate_of_a_rounded_autoregression(process):
    estimate = codec.entropy(process.sample(40_000))
    assert estimate.model.startswith("numeric")
    assert estimate.rate == pytest.approx(process.rate(), rel=0.008)


def test_no_context_passes_between_sequences():
    values = scan(6000, 6)
    alone = codec.entropy(codec.Sequences(values.reshape(-1, 1)), model="numeric").rate
    shares = np.unique(values, return_counts=True)[1] / len(values)
    assert alone == pytest.approx(-shares @ np.log2(shares), rel=0.03)
    assert codec.entropy(values, model="numeric").rate < 0.8 * alone


def test_labels_are_not_tried_as_numbers():
    words = [f"w{value + 5000}" for value in scan(2000, 6)]
    assert not codec.entropy(words).model.startswith("numeric")


@pytest.mark.parametrize(
    "symbols",
    [[5], [-(2**80), 0, 1, 2**80] * 9, [-1.5, 0, 5e-324, 1e299] * 9, [0.0, np.inf], list("abcab")],
)
def test_any_alphabet_comes_back(symbols):
    assert codec.decode(codec.encode(symbols, model="numeric")) == symbols
