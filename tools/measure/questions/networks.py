"""Random networks with known links. Each has a chain, a common driver and a collider."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Links = dict[tuple[int, int], int]  # The lag, by source and target.
# A channel's next value, from its last, the parents' lagged values, their signs and a generator.
Rule = Callable[[float, list[float], list[float], np.random.Generator], float]

LONGEST_LAG = 5


class Sample(NamedTuple):
    values: np.ndarray  # A column for each channel.
    links: Links


def wiring(count: int, random: np.random.Generator) -> Links:
    """One link fewer than channels, with no cycle and at most two parents each."""
    pairs = [(0, 1), (1, 2), (1, 3), (4, 3)]
    while len(pairs) < count - 1:
        source, target = sorted(random.choice(count, 2, replace=False).tolist())
        if (source, target) not in pairs and sum(pair[1] == target for pair in pairs) < 2:
            pairs.append((source, target))
    names = random.permutation(count).tolist()
    return {(names[a], names[b]): int(random.integers(1, LONGEST_LAG + 1)) for a, b in pairs}


def sample(kind: str, count: int, length: int, seed: int, *, linked: bool = True) -> Sample:
    random = np.random.default_rng([seed, list(RULES).index(kind)])
    links, rule = wiring(count, random) if linked else {}, RULES[kind]
    parents = [[(a, lag) for (a, b), lag in links.items() if b == c] for c in range(count)]
    weights = (random.choice([-1, 1], (count, 2)) * random.uniform(0.6, 1.2, (count, 2))).tolist()
    rows = [[0.0] * count] * LONGEST_LAG
    for _ in range(length + 100):
        inputs = [[rows[-lag][source] for source, lag in own] for own in parents]
        rows.append([rule(*each, random) for each in zip(rows[-1], inputs, weights, strict=True)])
    return Sample(np.array(rows[-length:]), links)


def _dot(values: list[float], weights: list[float]) -> float:
    return sum(value * weight for value, weight in zip(values, weights, strict=False))


def _linear(
    last: float, inputs: list[float], weights: list[float], r: np.random.Generator
) -> float:
    return 0.6 * last + 0.35 * _dot(inputs, weights) + r.normal()


def _weak(last: float, inputs: list[float], weights: list[float], r: np.random.Generator) -> float:
    return 0.85 * last + 0.08 * _dot(inputs, weights) + r.standard_t(5)


def _curved(
    last: float, inputs: list[float], weights: list[float], r: np.random.Generator
) -> float:
    bumps = [3 / (1 + value * value) - 1.8 for value in inputs]
    return 0.4 * last + 0.7 * _dot(bumps, weights) + r.normal()


def _joint(last: float, inputs: list[float], weights: list[float], r: np.random.Generator) -> float:
    """Two parents act only as a product, and a lone one on the variance."""
    if len(inputs) == 2:
        return 0.3 * last + 1.5 * weights[0] * float(np.tanh(inputs).prod()) + r.normal()
    return 0.3 * last + r.normal() * (0.6 + 0.5 * min(abs(inputs[0]), 3) if inputs else 1)


def _copies(last: float, inputs: list[float], _: list[float], r: np.random.Generator) -> float:
    choices = [last, *inputs, *inputs]
    return choices[r.integers(len(choices))] if r.random() < 0.6 else int(r.integers(4))


def _parity(last: float, inputs: list[float], _: list[float], r: np.random.Generator) -> float:
    return (sum(inputs) + (r.random() < 0.2)) % 2 if inputs else (last + (r.random() < 0.4)) % 2


def _spikes(
    last: float, inputs: list[float], weights: list[float], r: np.random.Generator
) -> float:
    return float(r.logistic() < -2.5 - 2 * last + 2.2 * _dot(inputs, [*map(abs, weights)]))


RULES: dict[str, Rule] = {
    "linear": _linear,
    "linear, weak, heavy tails": _weak,
    "nonlinear": _curved,
    "products and variances": _joint,
    "four symbols": _copies,
    "parities": _parity,
    "spikes": _spikes,
}
