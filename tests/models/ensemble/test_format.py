"""The kernels of `ensemble` against the plain decoder, under any plan that a frame may hold."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec._models.ensemble.config import STANDARD, Edge, EnsembleConfig, Feature, FeatureKind, Part
from codec._models.ensemble.engine import EnsembleEngine
from codec._util.errors import CodecError, DamagedError, UnsupportedError
from codec.sources import Markov
from tests.reference.ensemble import Ensemble
from tests.reference.range_decoder import Damaged, RangeDecoder, Unsupported

SIZES = st.sampled_from([1, 2, 3, 4, 5, 32, 33, 256, 257, 2**24])
SMALL = st.integers(1, 9)
FEATURES = st.one_of(
    st.builds(
        lambda a, more: Feature(FeatureKind.SYMBOLS, a, a + more),
        SMALL,
        st.sampled_from([0, 65000]),
    ),
    st.builds(
        lambda a, more: Feature(FeatureKind.MISSES, a, a + more), SMALL, st.sampled_from([0, 240])
    ),
    st.builds(
        Feature,
        st.sampled_from([FeatureKind.RUN, FeatureKind.HIT_RUN]),
        st.integers(0, 3),
        st.integers(0, 16),
    ),
    st.builds(lambda b, more: Feature(FeatureKind.PHASE, b + more, b), SMALL, SMALL),
    st.builds(Feature, st.just(FeatureKind.PARITY), st.integers(0, 2**64 - 1), st.just(0)),
)


@st.composite
def hmms(draw, size):
    states = draw(st.integers(1, 4))
    places = st.sets(st.integers(0, size * states - 1), min_size=1, max_size=5)
    return tuple(
        Edge(state, *divmod(place, states), draw(st.integers(0, 255)))
        for state in range(states)
        for place in sorted(draw(places))
    )


@st.composite
def configs(draw, size):
    return EnsembleConfig(
        Part(draw(st.integers(0, 15 if size <= 32 else 7))),
        tuple(draw(st.lists(st.lists(FEATURES, min_size=1, max_size=4).map(tuple), max_size=3))),
        draw(st.just(()) | hmms(size)) if size <= 256 else (),
        draw(st.sampled_from([0, 0, 1, 3])),
    )


def as_buffer(symbols, size):
    return np.array(symbols, np.uint8 if size <= 256 else np.uint32)


def assert_all_agree(size, blocks, memory=1 << 20):
    encoder, decoder = EnsembleEngine(size, memory), EnsembleEngine(size, memory)
    plain = Ensemble({"memory": memory}, size)
    for symbols, plan, breaks in blocks:
        buffer = as_buffer(symbols, size)
        words = encoder.encode(buffer, plan, breaks=breaks)
        assert decoder.decode(words, len(symbols), plan, breaks=breaks) == buffer.tobytes()
        assert plain.decode_block(RangeDecoder(words), len(symbols), plan, breaks) == symbols
    return encoder


@given(st.data(), SIZES)
def test_any_config_follows_the_specification(data, size):
    used = data.draw(st.lists(st.integers(0, size - 1), min_size=1, max_size=3))
    blocks = []
    for _ in range(2):
        symbols = data.draw(st.lists(st.sampled_from(used), min_size=8, max_size=20)) * 2
        config = data.draw(st.none() | configs(size))
        assert config is None or EnsembleConfig.unpack(config.pack(), size) == config
        breaks = data.draw(st.sets(st.integers(0, 15), max_size=2))
        blocks.append((symbols, config.pack() if config else b"", breaks))
    assert_all_agree(size, blocks)


def test_a_full_table_follows_the_specification():
    symbols = Markov.flip(0.05).sample(1500, seed=0).tolist()
    assert assert_all_agree(2, [(symbols, b"", ())], memory=1 << 12).full


def test_the_longest_lag_survives_the_ring():
    noise = np.random.default_rng(0).integers(0, 2, 65535, np.uint8)
    plan = EnsembleConfig(Part(0), ((Feature(FeatureKind.SYMBOLS, 65535, 65535),),)).pack()
    assert 8 * len(EnsembleEngine(2, 8 << 20).encode(np.tile(noise, 2), plan)) < 1.03 * len(noise)


@given(SIZES, st.lists(st.sampled_from([0, 1, 2, 3, 5, 6, 8, 16, 32, 64, 127, 255]), max_size=9))
def test_readers_agree_on_which_plans_are_valid(size, numbers):
    def verdict(read):
        try:
            return read() and "valid"
        except (Damaged, DamagedError):
            return "damaged"
        except (Unsupported, UnsupportedError):
            return "unsupported"

    plan = bytes(numbers) or b"\0"
    plain = Ensemble({"memory": 1 << 20}, size)
    assert verdict(lambda: EnsembleConfig.unpack(plan, size)) == verdict(
        lambda: plain.follow(plan) or True
    )


@given(st.data(), SIZES, st.binary(min_size=40, max_size=40))
def test_any_words_decode_to_symbols_of_the_alphabet(data, size, words):
    with suppress(CodecError):
        output = EnsembleEngine(size, 1 << 20).decode(words, 200, data.draw(configs(size)).pack())
        assert np.frombuffer(output, as_buffer([], size).dtype).max() < size


@pytest.mark.parametrize("standard", [Part(0), STANDARD])
def test_rare_events_pay_for_few_coding_steps(standard):
    symbols = Markov([0.999, 0.001]).sample(30_000, seed=0)
    surprisal = np.zeros(len(symbols))
    words = EnsembleEngine(2, 1 << 20).encode(
        symbols, EnsembleConfig(standard).pack(), surprisal=surprisal
    )
    assert 0 <= 8 * len(words) - surprisal.sum() <= 64
    assert (
        EnsembleEngine(2, 1 << 20).learn(symbols, EnsembleConfig(standard).pack()) < surprisal.sum()
    )
