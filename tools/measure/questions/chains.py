"""Variable-length Markov chains with a known tree, and processes of one entropy rate."""

import math
from collections.abc import Callable

import numpy as np

Tree = dict[tuple[int, ...], np.ndarray]
Draw = Callable[[int, np.random.Generator], np.ndarray]

RATE = 2 / 3  # That of the even process, in bits.


def random_tree(size: int, splits: int, random: np.random.Generator) -> Tree:
    """No probability is below 0.1, and any two siblings differ by 0.15 in one of theirs."""
    tree: Tree = {(): np.zeros(size)}
    for _ in range(splits):
        shallow = [context for context in tree if size ** len(context) <= 16]
        del tree[context := shallow[random.integers(len(shallow))]]
        while True:
            rows = 0.1 + (1 - 0.1 * size) * random.dirichlet(np.ones(size), size)
            if (np.abs(rows[:, None] - rows).max(axis=2) + np.eye(size)).min() >= 0.15:
                break
        tree |= {(symbol, *context): row for symbol, row in enumerate(rows)}
    return tree


def sample_tree(tree: Tree, length: int, random: np.random.Generator) -> np.ndarray:
    depth = max(map(len, tree))
    edges = {context: np.cumsum(row)[:-1].tolist() for context, row in tree.items()}
    symbols = [0] * depth
    for draw in random.random(length + 100).tolist():
        pasts = (tuple(symbols[len(symbols) - back :]) for back in range(depth + 1))
        symbols.append(sum(draw > edge for edge in edges[next(filter(edges.get, pasts))]))
    return np.array(symbols[-length:])


def chance_of(bits: float) -> float:
    """The probability below 1/2 of a coin with this entropy."""
    chances = np.linspace(1e-9, 0.5, 20_001)
    entropies = -chances * np.log2(chances) - (1 - chances) * np.log2(1 - chances)
    return float(np.interp(bits, entropies, chances))


def coin(length: int, random: np.random.Generator, bits: float = RATE) -> np.ndarray:
    return (random.random(length) < chance_of(bits)).astype(int)


def even(length: int, random: np.random.Generator) -> np.ndarray:
    """Ones come in pairs."""
    tosses = random.integers(0, 2, length + 20)
    return np.repeat(tosses, tosses + 1)[20 : length + 20]


def echo(lag: int) -> Draw:
    """Each symbol repeats the one `lag` before, but for a coin."""

    def draw(length: int, random: np.random.Generator) -> np.ndarray:
        flips = coin(math.ceil(length / lag) * lag, random).reshape(-1, lag)
        return ((flips.cumsum(axis=0) + random.integers(0, 2, lag)) % 2).ravel()[:length]

    return draw


def personal_rule(length: int, random: np.random.Generator) -> np.ndarray:
    """A chain of order 3 whose likelier symbols are drawn afresh for each recording."""
    rule, symbols = random.integers(0, 2, 8).tolist(), [0, 0, 0]
    for flip in coin(length + 30, random).tolist():
        symbols.append(rule[4 * symbols[-3] + 2 * symbols[-2] + symbols[-1]] ^ flip)
    return np.array(symbols[-length:])


def personal_rate(length: int, random: np.random.Generator) -> np.ndarray:
    """Subjects whose rates scatter around the group's."""
    return coin(length, random, RATE + random.uniform(-0.1, 0.1)).cumsum() % 2


def cycle(length: int, random: np.random.Generator) -> np.ndarray:
    """Steps of one or two around six symbols."""
    return (1 + coin(length, random)).cumsum() % 6


EQUAL: dict[str, Draw] = {
    "coin": coin,
    "even process": even,
    "flips": echo(1),
    "echo at lag 5": echo(5),
    "echo at lag 20": echo(20),
    "cycle of six": cycle,
    "a rule for each subject": personal_rule,
    "a rate for each subject": personal_rate,
}
