"""The rest of the predictor contract: queries, rewinding, and saved state."""

import random
from math import log2

import pytest

from codec._errors import DamagedError
from tests.paper_models.helpers import (
    BLENDS,
    PREDICTORS,
    build,
    numbered,
    packed,
    repetitive,
    surprisal,
)

ALPHABETS = [(1, False), (2, False), (27, False), (70_000, False), (1, True)]


def trained(spec, size, growing, length=600):
    model = build(spec, size, growing)
    symbols = numbered(repetitive(999, length)) if growing else repetitive(size, length)
    model.learn(packed(model, symbols), breaks=[length // 2])
    return model, symbols


def copy_of(model, spec, size, growing):
    copy = build(spec, size, growing)
    copy.become(model)
    return copy


@pytest.mark.parametrize("spec", [*BLENDS, "ctw", "ctw:depth=30"])
@pytest.mark.parametrize(("size", "growing"), ALPHABETS)
def test_queries_agree_with_coding(spec, size, growing):
    model, symbols = trained(spec, size, growing)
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
@pytest.mark.parametrize(("size", "growing"), ALPHABETS)
def test_become_rewinds(spec, size, growing):
    model, symbols = trained(spec, size, growing)
    copy = copy_of(model, spec, size, growing)
    for seed in range(3):
        message = random.Random(seed).sample(symbols, 80) + [symbols[0]] * 300 + symbols[:50]
        message += [model.alphabet_size - 1]
        fresh = build(spec, size, growing)
        fresh.restore(model.dump())
        assert copy.encode(packed(copy, message)) == fresh.encode(packed(copy, message))
        copy.become(model)
        assert copy.dump() == model.dump()


@pytest.mark.parametrize("spec", PREDICTORS)
@pytest.mark.parametrize(("size", "growing"), ALPHABETS)
@pytest.mark.parametrize("length", [0, 1, 600])
def test_a_restored_model_trains_on_alike(spec, size, growing, length):
    model, symbols = trained(spec, size, growing, length) if length else (None, [0])
    model = model or build(spec, size, growing)
    restored = build(spec, size, growing)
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
@pytest.mark.parametrize(("size", "growing"), [(2, False), (27, False), (1, True)])
def test_damaged_state_is_refused_or_harmless(spec, size, growing):
    spec += ",memory=1M" if ":" in spec else ":memory=1M"
    model, symbols = trained(spec, size, growing, 60)
    state, chance, refusals = model.dump(), random.Random(5), 0
    for cut in (state[:-1], state + b"\0", b""):
        with pytest.raises(DamagedError):
            build(spec, size, growing).restore(cut)
    for _ in range(300):
        damaged, victim = bytearray(state), build(spec, size, growing)
        damaged[chance.randrange(len(state))] ^= 1 << chance.randrange(8)
        try:
            victim.restore(damaged)
        except DamagedError:
            refusals += 1
            continue
        known = [symbol % victim.alphabet_size for symbol in symbols]
        assert sum(victim.predict(known[:20])) == pytest.approx(1)
        twin = copy_of(victim, spec, size, growing)
        block = packed(victim, known)
        assert twin.decode(victim.encode(block), len(block)) == block.tobytes()
    assert refusals > 50
