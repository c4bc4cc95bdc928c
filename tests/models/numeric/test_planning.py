"""The planner finds what the numbers really are, and gives way where bytes do better."""

import numpy as np
import pytest

import codec
from codec._models.numeric.mapping.lattices import Spacing
from tests.fixtures.arrays import arrays, field, scan
from tests.models.numeric.support import plans_of
from tests.stream.support import noise, prose

WHOLE = scan(8000, 200) + 30_000


def size(array, *level, **options):
    frame = codec.compress(array, *level, **options)
    assert codec.decompress(frame) == array.tobytes()
    return len(frame)


@pytest.mark.parametrize(
    "disguised",
    [
        WHOLE * 10**9 + 17,
        WHOLE / 100,
        (WHOLE / 100).astype("f4"),
        (WHOLE / 100).astype("f4").astype("f8"),
        (WHOLE / 100).astype("f4").astype("f8").round(6),
        (WHOLE / 32768).astype("f4"),
        WHOLE * 0.01,
        (WHOLE * 0.00172839 + 250.3).astype("f4"),
    ],
    ids=["stepped", "decimal", "single", "widened", "printed", "dyadic", "product", "unpacked"],
)
def test_disguised_integers_cost_what_they_did(disguised):
    assert size(disguised) < 1.03 * size(WHOLE)


@pytest.mark.parametrize("fill", [np.nan, -9999.0, 9.96921e36])
def test_a_fill_costs_less_than_the_values_that_it_hides(fill):
    sea = (field(60, 80) * np.pi).astype("f4") + np.random.default_rng(0).random((60, 80), "f4")
    assert size(np.where(sea > 200, np.float32(fill), sea)) < size(sea)


def test_sums_of_decimals_cost_little_more():
    drifting = np.cumsum(np.diff(WHOLE, prepend=0) / 100)
    assert size(drifting) < 1.25 * size(WHOLE)


def test_a_table_is_examined_in_every_column():
    columns = np.column_stack(
        [WHOLE[:3000] % 5] + [WHOLE[:3000] // n % 7 / 7 for n in range(2, 10)]
    )
    assert all(mapping.tabled for mapping in plans_of(codec.compress(columns))[0].mappings[-1:])


def test_a_clock_costs_only_its_jitter():
    """Its 12 bits a value would be 12.7 if only the steps were coded."""
    jitter = np.random.default_rng(0).integers(0, 4096, 8000)
    assert size(1_700_000_000 * 10**9 + np.arange(8000) * 10**9 + jitter) < 1.04 * 12_000


def test_each_axis_helps():
    volume = field(12, 30, 40) + scan(1200, 300, 5).reshape(30, 40)
    assert size(volume) < 0.7 * size(volume.reshape(-1, 40))
    assert size(field(90, 160)) < 0.8 * size(field(90, 160).ravel()[1:][::-1].copy())


def test_channels_help_each_other_whichever_axis_they_lie_on():
    pair = np.column_stack([WHOLE, WHOLE + scan(8000, 1, 3)]).astype("i4")
    assert size(pair) < 1.4 * size(pair[:, 0])
    assert size(pair.T) == pytest.approx(size(pair), rel=0.01)


def test_higher_levels_are_smaller():
    volume = field(5, 40, 50).astype("i2")
    assert size(volume, 1) > size(volume, 6) > size(volume, 9)


@pytest.mark.parametrize("level", [2, 6])
@pytest.mark.parametrize("dtype", ["u1", "i2", "f4"])
def test_text_in_an_array_goes_to_the_model_of_bytes(dtype, level):
    text = prose(20_000)
    frame = codec.compress(np.frombuffer(text, dtype), level)
    assert plans_of(frame) == [None]
    assert len(frame) <= len(codec.compress(text, level)) + 1


def test_labels_cost_no_more_than_their_bytes():
    labels = np.frombuffer(noise(256), "u1")[field(100, 120) // 40 % 256]
    assert size(labels) <= len(codec.compress(labels.tobytes())) + 1


def test_a_blank_middle_does_not_decide_the_trial():
    labels = np.frombuffer(noise(256), "u1")[np.tile(field(20, 200) // 150 % 256, (12, 1))]
    labels[105:135] = 0
    assert size(labels, 1) <= len(codec.compress(labels.tobytes(), model="mix:level=1")) + 1


def test_noise_hardly_grows():
    assert size(np.frombuffer(noise(16_000), "f8")) < 16_030


def test_the_stored_samples_use_every_kind_of_mapping():
    plans = [plans_of(codec.compress(array))[0] for array in arrays().values()]
    assert all(plans)
    mappings = [mapping for plan in plans for mapping in plan.mappings]
    assert {mapping.lattice.spacing for mapping in mappings} == set(Spacing)
    assert any(mapping.lattice.narrowed for mapping in mappings)
    for part in "grid", "tabled", "bounds":
        assert any(getattr(mapping, part) for mapping in mappings), part
    assert any(len(plan.mappings) > 1 for plan in plans)
    assert any(plan.transposed for plan in plans)
    assert any(plan.origin_kind for plan in plans)
