import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import codec
from codec._estimation.coding import numbered
from codec._format.reader import read_symbol_frame
from codec._models.registry import SPECS

MODEL = "ctw:depth=4"


@pytest.fixture(scope="module")
def estimate(chain):
    return codec.entropy(chain, model=MODEL)


@pytest.mark.parametrize("model", [spec.name for spec in SPECS])
def test_the_rate_is_what_the_coder_wrote(model, chain, monkeypatch):
    frames = []
    read = numbered.read_symbol_frame
    monkeypatch.setattr(numbered, "read_symbol_frame", lambda it: frames.append(it) or read(it))
    found = codec.entropy(chain[:5000], model=model)
    [frame] = frames
    [block] = read_symbol_frame(frame)[1]
    assert np.array_equal(codec.decode(frame), chain[:5000])
    assert (found.verified, found.compressed_bytes) == (True, len(frame))
    assert (
        found.payload_bits == 8 * len(block.payload + block.head.plan) == round(found.rate * 5000)
    )
    assert 0 <= 8 * len(block.payload) - found.ideal_bits < 70


def test_noise_is_coded_and_never_stored():
    noise = np.random.default_rng(0).bytes(5000)
    assert codec.entropy(noise, model="lz78").rate > 8


def test_verified_needs_a_frame_that_decodes(chain, monkeypatch):
    assert not codec.entropy(chain[:2000], model=MODEL, verify=False).verified
    write = numbered.write_symbols

    def write_another(symbols, *rest, **options):
        other = codec.encode(chain[1:2001], model=MODEL)
        return write(symbols, *rest, **options)._replace(frame=other)

    monkeypatch.setattr(numbered, "write_symbols", write_another)
    with pytest.warns(UserWarning, match="did not decode"):
        assert not codec.entropy(chain[:2000], model=MODEL).verified


@pytest.mark.parametrize("model", [MODEL, "select", None])
def test_the_named_model_repeats_the_figure(chain, model):
    first = codec.entropy(chain[:3000], model=model)
    again = codec.entropy(chain[:3000], model=first.model)
    assert (again.model, again.ideal_bits) == (first.model, pytest.approx(first.ideal_bits, abs=20))


def test_curve_and_surprisal(estimate, chain):
    lengths, rates = estimate.curve
    assert (lengths[0], lengths[-1]) == (1, len(chain))
    assert rates == pytest.approx([estimate.surprisal[:n].mean() for n in lengths])
    assert estimate.surprisal.sum() == pytest.approx(estimate.ideal_bits)
    flips = np.diff(chain, prepend=0) != 0
    assert np.median(estimate.surprisal[flips]) == pytest.approx(-math.log2(0.1), abs=0.1)


def test_nats(estimate, chain):
    nats = codec.entropy(chain, model=MODEL, unit="nats")
    assert (nats.payload_bits, nats.ideal_bits) == (estimate.payload_bits, estimate.ideal_bits)
    in_bits = [estimate.rate, estimate.curve.rates[-1], estimate.limit.value]
    in_nats = [nats.rate, nats.curve.rates[-1], nats.limit.value]
    assert in_nats == pytest.approx(np.multiply(in_bits, math.log(2)), rel=1e-3)
    with pytest.raises(ValueError, match="bits or nats"):
        codec.entropy(chain, model=MODEL, unit="bans")


def test_the_limit(estimate):
    assert estimate.limit == estimate.extrapolate()
    assert estimate.limit.value == pytest.approx(0.469, abs=0.02)
    assert estimate.extrapolate("eq28").method == "eq28"


def test_context_ends_with_a_sequence_and_learning_does_not():
    # Each trial repeats the last symbol of the one before, which only joining them reveals.
    ends = np.random.default_rng(0).integers(0, 2, 1001)
    trials = np.column_stack([ends[:-1], np.full(1000, 2), ends[1:]])
    joined = codec.entropy(trials.ravel(), model=MODEL)
    apart = codec.entropy(codec.Sequences(trials), model=MODEL)
    assert apart.surprisal[::3][500:].mean() > 0.9 > 0.1 > joined.surprisal[::3][500:].mean()
    assert apart.surprisal[1::3][500:].mean() < 0.1


def test_a_declared_alphabet(chain):
    assert codec.entropy(chain[:2000], model=MODEL, alphabet=5).alphabet_size == 5


def test_warnings(estimate):
    assert estimate.warnings == ()
    with pytest.warns(UserWarning, match="occur only once"):
        codec.entropy([f"word{n}" for n in range(200)] + ["the"] * 1000, model="select")
    with pytest.warns(UserWarning, match="filled its memory"):
        codec.entropy(np.random.default_rng(0).bytes(100_000), model="select:tree=full,memory=1M")


def test_the_plot_shows_curve_fit_and_band(estimate):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    assert estimate.plot(axes) is axes
    assert axes.lines[0].get_ydata()[-1] == estimate.curve.rates[-1]
    assert np.array_equal(axes.lines[1].get_ydata(), estimate.limit.band.rates)
    assert axes.collections
    assert "bits" in axes.get_ylabel()


def test_many_inputs_and_models_on_threads_and_processes(chain):
    inputs, models = [chain[:2000], codec.Sequences(["ab" * 600, "ba"])], [MODEL, "lz78"]
    expected = [repr(codec.entropy(data, model=model)) for data in inputs for model in models]
    assert list(map(repr, codec.entropies(inputs, models=models, threads=2))) == expected
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert list(map(repr, codec.entropies(inputs, models=models, executor=pool))) == expected
    with pytest.raises(TypeError, match="list of inputs"):
        codec.entropies("abc")


def test_an_estimate_can_be_pickled(estimate):
    assert pickle.loads(pickle.dumps(estimate)).limit == estimate.limit
