"""Round trips, the plain decoders, constriction, and the price of the coder."""

import random
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec._models.registry import parse_spec
from codec._util.errors import DamagedError
from tests.models.trees.helpers import BLENDS, MODELS, build, packed, repetitive, resolve
from tests.reference.blend import Select, Superposition
from tests.reference.ctw import CTW
from tests.reference.lz78 import LZ78
from tests.reference.range_decoder import TOTAL, RangeDecoder

PLAIN = {"select": Select, "superposition": Superposition, "ctw": CTW, "lz78": LZ78}
SIZES = [1, 2, 3, 27, 256, 257, 2**16 + 1, 2**24]


def plain_model(spec, size):
    resolved = resolve(spec, size)
    return PLAIN[resolved.name](asdict(resolved), size)


def check_plain_decoder(spec, size, symbols, breaks=()):
    model, plain = build(spec, size), plain_model(spec, size)
    half = len(symbols) // 2
    for block in symbols[:half], symbols[half:]:
        words = model.encode(packed(model, block), breaks=breaks)
        assert plain.decode_block(RangeDecoder(words), len(block), b"", breaks) == block
    return model, plain


@st.composite
def blocks(draw, size):
    motifs = st.lists(st.integers(0, size - 1), max_size=12)
    pieces = draw(st.lists(st.tuples(motifs, st.integers(1, 40)), max_size=4))
    symbols = [symbol for motif, times in pieces for symbol in motif * times]
    return symbols, draw(st.sets(st.integers(0, len(symbols) - 1), max_size=4)) if symbols else ()


@pytest.mark.parametrize("spec", MODELS)
@given(data=st.data(), size=st.sampled_from(SIZES) | st.integers(1, 2**24))
def test_round_trips(spec, data, size):
    encoder, decoder = build(spec, size), build(spec, size)
    for symbols, breaks in data.draw(st.lists(blocks(size), min_size=1, max_size=3)):
        block = packed(encoder, symbols)
        words = encoder.encode(block, breaks=breaks)
        if data.draw(st.booleans()):
            assert decoder.decode(words, len(symbols), breaks=breaks) == block.tobytes()
        else:  # A stored block.
            decoder.learn(block, breaks=breaks)


@pytest.mark.parametrize("spec", [*BLENDS, "ctw", "ctw:depth=0", "ctw:depth=130,beta=0.1", "lz78"])
@pytest.mark.parametrize("size", [1, 2, 27, 256, 2**24 - 3])
def test_plain_decoders_read_the_kernels(spec, size):
    check_plain_decoder(spec, size, repetitive(size, 400, seed=size), breaks=(0, 90, 91))


@pytest.mark.parametrize(
    "spec", ["select:tree=full,depth=9", "superposition:depth=9", "ctw:depth=9"]
)
@pytest.mark.parametrize("size", [2, 256])
def test_runs_longer_than_the_depth(spec, size):
    symbols = ([0] * 90 + [1] + [0] * 9 + [1] * 80) * 3
    check_plain_decoder(spec, size, symbols, breaks=(70, 80))


@pytest.mark.parametrize(
    ("spec", "size", "length"),
    [
        ("select:depth=8,", 64, 30_000),
        ("superposition:tree=full,depth=8,", 16, 18_000),
        ("ctw:depth=4,", 16, 20_000),
        ("ctw:depth=24,", 2, 33_000),
        ("lz78:", 2**24, 45_000),
    ],
)
def test_plain_decoders_agree_on_a_full_model(spec, size, length):
    symbols = random.Random(1).choices(range(size), k=length)
    model, plain = check_plain_decoder(spec + "memory=1M", size, symbols)
    assert model.full
    assert not hasattr(plain, "tree") or plain.tree.cells == plain.tree.capacity


@pytest.mark.parametrize("spec", MODELS)
@pytest.mark.parametrize("size", [2, 256])
def test_a_full_model_carries_on_within_its_memory(spec, size):
    spec += ",memory=1M" if ":" in spec else ":memory=1M"
    length = 700_000 if "lz78" in spec else 60_000
    symbols = bytes(random.Random(2).choices(range(size), k=length)) + bytes([1, 0, 0] * 3000)
    encoder, decoder = build(spec, size), build(spec, size)
    assert decoder.decode(encoder.encode(symbols), len(symbols)) == symbols
    assert encoder.full
    assert decoder.full
    assert sum(region.size for region in getattr(encoder, "regions", ())) < 1.01 * 2**20


@pytest.mark.parametrize("spec", MODELS)
@pytest.mark.parametrize("size", [2, 27, 2**24])
def test_constriction_decodes_real_output(spec, size):
    constriction = pytest.importorskip("constriction")

    class Checked(RangeDecoder):
        def narrow(self, low, width):
            widths = np.array([w for w in (low, width, TOTAL - low - width) if w])
            step = constriction.stream.model.Categorical(widths - 1.0, perfect=False)
            assert theirs.decode(step) == (low > 0)
            super().narrow(low, width)

    model, symbols = build(spec, size), repetitive(size, 200)
    words = model.encode(packed(model, symbols))
    theirs = constriction.stream.queue.RangeDecoder(np.frombuffer(words, "<u4"))
    assert plain_model(spec, size).decode_block(Checked(words), len(symbols), b"") == symbols


@pytest.mark.parametrize("spec", MODELS)
@pytest.mark.parametrize("size", [2, 256, 2**24])
def test_the_coder_wastes_little(spec, size):
    model = build(spec, size)
    symbols = packed(model, repetitive(size, 20_000))
    bits = np.zeros(len(symbols))
    words = model.encode(symbols, surprisal=bits)
    steps = build(spec, size).learn(symbols)
    assert steps <= 24 * len(symbols)
    assert 0 <= 8 * len(words) - bits.sum() <= 0.0003 * steps + 64


@pytest.mark.parametrize("spec", MODELS)
@given(words=st.binary(max_size=64), size=st.sampled_from(SIZES))
def test_any_words_give_symbols_of_the_alphabet_or_an_error(spec, words, size):
    model = build(spec, size)
    try:
        decoded = model.decode(words, 100)
    except DamagedError:
        return
    assert max(memoryview(decoded).cast("I" if size > 256 else "B")) < size


@pytest.mark.parametrize("spec", MODELS[:-1])
def test_periodic_input_takes_memory_for_one_period_only(spec):
    model = build(spec + (",memory=16M" if ":" in spec else ":memory=16M"), 256)
    model.learn(random.Random(3).randbytes(200) * 300)
    assert model.regions[0].used < 64 << 10


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("select:beta=0", "beta must be a number .* or 1/d"),
        ("select:rule=best", "deepest, printed, cumulative"),
        ("superposition:depth=2000", "0 to 1024"),
        ("ctw:q=3", "depth, beta, memory"),
    ],
)
def test_wrong_specs_name_what_is_valid(spec, message):
    with pytest.raises(ValueError, match=message):
        parse_spec(spec)
