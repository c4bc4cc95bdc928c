"""Every array comes back to the bit, whatever its plan."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import codec
from codec._builds import dispatch
from codec._content.types import Element
from codec._models.contract import Shape
from codec._models.numeric.mapping.lattices import Lattice, Spacing
from codec._models.numeric.mapping.mappings import Grid, Mapping
from codec._models.numeric.plan import ArrayPlan
from codec._models.numeric.series.coding import OriginKind
from codec._models.numeric.series.stencils import ArrayGeometry
from tests.fixtures.arrays import arrays as examples
from tests.fixtures.arrays import field, scan
from tests.models.numeric.support import plans_of
from tests.reference import frames
from tests.reference.numeric import Numeric as PlainNumeric
from tests.reference.range_decoder import RangeDecoder

TYPES = [
    order + name
    for order in "<>"
    for name in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]
]


def model(level):
    return codec.models.Numeric(level=level, memory=1 << 20)._build(Shape())


@pytest.mark.parametrize("dtype", [*TYPES, "c8", ">c16", "M8[ms]", "m8[s]"])
def test_every_type_is_coded_as_numbers(dtype):
    array = (field(30, 40) // 4 + 60).clip(0, 127).astype(dtype)
    frame = codec.compress(array)
    assert codec.decompress(frame) == array.tobytes()
    assert all(plans_of(frame))


@given(
    arrays.arrays(arrays.scalar_dtypes(), arrays.array_shapes(min_dims=0, max_dims=6, min_side=0))
)
def test_any_array(array):
    assert codec.decompress(codec.compress(array)) == array.tobytes()


@pytest.mark.parametrize("size", [5e-324, 1e-310, 1e-200, 1e-40, 1e39, 1e99, 1e160, 1.7e308])
def test_floats_of_any_size(size):
    spread, steps = np.random.default_rng(0).uniform(-1, 1, 300), scan(300, 3) / 64
    for array in spread * size, steps * size, np.abs(spread) ** 99 * size:
        assert codec.decompress(codec.compress(array, 3)) == array.tobytes()


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize("dtype", ["i8", "u8", "f8", "f4", "f2"])
def test_extreme_bits_among_ordinary_numbers(dtype, level):
    array = (scan(3000) + 2000).astype(dtype)
    bits, top = array.view(f"u{array.itemsize}"), 1 << 8 * array.itemsize - 1
    extremes = [0, 1, top, top + 1, top - 1, top - 2, 2 * top - 1, top - top // 2048 + 1]
    bits[100:2500:100] = np.array(extremes * 3, bits.dtype)
    frame = codec.compress(array, level)
    assert codec.decompress(frame) == array.tobytes()
    assert level == 1 or all(plans_of(frame))


@pytest.mark.parametrize(
    "view", [np.asfortranarray, np.transpose, lambda a: a[::-2, 3::3], lambda a: a[:, None, :]]
)
def test_the_order_in_memory_changes_nothing(view):
    array = view(field(40, 150).astype("i2"))
    frame = codec.compress(array)
    assert frame == codec.compress(array.copy(order="C"))
    assert codec.decompress(frame) == array.tobytes()


@pytest.mark.parametrize("dtype", ["U3", "S2", "g", "i2,f4"])
def test_other_types_stay_bytes(dtype):
    array = np.zeros(50, dtype)
    assert codec.compress(array) == codec.compress(array.tobytes())


@st.composite
def planned_blocks(draw, longest):
    """Any plan with any data: a plan may fit badly, but must lose nothing."""
    kind = draw(st.sampled_from("iuff"))
    size = draw(st.sampled_from([2, 4, 8]) if kind == "f" else st.integers(1, 8))
    element = Element(kind, size, draw(st.booleans()))
    digits = st.integers(0, 23) | st.integers(120, 140)
    lattices = st.builds(Lattice, st.just(element), st.sampled_from(Spacing), digits, st.booleans())
    grids = st.builds(
        Grid, st.floats(1e-3, 1e3), st.sampled_from([0.0, -7.3, 1e9]), st.booleans(), st.booleans()
    )
    mappings = st.builds(
        Mapping,
        lattices.filter(lambda it: it.is_valid) if kind == "f" else st.just(Lattice(element)),
        st.none() | grids if kind == "f" else st.none(),
        st.booleans(),
        st.booleans(),
        st.none() | st.just((1, 100)),
    )
    channels, sizes = draw(st.integers(1, 4)), draw(st.lists(st.integers(1, 13), max_size=3))
    geometry = ArrayGeometry(channels, tuple(sizes)).moved(draw(st.integers(0, 999)))
    chosen = tuple(draw(mappings) for _ in range(draw(st.sampled_from([1, channels]))))
    plan = ArrayPlan(element, geometry, chosen, draw(st.sampled_from(OriginKind)))
    rng = random.Random(draw(st.integers(0, 999)))
    smooth = scan(draw(st.integers(1, longest)), draw(st.sampled_from([0, 1, 40])))
    bits = (smooth / 8).astype(f"f{size}").view(f"u{size}") if kind == "f" else smooth
    wildness = draw(st.sampled_from([0, 0.1, 1]))
    order = "big" if element.big_endian else "little"
    return plan.pack(), b"".join(
        rng.randbytes(size) if rng.random() < wildness else (x % 256**size).to_bytes(size, order)
        for x in bits.tolist()
    )


@settings(max_examples=150)
@given(planned_blocks(600), st.integers(1, 10))
def test_any_plan_with_any_data(block, level):
    plan, data = block
    assert model(level).decode(model(level).encode(data, plan), len(data), plan) == data


@settings(max_examples=50)
@given(planned_blocks(60), st.sampled_from([1, 6, 7]))
def test_the_plain_decoder_agrees(block, level):
    plan, data = block
    plain = PlainNumeric({"level": level, "values": None}, 256)
    words = RangeDecoder(model(level).encode(data, plan))
    assert bytes(plain.decode_block(words, len(data), plan)) == data


def test_the_plain_decoder_agrees_on_separate_sequences():
    trials = codec.Sequences(scan(200).reshape(-1, 8).tolist())
    assert frames.decode(codec.encode(trials, model="numeric")) == {"sequences": list(trials)}


@settings(max_examples=150)
@given(planned_blocks(100), st.integers(1, 7), st.randoms(use_true_random=False))
def test_damage_is_an_error_or_wrong_bytes_and_never_a_crash(block, level, rng):
    plan, data = map(bytearray, block)
    words = bytearray(model(level).encode(data, bytes(plan)))
    victim = rng.choice([plan, words, words])
    victim[rng.randrange(min(len(victim), 40))] ^= 1 << rng.randrange(8)
    try:
        decoded = model(level).decode(words, len(data), bytes(plan))
    except codec.CodecError:
        return
    assert len(decoded) == len(data)


@pytest.mark.parametrize("name", dispatch.available_instruction_sets())
def test_every_build_writes_the_same_bytes(name, monkeypatch):
    inputs = [(field(4, 30, 40).astype("i2"), 9), (examples()["holes"], 6), (scan(5000), 1)]
    best = [codec.compress(*each) for each in inputs]
    monkeypatch.setenv("CODEC_ISA", name)
    assert [codec.compress(*each) for each in inputs] == best
