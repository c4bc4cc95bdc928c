"""Markov chains of any order."""

from bisect import bisect_right
from functools import cached_property
from typing import Any, Self

import numpy as np

from codec._models.spec import Real, Whole
from codec._util.special import entr
from codec.sources._source import Source, setting

MAX_CELLS = 1 << 24
DIRECT_STATES = 4096  # Up to here a linear solve is quick, and copes with the slowest chains.
MAX_SWEEPS = 20_000
CHUNK = 1 << 16


class Markov(Source):
    """A chain of order k over d symbols, from d**k rows of d probabilities.

    Row r is the distribution after the last k symbols, read as the number r in base d with the
    oldest symbol first. A single row gives independent symbols.
    """

    def __init__(self, transitions: Any) -> None:
        self.transitions = _checked_rows(transitions)
        self.order = _order(*self.transitions.shape)
        self._recurrent = _recurrent_states(self.transitions)

    @classmethod
    def flip(cls, p: float = 0.1) -> Self:
        """Bits that change with probability `p`."""
        p = setting("markov: p", Real(0, 1), p)
        return cls([[1 - p, p], [p, 1 - p]])

    @classmethod
    def random(
        cls, order: int = 1, alphabet: int = 2, concentration: float = 1.0, table: int = 0
    ) -> Self:
        """Rows from a Dirichlet distribution, drawn with the seed `table`.

        A `concentration` below 1 makes them uneven, and so the chain more predictable.
        """
        order = setting("markov: order", Whole(0, 23), order)
        alphabet = setting("markov: alphabet", Whole(2, MAX_CELLS), alphabet)
        concentration = setting("markov: concentration", Real(1e-3, 1e6), concentration)
        random = np.random.default_rng(setting("markov: table", Whole(0, 2**63), table))
        if alphabet ** (order + 1) > MAX_CELLS:
            raise ValueError(
                f"markov: order {order} over {alphabet} symbols needs more than {MAX_CELLS} "
                "probabilities; lower one of them"
            )
        return cls(random.dirichlet(np.full(alphabet, concentration), alphabet**order))

    def __repr__(self) -> str:
        return f"<Markov chain of order {self.order} over {self.alphabet_size} symbols>"

    @property
    def alphabet_size(self) -> int:
        return self.transitions.shape[1]

    @cached_property
    def _stationary(self) -> np.ndarray:
        return _balance(self.transitions, self._recurrent)

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        states, size = self.transitions.shape
        sums = self.transitions.cumsum(axis=1)
        bounds = (sums / sums[:, -1:]).ravel().data  # Each row ends at exactly 1.
        state = int(random.choice(states, p=self._stationary))  # So there is no transient.
        symbols = np.empty(length, np.uint32)
        for start in range(0, length, CHUNK):
            cells = []
            for draw in random.random(min(CHUNK, length - start)).tolist():
                cell = bisect_right(bounds, draw, state * size, state * size + size)
                state = cell % states
                cells.append(cell)
            symbols[start : start + CHUNK] = np.array(cells) % size
        return symbols

    def _nats(self) -> float:
        return float(self._stationary @ entr(self.transitions).sum(axis=1))


def _checked_rows(transitions: Any) -> np.ndarray:
    try:
        rows = np.array(transitions, float, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError("markov: the matrix needs rows of numbers, all of one length") from None
    if rows.ndim != 2 or rows.shape[1] < 2 or not len(rows):
        raise ValueError("markov: the matrix needs rows of two or more probabilities")
    sums = rows.sum(axis=1, keepdims=True)
    wrong = ~((rows >= 0) & (np.abs(sums - 1) <= 1e-6)).all(axis=1)
    if wrong.any():
        raise ValueError(f"markov: row {wrong.argmax() + 1} must be probabilities that sum to 1")
    rows /= sums
    rows.flags.writeable = False
    return rows


def _order(states: int, size: int) -> int:
    order = round(np.log(states) / np.log(size))
    if size**order != states:
        raise ValueError(f"markov: {size} symbols need a power of {size} rows, not {states}")
    return order


def _reached(transitions: np.ndarray, start: int, *, backwards: bool) -> np.ndarray:
    """The step at which each state is first reached from `start`, counted from 1; or 0."""
    states, size = transitions.shape
    steps, frontier, step = np.zeros(states, np.int64), np.array([start]), 0
    while len(frontier):
        steps[frontier] = (step := step + 1)
        # The cell c of the table leads from the state c // size to c % states.
        strides = (1, states) if backwards else (size, 1)
        cells = (strides[0] * frontier[:, None] + strides[1] * np.arange(size)).ravel()
        cells = cells[transitions.ravel()[cells] > 0]
        found = cells // size if backwards else cells % states
        frontier = np.unique(found[steps[found] == 0])
    return steps


def _recurrent_states(transitions: np.ndarray) -> np.ndarray:
    """Which states the chain keeps coming back to."""
    start = 0
    while True:
        ahead = _reached(transitions, start, backwards=False)
        returns = _reached(transitions, start, backwards=True) > 0
        if not (one_way := ahead * ~returns).any():
            break
        start = int(one_way.argmax())
    if not returns.all():
        raise ValueError(
            "markov: the chain falls into parts that never reach each other, "
            "so it has no single entropy rate"
        )
    return ahead > 0


def _balance(transitions: np.ndarray, recurrent: np.ndarray) -> np.ndarray:
    """The stationary distribution."""
    states, count = len(transitions), int(recurrent.sum())
    shares = recurrent / count
    for _ in range(200 if count <= DIRECT_STATES else MAX_SWEEPS):
        change = (shares[:, None] * transitions).reshape(-1, states).sum(axis=0) - shares
        if np.abs(change).sum() < 1e-14:
            return shares / shares.sum()
        shares += change / 2  # Half steps, so that periodic chains settle too.
    if count > DIRECT_STATES:
        if np.abs(change).sum() < 1e-9:
            return shares / shares.sum()
        raise ValueError("markov: this chain mixes too slowly for its rate to be computed")
    places, (origins, symbols) = (
        np.cumsum(recurrent) - 1,
        np.nonzero(transitions * recurrent[:, None]),
    )
    targets = (origins * transitions.shape[1] + symbols) % states
    equations = np.eye(count)
    np.subtract.at(equations, (places[targets], places[origins]), transitions[origins, symbols])
    equations[-1] = 1
    shares[recurrent] = np.maximum(np.linalg.solve(equations, np.eye(1, count, count - 1)[0]), 0)
    return shares / shares.sum()
