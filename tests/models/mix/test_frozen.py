"""Queries, copies and dumps."""

import math
from array import array

import pytest

from codec._models.contract import Shape
from codec._models.mix.saving.coder_state import pack_coder_state
from codec._models.mix.saving.tables import unpack_bytes
from codec._util.errors import DamagedError
from codec.models import Mix
from tests.fixtures.contents import content


def fresh(alphabet_size=256, level=6):
    return Mix(level=level, memory=1 << 20)._build(Shape(alphabet_size))


@pytest.mark.parametrize("level", [1, 9])
@pytest.mark.parametrize("alphabet_size", [27, 256, 300])
def test_a_query_gives_the_coders_probability(alphabet_size, level):
    symbols = array("B" if alphabet_size <= 256 else "I", (b % 27 for b in content("PROSE", 3000)))
    model = fresh(alphabet_size, level)
    model.learn(symbols, breaks=[2900])
    model.forget_context()
    distribution, surprisal = model.predict([]), array("d", [0])
    assert min(distribution) > 0
    assert sum(distribution) == pytest.approx(1) if alphabet_size == 256 else sum(distribution) < 1
    model.learn(symbols[:1], surprisal=surprisal)
    assert surprisal[0] == pytest.approx(-math.log2(distribution[symbols[0]]), abs=0.02)


@pytest.mark.parametrize("length", [0, 20_000, 300_000], ids=["empty", "short", "wrapped"])
def test_a_restored_model_goes_on_as_the_original(length):
    model, restored, more = fresh(), fresh(), content("PROSE", 4000)
    model.learn(content("PROSE", length), breaks=[50, 7000] if length else [])
    restored.restore(model.dump())
    assert restored.encode(more) == model.encode(more)
    assert restored.dump() == model.dump()


def test_a_copy_rewinds():
    model, copy, message = fresh(), fresh(), content("PROSE", 1000, seed=1)
    model.learn(content("PROSE", 20_000))
    before = model.dump()
    for other in (content("MARKUP", 3000), message):
        copy.copy_from(model)
        assert copy.dump() == before
        words = copy.encode(other, copy.plan(other), breaks=[9])
    assert words == model.encode(message, breaks=[9])


def test_a_cut_or_padded_dump_is_refused():
    model = fresh()
    model.learn(content("PROSE", 500))
    state = model.dump()
    for damaged in (b"", state[:40], state[:-1], state + b"\0"):
        with pytest.raises(DamagedError):
            fresh().restore(damaged)


def test_the_saved_context_keeps_its_places():
    model = fresh()
    model.learn(b"a word")
    saved = unpack_bytes(pack_coder_state(model.coder_state_region), 17232)
    assert saved[8:16] == b"drow a\0\0"  # The last eight bytes.
    assert saved[464:468] == bytes([6, 0, 0, 0])  # The position.
    assert any(saved[17224:])  # The source of chance.
