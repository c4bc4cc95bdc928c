"""The sources of the benchmark, in groups. Each is built only when it is needed."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from codec.sources import Henon, Ikeda, Logistic, Markov, Rule150, Source
from tools.measure.accuracy.processes import Lagged, Machine, Rhythm, Switching
from tools.measure.accuracy.varied import varied


def _zipf(size: int, exponent: float) -> Markov:
    weights = np.random.default_rng(0).permutation(np.arange(1, size + 1) ** -exponent)
    return Markov(weights / weights.sum())


def _few_successors(size: int, successors: int, order: int = 1) -> Markov:
    random, rows = np.random.default_rng(0), np.zeros((size**order, size))
    for row in rows:
        row[random.choice(size, successors, replace=False)] = random.dirichlet([2] * successors)
    return Markov(rows)


def _additive(order: int) -> Markov:
    """Each of the last bits shifts the log odds of the next by its own amount."""
    weights = np.random.default_rng(0).normal(0, 0.35, order)
    signs = 2 * (np.arange(1 << order)[:, None] >> np.arange(order) & 1) - 1
    ones = 1 / (1 + np.exp(-signs @ weights))
    return Markov(np.c_[1 - ones, ones])


def _refractory(dead: int, recovery: int, chance: float) -> Machine:
    return Machine.renewal(chance * np.r_[np.zeros(dead), np.linspace(0, 1, recovery) ** 2])


def _bursting() -> Machine:
    waits = np.arange(200)
    return Machine.renewal((waits > 1) * (0.004 + 0.3 * np.exp(-waits / 4)))


PAPER: dict[str, Callable[[], Source]] = {
    "logistic, a = 1.8": lambda: Logistic(1.8),
    "logistic, a = 1.7499": lambda: Logistic(1.7499),
    "Hénon": Henon,
    "Ikeda": Ikeda,
    "rule 150, 2 steps": lambda: Rule150(2),
    "rule 150, 4 steps": lambda: Rule150(4),
    "rule 150, 6 steps": lambda: Rule150(6),
}
EXACT: dict[str, Callable[[], Source]] = {
    "Markov, order 8": lambda: Markov.random(8),
    "Markov, order 12": lambda: Markov.random(12),
    "Markov, order 5, 4 symbols": lambda: Markov.random(5, 4),
    "Markov, order 16, additive": lambda: _additive(16),
    "even process": lambda: Machine([[0.5, 0.5], [0, 1]], [[0, 1], [0, 0]]),
    "machine, 12 states": lambda: Machine.random(12, 2, 1),
    "machine, 30 states, 4 symbols": lambda: Machine.random(30, 4, 2),
    "switching coin": lambda: Switching(0.1, 0.7, 0.01),
    "rare events, p = 0.002": lambda: Markov([0.998, 0.002]),
    "refractory spikes": lambda: _refractory(5, 60, 0.05),
    "lag 100": lambda: Lagged((100,), 0.1),
    "parity of lags 7 and 45": lambda: Lagged((7, 45), 0.05),
    "Zipf, 5,000 symbols": lambda: _zipf(5000, 1.1),
    "Markov, 256 symbols": lambda: Markov.random(1, 256, 0.1),
    "1,000 symbols, 8 successors": lambda: _few_successors(1000, 8),
}
# No setting of the model was chosen on these, or on those below.
UNSEEN: dict[str, Callable[[], Source]] = {
    "logistic, a = 1.9": lambda: Logistic(1.9),
    "rule 150, 3 steps, p = 0.1": lambda: Rule150(3, 0.1),
    "Markov, order 10, uneven": lambda: Markov.random(10, 2, 0.5, table=3),
    "Markov, order 2, 20 symbols": lambda: Markov.random(2, 20, 0.3, table=4),
    "order 2, 50 symbols, 3 successors": lambda: _few_successors(50, 3, 2),
    "machine, 20 states, 3 symbols": lambda: Machine.random(20, 3, 5),
    "slowly switching spikes": lambda: Switching(0.005, 0.08, 0.001),
    "bursting spikes": _bursting,
    "spikes with period 250": lambda: Rhythm(250, 0.01, 0.4),
    "lag 1,500, 4 symbols": lambda: Lagged((1500,), 0.2, 4),
    "sum of lags 2 and 30, 3 symbols": lambda: Lagged((2, 30), 0.1, 3),
    "Zipf, 30,000 symbols": lambda: _zipf(30_000, 1.0),
}
SIMPLE: dict[str, Callable[[], Source]] = {
    "coin, p = 0.3": lambda: Markov([0.7, 0.3]),
    "bits that flip, p = 0.2": lambda: Markov.flip(0.2),
    "no two 1s in a row": lambda: Markov([[0.5, 0.5], [1, 0]]),
    "Markov, order 3": lambda: Markov.random(3, table=7),
    "Markov, 4 symbols": lambda: Markov.random(1, 4, table=7),
    "logistic, a = 1.95": lambda: Logistic(1.95),
}
# The limit of short sequences was tuned on the numbers below 135.
VARIED: dict[str, Callable[[], Source]] = {
    f"varied {number}": partial(varied, number) for number in range(900, 990)
}


def wide(number: int) -> Source:
    """Large alphabets, fair dice, and slow hidden states: where a verdict most easily errs."""
    random = np.random.default_rng(number)
    size = round(np.exp(random.uniform(np.log(20), np.log(1000))))
    match number % 6:
        case 0:
            return Markov(random.dirichlet([random.choice([0.05, 0.2, 1])] * size, size))
        case 1:
            return _few_successors(size, int(random.integers(2, 12)))
        case 2:
            return _zipf(size, random.uniform(0.5, 1.5))
        case 3:
            return Markov.random(2, int(size**0.5) + 2, random.choice([0.2, 1]), table=number)
        case 4:
            return Markov(np.full(sides := random.choice([2, 2, 4, 6, size]), 1 / sides))
    return Switching(*random.uniform([0.002, 0.08, 0.002], [0.02, 0.3, 0.02]))


# The verdicts were tuned on the numbers below 200.
WIDE: dict[str, Callable[[], Source]] = {
    f"wide {number}": partial(wide, number) for number in range(900, 960)
}
GROUPS = {
    "paper": PAPER,
    "exact": EXACT,
    "unseen": UNSEEN,
    "simple": SIMPLE,
    "varied": VARIED,
    "wide": WIDE,
}


@cache
def source(name: str) -> Source:
    return (PAPER | EXACT | UNSEEN | SIMPLE | VARIED | WIDE)[name]()
