"""Coupling between real-valued signals, and what must not pass for coupling."""

import math

import numpy as np
import pytest

import codec
from tools.measure.coupling.signals import COUPLED, UNCOUPLED, autoregression


@pytest.mark.parametrize("name", COUPLED)
def test_the_transfer_and_its_lag_are_found(name):
    case = COUPLED[name]
    found = codec.transfer_entropy(*case.sample(10_000, 7), surrogates=0)
    assert found.value == pytest.approx(case.bits(), rel=0.12)
    assert found.lag in case.lags
    assert found.verified
    assert not found.warnings


@pytest.mark.filterwarnings("ignore:the sequences are mixed")
@pytest.mark.parametrize("name", UNCOUPLED)
def test_mixing_and_a_shared_stimulus_are_no_coupling(name):
    x, y = UNCOUPLED[name](10_000, 1)
    for source, target in (x, y), (y, x):
        assert codec.transfer_entropy(source, target, surrogates=0).low == 0


@pytest.mark.parametrize("name", ["linear, lag 1", "square, lag 7"])
def test_a_transfer_shows_through_mixing(name):
    x, y = COUPLED[name].sample(10_000, 2)
    assert codec.transfer_entropy(x + y / 10, y + x / 2, surrogates=0).low > 0.05


def test_a_transfer_shows_beside_a_stimulus():
    case = COUPLED["linear, lag 1"]
    answer = 3 * np.sin(np.arange(200) / 3)
    x, y = (codec.Sequences(one.reshape(-1, 200) + answer) for one in case.sample(10_000, 3))
    found = codec.transfer_entropy(x, y, surrogates=19)
    assert found.low < case.bits() < found.high
    assert found.p_value == 0.05


def test_a_stimulus_that_repeats_in_one_recording_is_no_coupling():
    random = np.random.default_rng(0)
    answer, noise = np.tile(random.normal(size=200), 30), random.normal(size=(2, 6000))
    x, y = answer + noise[0], np.roll(answer, 5) + noise[1]
    assert codec.transfer_entropy(x, y, surrogates=0).value == 0


def test_a_given_driver_takes_the_credit():
    driver, *noise = np.random.default_rng(0).normal(size=(3, 4000))
    x, y = np.roll(driver, 2) + noise[0], np.roll(driver, 9) + noise[1]
    assert codec.transfer_entropy(x, y, surrogates=0).lag == 7
    assert codec.transfer_entropy(x, y, driver, surrogates=0).value == 0


def test_mutual_information_of_correlated_noise_is_symmetric():
    x, noise = np.random.default_rng(0).normal(size=(2, 5000))
    found = codec.mutual_information(x, x + noise, surrogates=0)
    assert found.low < 0.5 < found.high
    assert found.lag == 0
    assert found.value == codec.mutual_information(x + noise, x, surrogates=0).value


def test_symbols_and_real_numbers_go_together():
    random = np.random.default_rng(0)
    spikes = random.random(5000) < 0.5
    voltage = autoregression(0.5, 20 * np.roll(spikes, 3) + random.normal(size=5000))
    assert codec.transfer_entropy(spikes, voltage, surrogates=0).value == pytest.approx(1, abs=0.05)
    above = np.roll(voltage, 4) + random.normal(size=5000) > 20
    assert codec.transfer_entropy(voltage, above, surrogates=0).lag == 4


def test_the_unit_and_the_instruments_rounding_do_not_matter():
    x, y = COUPLED["linear, lag 1"].sample(5000, 4)
    plain = codec.transfer_entropy(x, y, surrogates=0).value
    for changed in (1e-9 * x + 1, 1e12 * y), (np.rint(30 * x), np.rint(30 * y)):
        assert math.isclose(
            codec.transfer_entropy(*changed, surrogates=0).value, plain, rel_tol=0.03
        )


def test_bad_signals_are_named():
    x, y = COUPLED["linear, lag 1"].sample(2000, 4)
    with pytest.raises(codec.CodecError, match="too few"):
        codec.transfer_entropy(x[:30], y[:30])
    with pytest.warns(UserWarning, match="never changes"):
        assert codec.transfer_entropy(np.full(2000, 0.5), y, surrogates=0).value == 0
    y[500:700] = 0
    with pytest.warns(UserWarning, match="target, the signal is constant for 200 samples"):
        codec.transfer_entropy(x, y, surrogates=0)
    x[17] = np.nan
    with pytest.raises(codec.CodecError, match="source: the value at position 17 is missing"):
        codec.transfer_entropy(x, y)
