"""Configurations follow the content."""

import base64
import random
import struct
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._models.mix.binarisation import Binarisation
from codec._models.mix.config.context_set import Kind
from codec._models.mix.model import sizes_for
from codec._models.mix.plan import Run, pack_plan, unpack_plan
from codec._models.mix.planner import Planner
from codec._models.mix.spec import Mix
from codec._util.binary import varint
from codec._util.errors import DamagedError, UnsupportedError
from tests.fixtures.contents import MAKERS, PARAMETERS, content


def test_base64_of_noise_costs_little_more_than_the_noise():
    noise = random.Random(1).randbytes(60_000)
    assert len(codec.compress(base64.encodebytes(noise))) < 1.015 * len(noise)


def test_offsets_cost_little_beside_the_lengths_that_imply_them():
    lengths = random.Random(1).choices(range(64), k=10_000)
    index = b"".join(map(struct.Struct("<II").pack, lengths, accumulate(lengths, initial=0)))
    assert 8 * len(codec.compress(index)) < (6 + 2.5) * len(lengths)


def test_mixed_content_does_as_well_as_its_parts():
    parts = [content(kind, 70_000 + 999 * seed, seed) for seed, kind in enumerate(MAKERS)]
    apart = sum(len(codec.compress(part, unpack=False)) for part in parts)
    assert len(codec.compress(b"".join(parts), unpack=False)) < 1.04 * apart


@given(st.binary(min_size=1, max_size=300), st.integers(1, 200))
def test_a_plan_covers_its_block(piece, repeats):
    block = piece * repeats
    runs = Planner(6).runs(block)
    assert sum(run.length for run in runs) == len(block)
    assert unpack_plan(pack_plan(runs), len(block)) == runs


def test_short_prose_is_given_a_binarisation_only_as_a_first_block():
    planner, text = Planner(6), content("PROSE", 1000)
    assert [bool(planner.runs(text)[0].binarisation.listed) for _ in range(2)] == [True, False]


@pytest.mark.parametrize("kind", ["PROSE", "LOG", "RECORDS"])
def test_long_blocks_are_interleaved_with_their_columns_in_step(kind):
    block = content(kind, 300_000)
    (run,) = Planner(6).interleaved_runs(block)
    assert run.slice_length > 0
    assert run.slice_length % (PARAMETERS[kind] if kind == "RECORDS" else 2) == 0
    assert not any(
        run.slice_length for run in Planner(9).interleaved_runs(block) + Planner(6).runs(block)
    )


@pytest.mark.parametrize(
    ("plan", "error"),
    [
        (varint(len(Kind) << 4 | 1), UnsupportedError),
        (pack_plan([Run(11, Kind.PROSE), Run(0, Kind.LOG)]), DamagedError),
        (pack_plan([Run(10, Kind.RECORDS, 1 << 16)]), DamagedError),
        (pack_plan([Run(10, Kind.PROSE, 0, Binarisation(1, b"aa"))]), DamagedError),
        (pack_plan([Run(10, Kind.PROSE, 0, Binarisation(15, bytes(range(16))))]), DamagedError),
        (pack_plan([Run(10, Kind.PROSE)]) + b"\0", DamagedError),
        (pack_plan([Run(0, Kind.PROSE)] * 1025), DamagedError),
        (pack_plan([Run(10, Kind.PROSE, slice_length=11)]), DamagedError),
        (pack_plan([Run(10, Kind.PROSE, slice_length=1, edition=1, streams=1)]), DamagedError),
        (pack_plan([Run(10, Kind.PROSE, slice_length=1, edition=1, streams=5)]), DamagedError),
        (b"\x10", DamagedError),
    ],
)
def test_impossible_plans_are_refused(plan, error):
    with pytest.raises(error):
        unpack_plan(plan, 10)


@pytest.mark.parametrize("level", [5, 6])
def test_matches_reach_back_16_mib_in_a_long_input(level):
    assert sizes_for(Mix(level=level)._resolve(256, None).memory, 1).history == 16 << 20
