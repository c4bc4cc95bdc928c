"""`encode(given=)`, and its kernel against the plain version."""

import json
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._format.header import Header
from codec._format.reader import read_symbol_frame
from codec._format.writer import write_frame
from codec._models.conditional.config import ConditionalConfig, Tap
from codec._models.conditional.engine import ConditionalEngine
from codec._models.contract import Side
from codec._stream.symbol_frames import frames
from codec.sources import Echo
from tests.reference import frames as plain
from tests.reference.conditional import Conditional, ranks
from tests.reference.range_decoder import RangeDecoder
from tests.samples import path_of

STORED = json.loads((path_of("frames", "given.json")).read_bytes())
SOURCE, TARGET, _ = Echo(4).sample(3000, 1)


@pytest.mark.parametrize("name", STORED)
def test_stored_frames_open_in_both_readers(name):
    frame, sides = bytes.fromhex(STORED[name]["frame"]), STORED[name]["given"]
    decoded = codec.decode(frame, given=[codec.Sequences(side) for side in sides])
    assert list(decoded) == STORED[name]["symbols"]
    joined = [[value for trial in side for value in trial] for side in sides]
    assert plain.decode(frame, joined) == {"sequences": STORED[name]["symbols"]}


own = st.builds(Tap, st.just(0), st.integers(1, 9), st.integers(0, 2))
taps = own | st.builds(Tap, st.integers(1, 2), st.integers(-9, 9) | st.just(65536), st.just(1))


def tuples_of(members, least, most):
    return st.lists(members, min_size=least, max_size=most).map(tuple)


@settings(max_examples=25)
@given(
    st.builds(
        ConditionalConfig,
        tuples_of(tuples_of(taps, 0, 5), 1, 3),
        tuples_of(tuples_of(tuples_of(taps, 0, 3), 1, 4), 0, 2).map(accumulate).map(tuple),
        tuples_of(taps, 0, 3),
    ),
    st.sampled_from([1, 2, 3, 7, 300]),
    st.sets(st.integers(1, 59), max_size=3).map(sorted),
)
def test_the_kernel_follows_the_format(config, size, breaks):
    random = np.random.default_rng(size)
    sides = [ranks(side) for side in random.integers(6, size=(2, 60)).tolist()]
    engine = ConditionalEngine(size, Side(tuple(map(np.array, sides)), 60, breaks), 1 << 20)
    symbols = random.integers(size, size=60).astype(f"u{engine.itemsize}")
    model = Conditional({"memory": 1 << 20}, size)
    model.give(sides, breaks)
    for part, plan in (symbols[:35], config.pack(3)), (symbols[35:], b""):
        decoder = RangeDecoder(engine.encode(part, plan))
        assert model.decode_block(decoder, len(part), plan) == part.tolist()


@given(st.binary(max_size=12))
def test_any_plan_decodes_or_is_refused(plan):
    engine = ConditionalEngine(3, Side((np.arange(20),), 20), 1 << 20)
    try:
        decoded = engine.decode(bytes(8), 20, plan)
    except codec.CodecError:
        return
    assert max(decoded) < 3


@pytest.mark.parametrize(("x", "y"), [(TARGET, SOURCE), (SOURCE, TARGET)], ids=["behind", "ahead"])
def test_the_side_halves_the_frame(x, y):
    frame = codec.encode(x, given=y)
    assert 8 * len(frame) < 0.65 * len(x)
    decoded = codec.decode(frame, given=y.tolist())
    assert decoded.dtype == x.dtype
    assert np.array_equal(decoded, x)


@pytest.mark.parametrize("x", ["", "a", b"abracadabra", [0.5, None, "x"], (1, 1, 1)])
def test_short_inputs_keep_their_type(x):
    side = list(range(len(x)))
    assert codec.decode(codec.encode(x, given=side), given=side) == x


def test_a_useless_side_costs_a_few_bytes():
    # As a list, since a string alone is stored as UTF-8 and needs no alphabet.
    text = list("the cat sat on the mat, and the dog sat on the cat; " * 20)
    assert len(codec.encode(text, given=SOURCE[: len(text)])) <= len(codec.encode(text)) + 12


def test_the_plan_of_the_first_block_serves_later_ones(monkeypatch):
    monkeypatch.setattr(frames, "BLOCK_LENGTH", 1024)
    x, y = (codec.Sequences(values.reshape(6, -1)) for values in (SOURCE, TARGET))
    frame = codec.encode(x, given=y)
    assert [bool(block.head.plan) for block in read_symbol_frame(frame)[1]] == [True, False, False]
    assert codec.decode(frame, given=y) == x


@pytest.mark.parametrize(
    ("side", "words"),
    [
        (None, "pass the same one as given="),
        (1 - SOURCE, "differs from the side sequence"),
        ([SOURCE, SOURCE], "differs from the side sequence"),
        (SOURCE[1:], "given has 2,999 symbols"),
    ],
)
def test_a_wrong_side_is_named(side, words):
    with pytest.raises(codec.CodecError, match=words):
        codec.decode(codec.encode(TARGET, given=SOURCE), given=side)


def test_other_mistakes_are_named():
    with pytest.raises(codec.CodecError, match="without given="):
        codec.decode(codec.encode("ab"), given="ab")
    with pytest.raises(ValueError, match="differ in length: 2 and 3"):
        codec.encode("ab", given="abc")
    with pytest.raises(ValueError, match="no model="):
        codec.encode("ab", given="ab", model="ctw")


def test_the_model_without_its_field_is_damage():
    header, blocks = read_symbol_frame(codec.encode(TARGET, given=SOURCE))
    with pytest.raises(codec.CodecError, match="needs a side sequence"):
        codec.decode(write_frame(header._replace(side=b""), blocks))
    with pytest.raises(codec.CodecError, match="damaged header"):
        codec.decompress(write_frame(Header(header.model, side=header.side), []))
