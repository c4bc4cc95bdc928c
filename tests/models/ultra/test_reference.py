"""The engine against the plain version, and every build against the others."""

import random
from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codec._builds.dispatch import available_instruction_sets
from codec._models.ultra.context_sets import Kind
from codec._models.ultra.model import model_class
from codec._models.ultra.plan import pack_plan
from codec._transforms.x86.addresses import convert_addresses
from tests.fixtures.ultra import piece_for, run_for
from tests.reference.range_decoder import RangeDecoder
from tests.reference.ultra import Ultra
from tests.reference.ultra.addresses import with_addresses
from tools.tune import publish_ultra

MIB = 1 << 20


def check(size, symbols, plan=None, breaks=()):
    payloads = set()
    for build in available_instruction_sets():
        model = model_class(build)(MIB, size)
        plan = model.plan(symbols) if plan is None else plan
        payloads.add(model.encode(symbols, plan, breaks=breaks))
    (payload,) = payloads
    plain = Ultra({"memory": MIB}, size)
    assert plain.decode_block(RangeDecoder(payload), len(symbols), plan, breaks) == list(symbols)
    decoded = model_class(build)(MIB, size).decode(payload, len(symbols), plan, breaks=breaks)
    assert decoded == bytes(symbols)


def test_the_published_context_sets_are_the_engines():
    assert publish_ultra.PATH.read_text("utf-8") == publish_ultra.document()


@pytest.mark.parametrize("first", [0, 5])
def test_every_context_set_for_bytes(first):
    pieces = {kind: piece_for(kind, 80) for kind in list(Kind)[first : first + 5]}
    plan = pack_plan([run_for(*each) for each in pieces.items()])
    check(256, b"".join(pieces.values()), plan, breaks=[5, 6])


def test_a_table_with_steps_copies_and_related_cells():
    rng = random.Random(0)
    towns = rng.choices(["Ely,95", "Ayr,1207", "Bath,88"], k=14)
    table = "".join(
        f"{980 + 7 * n},{town},x{980 + 7 * n}\n" for n, town in enumerate(towns)
    ).encode()
    check(256, table, pack_plan([run_for(Kind.TABLE, table)]))


@pytest.mark.parametrize("size", [1, 2, 5, 40, 300, 70_000])
def test_numbered_symbols_with_breaks(size):
    rng = random.Random(size)
    common = [0, size - 1, *(rng.randrange(size) for _ in range(4))]
    symbols = [rng.choice(common) for _ in range(30)] * 2
    check(size, array("I" if size > 256 else "B", symbols), breaks=[0, 17, 18, 47])


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(b"\0\1\5\x0f\x3d\x80\x8d\xe8\xff")), st.integers(0, 2**32 - 1))
def test_addresses_come_back_from_any_bytes(code, origin):
    buffer = bytearray([0xE8, *code, 0])
    convert_addresses(buffer, 1, 1 + len(code), origin, True)
    assert list(buffer) == [0xE8, *with_addresses(code, origin, absolute=True), 0]
    convert_addresses(buffer, 1, 1 + len(code), origin, False)
    assert list(buffer) == [0xE8, *code, 0]


def test_a_long_run_and_its_end():
    check(2, bytes(300) + b"\1\0\0")
