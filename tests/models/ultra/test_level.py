"""Level 10 and `ultra` as a user meets them."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._models.contract import Shape
from codec._models.ultra.context_sets import Kind
from codec._models.ultra.model import lengths_for
from codec._models.ultra.plan import Run, pack_plan, unpack_plan
from codec._models.ultra.planner import Planner
from codec._stream.choices.limits import DEFAULT_MEMLIMIT
from codec._util.errors import DamagedError, UnsupportedError
from codec.models import Ultra
from tests.fixtures.contents import content


def small(size=256):
    return Ultra(memory=1 << 20)._build(Shape(size))


def test_level_10_is_ultra():
    data = content("PROSE", 3000)
    packed = codec.compress(data, 10)
    assert codec.decompress(packed) == data
    assert packed == codec.compress(data, model="ultra") == codec.compress(data, 10, model="ultra")
    with pytest.raises(ValueError, match="contradicts"):
        codec.compress(data, 9, model="ultra")


def test_memory_follows_the_length_and_stays_under_the_default_limit():
    lengths = [100, 10**5, 10**6, 10**10]
    memories = [Ultra()._resolve(256, length).memory for length in lengths]
    assert memories == sorted(set(memories))
    assert memories[0] <= 8 << 20
    assert Ultra()._resolve(1 << 20, None, generous=True).memory < DEFAULT_MEMLIMIT


@pytest.mark.parametrize("mebibytes", [1, 3, 100, 2048, 65536])
def test_the_tables_fill_the_memory(mebibytes):
    lengths = lengths_for(mebibytes << 20)
    entry_sizes = (64, 64, 1, 4, 4, 832, 64, 516)
    assert 0 <= (mebibytes << 20) - 64 * 256 - np.dot(lengths, entry_sizes) < 384
    assert min(lengths) > 0
    assert max(lengths) < 1 << 32


def test_nothing_leaks_from_one_sequence_to_the_next():
    walk = np.cumsum(np.random.default_rng(0).integers(1, 3, 6000)) % 8
    for length, rate in ((1, 3.0), (4, 1.5)):
        found = codec.entropy(codec.Sequences(walk.reshape(-1, length)), model="ultra")
        assert rate - 0.01 < found.rate < rate + 0.1


def test_surprisal_adds_up_to_the_payload():
    symbols = np.random.default_rng(1).integers(0, 700, 500).astype(np.uint32)
    surprisal = np.zeros(len(symbols))
    payload = small(700).encode(symbols, surprisal=surprisal)
    assert 0 <= 8 * len(payload) - surprisal.sum() <= 64


def test_the_opposite_strand_costs_little():
    bases = bytes(random.Random(2).choices(b"ACGT", k=6000))
    opposite = bases[::-1].translate(bytes.maketrans(b"ACGT", b"TGCA"))
    assert len(codec.compress(bases + opposite, 10)) < 1.1 * len(codec.compress(bases, 10))


def rows_size(rows):
    return len(codec.compress("".join(",".join(map(str, row)) + "\n" for row in rows).encode(), 10))


def test_a_column_that_a_distant_one_decides_costs_little():
    rng = random.Random(3)
    rows = [[rng.randrange(16), *rng.choices("abcd", k=20)] for _ in range(1500)]
    rows = [[row[1], *row] for row in rows]
    names = rng.sample(range(10, 100), 16)
    extra = rows_size([*row, names[row[1]]] for row in rows) - rows_size(rows)
    assert 8 * extra < 1.5 * len(rows)  # Alone it takes 4 bits a row.


def test_a_copy_within_a_record_costs_little():
    rng = random.Random(4)
    rows = [[rng.randrange(10**4, 10**5) for _ in range(4)] for _ in range(800)]
    extra = rows_size([*row, f"id{row[1]}"] for row in rows) - rows_size(rows)
    assert 8 * extra < 1.5 * len(rows)


def test_a_column_with_a_steady_step_costs_little():
    rows = [[digit, "on"] for digit in random.Random(5).choices(range(10), k=800)]
    extra = rows_size([10**6 + 4793 * n, *row] for n, row in enumerate(rows)) - rows_size(rows)
    assert 8 * extra < 1.5 * len(rows)


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (content("PROSE", 5000), Kind.PROSE),
        (content("TABLE", 5000), Kind.TABLE),
        (b'{"depth": 12.5, "place": "here"},\n' * 100, Kind.MARKUP),
        ((b"@r\n" + b"ACGTTGCA" * 5 + b"\n+\n" + b"I:5#" * 10 + b"\n") * 50, Kind.DNA),
    ],
    ids=["prose", "table", "json", "reads"],
)
def test_the_planner_knows_content(data, kind):
    assert [run.kind for run in Planner(256).runs(data)] == [kind]


def test_a_plan_comes_back_as_it_was():
    code_lengths = (b"e", b"", b" t", *[b""] * 5)
    runs = [Run(3, Kind.TABLE, 44, code_lengths), Run(4, Kind.X86)]
    assert unpack_plan(pack_plan(runs), 7) == runs


@pytest.mark.parametrize(
    ("plan", "error", "words"),
    [
        (bytes([8 * 15 + 1]), UnsupportedError, "kind of content 15"),
        (bytes([8 * Kind.WIDE + 1]), DamagedError, "another alphabet"),
        (b"\0\x09\1", DamagedError, "out of range"),
        (b"\0\x08\1", DamagedError, "out of range"),
        (b"\3\x80\x80\4", DamagedError, "out of range"),
        (b"\5\xff" + (b"\x40" + bytes(64)) * 8, DamagedError, "more bytes"),
        (b"\1\1", DamagedError, "left over"),
    ],
)
def test_a_wrong_plan_is_refused(plan, error, words):
    with pytest.raises(error, match=words):
        small().decode(bytes(8), 8, plan)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.data(), st.sampled_from([3, 200, 256]))
def test_any_valid_plan_codes_any_symbols(draws, size):
    kinds = st.sampled_from(list(Kind)[:10] if size == 256 else list(Kind)[10:12])
    code_lengths = st.tuples(*[st.binary(max_size=6)] * 8)
    run = st.builds(Run, st.integers(1, 40), kinds, st.integers(0, 65535), code_lengths)
    runs = draws.draw(st.lists(run, min_size=1, max_size=3))
    count, plan = sum(each.length for each in runs), pack_plan(runs)
    data = bytes(b % size for b in draws.draw(st.binary(min_size=count, max_size=count)))
    assert small(size).decode(small(size).encode(data, plan), count, plan) == data
