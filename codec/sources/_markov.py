"""Markov chains of any order."""

from bisect import bisect_right
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve
from scipy.special import entr

from codec._models.spec import Real, Whole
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
        self._moves = _moves(self.transitions)
        self._recurrent = _recurrent_states(self._moves)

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
        shares = np.zeros(len(self.transitions))
        shares[self._recurrent] = _balance(self._moves[self._recurrent][:, self._recurrent])
        return shares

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


def _moves(transitions: np.ndarray) -> Any:
    """The sparse matrix of steps from one context to the next."""
    states, size = transitions.shape
    cells = np.flatnonzero(transitions)
    places = (cells // size, cells % states)
    return sparse.csr_matrix((transitions.ravel()[cells], places), shape=(states, states))


def _recurrent_states(moves: Any) -> np.ndarray:
    count, labels = connected_components(moves, connection="strong")
    origins, targets = (labels[states] for states in moves.nonzero())
    closed = np.setdiff1d(np.arange(count), origins[origins != targets])
    if len(closed) > 1:
        raise ValueError(
            "markov: the chain falls into parts that never reach each other, "
            "so it has no single entropy rate"
        )
    return np.flatnonzero(labels == closed[0])


def _balance(moves: Any) -> np.ndarray:
    """The stationary distribution of an irreducible chain."""
    states = moves.shape[0]
    inflow = moves.T.tocsr()
    shares = np.full(states, 1 / states)
    for _ in range(200 if states <= DIRECT_STATES else MAX_SWEEPS):
        change = inflow @ shares - shares
        if np.abs(change).sum() < 1e-14:
            return shares / shares.sum()
        shares += change / 2  # Half steps, so that periodic chains settle too.
    if states > DIRECT_STATES and np.abs(change).sum() < 1e-9:
        return shares / shares.sum()
    if states > 8 * DIRECT_STATES:
        raise ValueError("markov: this chain mixes too slowly for its rate to be computed")
    balance = (sparse.identity(states) - inflow).tocsr()
    equations = sparse.vstack([balance[:-1], np.ones((1, states))], format="csc")
    shares = np.maximum(spsolve(equations, np.eye(1, states, states - 1)[0]), 0)
    return shares / shares.sum()
