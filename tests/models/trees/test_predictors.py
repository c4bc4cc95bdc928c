"""The rest of the predictor contract: queries, rewinding, and saved state."""

import random
from math import log2

import pytest

from codec._util.errors import DamagedError
from tests.models.trees.helpers import (
    BLENDS,
    PREDICTORS,
    build,
    packed,
    repetitive,
    surprisal,
)

ALPHABETS = [1, 2, 27, 70_000]


def trained(spec, size, length=600):
    model = build(spec, size)
    symbols = repetitive(size, length)
    model.learn(packed(model, symbols), breaks=[length // 2])
    return model, symbols


def copy_of(model, spec, size):
    copy = build(spec, size)
    copy.copy_from(model)
    return copy


@pytest.mark.parametrize("spec", [*BLENDS, "ctw", "ctw:depth=30"])
@pytest.mark.parametrize("size", ALPHABETS)
def test_queries_agree_with_coding(spec, size):
    model, symbols = trained(spec, size)
    before = model.dump()
    for start in range(0, 560, 70):
        # Its halves are known and their junction is not, so the walk ends inside a chain.
        history = symbols[start // 2 : start // 2 + 9] + symbols[start : start + 7]
        chances = model.predict(history)
        assert min(chances) > 0
        assert sum(chances) == pytest.approx(1)
    assert model.dump() == before

    for start in range(0, 560, 70):
        history, symbol = symbols[start : start + 11], symbols[(start * 7 + 11) % 600]
        model.learn(packed(model, history), breaks=[0])
        chance = model.predict(history)[symbol]
        assert surprisal(model, [symbol]) == pytest.approx([-log2(chance)], abs=1e-2)


@pytest.mark.parametrize("spec", PREDICTORS)
@pytest.mark.parametrize("size", ALPHABETS)
def test_become_rewinds(spec, size):
    model, symbols = trained(spec, size)
    copy = copy_of(model, spec, size)
    for seed in range(3):
        message = random.Random(seed).sample(symbols, 80) + [symbols[0]] * 300 + symbols[:50]
        message += [model.alphabet_size - 1]
        fresh = build(spec, size)
        fresh.restore(model.dump())
        assert copy.encode(packed(copy, message)) == fresh.encode(packed(copy, message))
        copy.copy_from(model)
        assert copy.dump() == model.dump()


@pytest.mark.parametrize("spec", PREDICTORS)
@pytest.mark.parametrize("size", ALPHABETS)
@pytest.mark.parametrize("length", [0, 1, 600])
def test_a_restored_model_trains_on_alike(spec, size, length):
    model, symbols = trained(spec, size, length) if length else (None, [0])
    model = model or build(spec, size)
    restored = build(spec, size)
    restored.restore(model.dump())
    more = packed(model, symbols[::-1] + symbols)
    assert restored.encode(more) == model.encode(more)
    assert restored.dump() == model.dump()


@pytest.mark.parametrize("spec", PREDICTORS)
@pytest.mark.parametrize("size", [2, 256])
@pytest.mark.parametrize("first", [9000, 60_000])
def test_a_restored_model_fills_up_alike(spec, size, first):
    spec += ",memory=1M" if ":" in spec else ":memory=1M"
    noise = bytes(random.Random(4).choices(range(size), k=70_000))
    model, restored = build(spec, size), build(spec, size)
    model.learn(noise[:first])
    restored.restore(model.dump())
    assert restored.full == model.full
    assert restored.encode(noise[first:]) == model.encode(noise[first:])
    assert restored.full


@pytest.mark.parametrize("spec", PREDICTORS)
@pytest.mark.parametrize("size", [2, 27])
def test_damaged_state_is_refused_or_harmless(spec, size):
    spec += ",memory=1M" if ":" in spec else ":memory=1M"
    model, symbols = trained(spec, size, 60)
    state, chance, refusals = model.dump(), random.Random(5), 0
    for cut in (state[:-1], state + b"\0", b""):
        with pytest.raises(DamagedError):
            build(spec, size).restore(cut)
    for _ in range(300):
        damaged, victim = bytearray(state), build(spec, size)
        damaged[chance.randrange(len(state))] ^= 1 << chance.randrange(8)
        try:
            victim.restore(damaged)
        except DamagedError:
            refusals += 1
            continue
        known = [symbol % victim.alphabet_size for symbol in symbols]
        assert sum(victim.predict(known[:20])) == pytest.approx(1)
        twin = copy_of(victim, spec, size)
        block = packed(victim, known)
        assert twin.decode(victim.encode(block), len(block)) == block.tobytes()
    assert refusals > 50
