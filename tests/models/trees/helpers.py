import random
from array import array

from codec._models.contract import Shape
from codec._models.registry import parse_spec

BLENDS = [
    f"{name},tree={tree}"
    for tree in ("rissanen", "full")
    for name in (
        "select:rule=deepest,delta=1",
        "select:rule=printed,delta=0",
        "select:rule=cumulative,delta=0.25,n_min=2",
        "superposition:q=2",
    )
]
PREDICTORS = ["select", "select:tree=full", "superposition", "superposition:tree=full", "ctw"]
MODELS = [*PREDICTORS, "lz78"]


def resolve(spec, size, length=20_000):
    return parse_spec(spec)._resolve(size, length)


def build(spec, size):
    return resolve(spec, size)._build(Shape(size))


def packed(model, symbols):
    return array("I" if model.itemsize == 4 else "B", symbols)


def surprisal(model, symbols, breaks=()):
    bits = array("d", bytes(8 * len(symbols)))
    model.learn(packed(model, symbols), breaks=breaks, surprisal=bits)
    return list(bits)


def repetitive(size, length, seed=0):
    """Noise, runs and copies with errors, which make chains and then split them."""
    chance = random.Random(seed)
    used = [0, size - 1, *(chance.randrange(size) for _ in range(4))]
    used += [symbol ^ 0x8000 for symbol in used if symbol ^ 0x8000 < size]  # Tags that collide.
    symbols = []
    while len(symbols) < length:
        symbols += chance.choices(used, k=chance.randrange(1, 4))
        distance = chance.choice([1, 2, 3, 7, chance.randint(1, len(symbols))])
        for _ in range(chance.randrange(30) if distance <= len(symbols) else 0):
            symbols.append(symbols[-distance])
    return symbols[:length]
