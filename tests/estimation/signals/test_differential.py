"""The entropy of real numbers."""

import math
import pickle

import numpy as np
import pytest

import codec
from codec._estimation.signals import code
from codec._estimation.signals.signal import Signal
from tools.measure.accuracy.signals import MAPS, TUNING

WHITE = math.log2(2 * math.pi * math.e) / 2


def smooth(length=5000):
    return TUNING["AR(2)"].sample(length, 3)[0]


@pytest.mark.parametrize("name", TUNING)
def test_the_rate_of_a_known_process(name):
    values, truth = TUNING[name].sample(10_000, 2)
    found = codec.differential_entropy(values)
    assert found.value == pytest.approx(truth, abs=0.07)
    assert found.verified
    assert found.reliable
    assert found.plateau is None


@pytest.mark.parametrize("name", ["product", "GARCH", "threshold", "AR(1), t(3)"])
def test_the_kernel_charges_what_the_plain_regression_does(name):
    signal = Signal.of(TUNING[name].sample(3000, 1)[0])
    fit = code.fit_signal(signal, [], 32).finished()
    coded = code.code_signal(signal, fit, code.fine_step(signal, fit), verify=True)
    nats = fit.noise.nats(fit.errors) + np.log(fit.scales * signal.spread / coded.step)
    assert np.median(np.abs(coded.surprisal - nats / math.log(2))) < 0.02
    assert 0 < coded.bits - coded.surprisal.sum() < 1200  # The start, and the parameters.


def test_a_code_that_does_not_decode_is_not_verified(monkeypatch):
    decoder = code.Decoder
    monkeypatch.setattr(code, "Decoder", lambda words: decoder(words[:-40]))
    with pytest.warns(UserWarning, match="did not decode"):
        assert not codec.differential_entropy(smooth()).verified


@pytest.mark.parametrize("name", ["logistic, r = 3.8", "Hénon"])
def test_chaos_has_a_plateau(name):
    found = codec.differential_entropy(MAPS[name].sample(5000, 1))
    assert found.plateau == pytest.approx(MAPS[name].bits, rel=0.05)
    assert found.verified


def test_a_smooth_signal_without_chaos_has_none():
    noise = np.random.default_rng(0).normal(size=5000)
    for values in np.sin(np.arange(5000) / 7.3) + noise / 1000, noise.cumsum().cumsum():
        assert codec.differential_entropy(values).plateau is None


def test_noise_costs_a_bit_for_each_halving_of_the_step():
    found = codec.differential_entropy(np.random.default_rng(0).normal(size=3000))
    steps, rates, verified = found.curve()
    assert verified
    assert rates[2:] + np.log2(steps[2:]) == pytest.approx(WHITE, abs=0.07)


def test_a_far_season_is_found():
    values = np.random.default_rng(0).normal(size=(60, 100))
    for row in range(1, 60):
        values[row] += 0.8 * values[row - 1]
    assert codec.differential_entropy(values.ravel()).value == pytest.approx(WHITE, abs=0.05)


def test_units():
    bits = codec.differential_entropy(values := smooth()).value
    assert codec.differential_entropy(values * 2.0**-40).value == pytest.approx(bits - 40)
    assert codec.differential_entropy(values, unit="nats").value == pytest.approx(
        bits * math.log(2)
    )


def test_trials_and_fine_rounding_give_the_same_figure():
    bits = codec.differential_entropy(values := smooth()).value
    trials = codec.Sequences(values.reshape(50, -1)[::-1])
    for changed in trials, values.round(1), values.astype(np.float32).tolist():
        assert codec.differential_entropy(changed).value == pytest.approx(bits, abs=0.03)


def test_a_resolution_rounds_the_values():
    estimate = codec.entropy(values := smooth(), resolution=0.25)
    assert estimate.rate == pytest.approx(WHITE + 2, abs=0.08)
    assert estimate.rate == codec.entropy(np.rint(values * 4)).rate
    with pytest.raises(ValueError, match="a step above 0"):
        codec.entropy(values, resolution=0)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: np.where(np.arange(len(x)) // 300 == 4, 0, x), "constant for 300 samples"),
        (lambda x: x.clip(None, 3), "samples are exactly 3"),
        (lambda x: np.where(np.arange(len(x)) == 777, -9999, x), "position 777 is an outlier"),
        (lambda x: np.rint(x / 2) * 2, "rounded to steps of 2"),
    ],
)
def test_artefacts_are_named(spoil, words):
    with pytest.warns(UserWarning, match=words):
        assert not codec.differential_entropy(spoil(smooth())).reliable


def test_a_change_of_regime_is_drift():
    values = smooth() * np.repeat([1, 2], 2500)
    assert "drift" in codec.differential_entropy(values).reason


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([], "too few"),
        ([0.1, 0.2], "too few"),
        ([0.5] * 100, "never change"),
        ([0.5, math.nan], "position 1 is missing"),
        ([0.5, math.inf], "infinite"),
        ([0.5, 1e300], "too large"),
        ("text", "must be numbers"),
    ],
)
def test_bad_input_is_named(values, words):
    with pytest.raises(codec.CodecError, match=words):
        codec.differential_entropy(values)


def test_results_show_themselves():
    from matplotlib.figure import Figure

    x, y = smooth(1000), np.roll(smooth(1000), 2) + np.random.default_rng(0).normal(size=1000)
    matrix = codec.couplings({"x": x, "y": y}, surrogates=0)
    found = pickle.loads(pickle.dumps(codec.differential_entropy(x)))
    for result in found, matrix, matrix["x", "y"], codec.entropy(x > 0).limit:
        assert len(repr(result)) < 100
        assert "<table>" in result._repr_html_()
        assert result.to_frame()["low"].max() > 0
        assert result.plot(Figure().subplots()).has_data()
