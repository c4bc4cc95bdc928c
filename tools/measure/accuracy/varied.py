"""Sources drawn at random from nine families, as many as are wanted."""

from collections.abc import Callable

import numpy as np

from codec.sources import Logistic, Markov, Rule150, Source
from tools.measure.accuracy.processes import Lagged, Machine, Rhythm, Switching

Random = np.random.Generator


def _chain(random: Random) -> Source:
    size = int(random.choice([2, 2, 2, 3, 4, 4, 8, 20]))
    order = int(random.integers(0, int(np.log(600) / np.log(size)) + 1))
    return Markov.random(order, size, random.choice([0.4, 1, 3]), int(random.integers(1 << 30)))


def _tree(random: Random) -> Source:
    """A chain whose contexts have different depths."""
    size = int(random.choice([2, 2, 3, 4]))
    depth, splits = int(np.log(2000) / np.log(size)), random.uniform(0.8, 1.3) / size

    def rows(level: int) -> np.ndarray:
        if level == depth or (level > 1 and random.random() > splits):
            return np.tile(random.dirichlet(np.ones(size)), (size ** (depth - level), 1))
        return np.stack([rows(level + 1) for _ in range(size)], axis=1).reshape(-1, size)

    return Markov(rows(0))


def _chaos(random: Random) -> Source:
    while (orbit := Logistic(round(random.uniform(1.5, 1.99), 4))).entropy_rate() < 0.1:
        pass
    return orbit


def _automaton(random: Random) -> Source:
    return Rule150(int(random.integers(1, 6)), random.uniform(0.03, 0.15))


def _machine(random: Random) -> Source:
    return Machine.random(
        int(random.integers(2, 11)), random.choice([2, 2, 3, 4]), int(random.integers(1 << 30))
    )


def _spikes(random: Random) -> Source:
    waits = np.arange(120)
    burst = random.choice([0, 0.3]) * np.exp(-waits / random.uniform(2, 8))
    recovery = 1 - np.exp(-waits / random.uniform(1, 20))
    alive = waits >= random.integers(0, 5)
    return Machine.renewal(alive * (random.uniform(0.03, 0.25) * recovery + burst))


def _switching(random: Random) -> Source:
    return Switching(*random.uniform([0.02, 0.35, 0.01], [0.2, 0.9, 0.1]))


def _echo(random: Random) -> Source:
    lags = random.choice(np.arange(1, 40), random.integers(1, 3), replace=False)
    return Lagged(tuple(lags.tolist()), random.uniform(0.05, 0.3), int(random.choice([2, 2, 4])))


def _rhythm(random: Random) -> Source:
    return Rhythm(int(random.integers(5, 80)), *random.uniform([0.02, 0.3], [0.1, 0.8]))


FAMILIES: tuple[Callable[[Random], Source], ...] = (
    _chain, _tree, _chaos, _automaton, _machine, _spikes, _switching, _echo, _rhythm,
)  # fmt: skip


def varied(number: int) -> Source:
    return FAMILIES[number % len(FAMILIES)](np.random.default_rng(number))
