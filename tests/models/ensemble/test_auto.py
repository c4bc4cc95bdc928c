"""What `auto` and `ensemble` find in data, and that their frames come back."""

import numpy as np
import pytest

import codec
from codec._models.contract import Shape
from codec._models.ensemble.config import EnsembleConfig, Feature, FeatureKind
from codec._models.ensemble.planning.planner import make_plan
from codec._models.registry import parse_spec
from codec._util.errors import UnsupportedError
from codec.sources import Logistic, Markov, Rule150
from tests.fixtures.good import prose
from tools.measure.accuracy.processes import Lagged, Machine, Rhythm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

COUNTER = Machine([[0.95, 0.05], [0.5, 0.5], [0.1, 0.9]], [[0, 1], [1, 2], [2, 0]])


def config_for(symbols, size, breaks=()):
    plan = make_plan(symbols, breaks, size, 8 << 20)
    return EnsembleConfig.unpack(plan, size) if plan else EnsembleConfig.default(size)


def kinds(config):
    return {feature.kind for tree in config.trees for feature in tree}


@pytest.mark.parametrize(
    "source",
    [
        Lagged((700,), 0.1),
        Lagged((9, 150), 0.1),
        Lagged((4, 19, 33, 58), 0.05),
        Lagged(tuple(range(1, 31)), 0.05),
        Lagged((3, 40), 0.1, alphabet=3),
        Rhythm(60, 0.05, 0.9),
        Rule150(steps=3),
        COUNTER,
    ],
    ids=["lag", "pair", "four lags", "parity", "ternary", "period", "filtered noise", "counter"],
)
def test_auto_finds_what_a_context_tree_cannot(source):
    symbols = source.sample(20_000, seed=1)
    estimate = codec.entropy(symbols)
    truth = source.entropy_rate()
    assert estimate.verified
    assert estimate.model.startswith("ensemble")
    assert truth * 0.9 < estimate.rate < truth * 1.17
    assert estimate.rate < codec.entropy(symbols, model="ctw", verify=False).rate * 0.98


def test_a_high_order_is_found_though_no_lower_one_tells_anything():
    bits = Markov.random(13).sample(30_000, seed=0)
    assert config_for(bits, 2).trees == ((Feature(FeatureKind.SYMBOLS, 1, 13),),)
    estimate = codec.entropy(bits)
    assert estimate.verified
    assert estimate.rate < 0.92


def test_words_of_one_length_are_found_though_each_place_looks_like_noise():
    checks = [[1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1]]
    messages = np.random.default_rng(0).integers(0, 2, (3000, 4))
    estimate = codec.entropy(np.c_[messages, messages @ checks % 2].ravel())
    assert estimate.verified
    assert estimate.rate == pytest.approx(4 / 7, rel=0.04)


def test_a_walk_on_a_wide_alphabet_is_coded_by_its_steps():
    steps = np.random.default_rng(0).choice([1, 7, 500, 999], 10_000)
    estimate = codec.entropy(np.cumsum(steps) % 1000, alphabet=1000)
    assert estimate.verified
    assert estimate.rate == pytest.approx(2, abs=0.05)


def test_trials_are_timed_from_their_own_starts():
    random = np.random.default_rng(0)
    chances = np.where(np.arange(90) % 45 > 37, 0.8, 0.05)
    trials = [random.random(length) < chances[:length] for length in random.integers(50, 90, 200)]
    joined = np.concatenate(trials).astype(np.uint8)
    breaks = np.cumsum([len(trial) for trial in trials])[:-1]
    assert FeatureKind.PHASE in kinds(config_for(joined, 2, breaks))
    apart = codec.entropy(codec.Sequences(trials))
    assert apart.verified
    assert apart.rate < 0.95 * codec.entropy(joined, verify=False).rate


@pytest.mark.parametrize("source", [Markov([0.3, 0.7]), Markov.flip(0.1), Markov([1 / 300] * 300)])
def test_a_simple_source_gets_no_extra_experts(source):
    symbols = source.sample(10_000, seed=0)
    buffer = symbols.astype(np.uint8 if source.alphabet_size <= 256 else np.uint32)
    config = config_for(buffer, source.alphabet_size)
    assert (config.trees, config.hmm, config.difference) == ((), (), 0)


@pytest.mark.parametrize(
    ("symbols", "bits"),
    [
        (np.r_[np.zeros(5000, int), 1], 96),
        (np.resize([0, 1, 1, 0, 1, 0, 0], 5000), 160),
        (Logistic(Logistic.FEIGENBAUM).sample(5000, seed=0), 400),
    ],
)
def test_order_costs_almost_nothing(symbols, bits):
    assert codec.entropy(symbols).payload_bits <= bits


def test_text_goes_to_mix_and_the_choice_is_paid_for(corpus):
    text = list(corpus("calgary/paper1").read_bytes()[:20_000])  # By number.
    estimate = codec.entropy(text)
    assert estimate.model.startswith("mix:level=9")
    assert estimate.payload_bits == codec.entropy(text, model=estimate.model).payload_bits + 8


def test_a_stream_of_unknown_length_keeps_its_first_choice():
    pieces = [prose(600), b"", bytes(range(256)), prose(300, 1)]
    compressor = codec.Compressor(model="auto")
    packed = b"".join(compressor.compress(piece, compressor.FLUSH_BLOCK) for piece in pieces)
    assert codec.decompress(packed + compressor.flush()) == b"".join(pieces)


def test_an_unknown_choice_is_unsupported():
    with pytest.raises(UnsupportedError, match="choice of auto"):
        parse_spec("auto")._resolve(2, 10)._build(Shape(2)).decode(b"", 10, b"\3")


def test_planning_checks_its_symbols():
    with pytest.raises(ValueError, match="outside the alphabet"):
        parse_spec("auto")._resolve(2, 5000)._build(Shape(2)).plan(bytes([0, 200]) * 2500)
