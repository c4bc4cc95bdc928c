"""Fits hidden Markov models by expectation maximisation (Baum-Welch) on small batches.

Many noisy steps from a sparse random start, with states to spare, escape most local optima. The
arithmetic is + - × ÷ in a fixed order, so that every computer finds the same edges.
"""

import math
from collections.abc import Iterator

import numpy as np

from codec._models.ensemble.config import MAX_STATES, Edge, pack_hmm, weight_of
from codec._models.ensemble.hmm import forward_backward
from codec._models.sample import PlanningSample

BATCH = 2048
# States, and the most batches to train them on. Few states cost little to describe.
SIZES = ((4, 120), (12, 250), (32, 400), (MAX_STATES, 600))
MOST_EDGES = 1 << 16
PASSES = 12  # Short data is read at most this often.
PRUNING_LENGTH = 1 << 17
FLOOR = 1e-8
PRUNING_THRESHOLDS = (
    2e-5,
    2e-4,
    2e-3,
)  # Tried in turn: edges used less often, per symbol, are dropped.
WEIGHTS = np.array([weight_of(code) for code in range(256)])


def fit_hmms(
    sample: PlanningSample, held_out: slice, rival_bits: float
) -> Iterator[tuple[Edge, ...]]:
    """An HMM of each size, unless it is clearly worse on `held_out` than `rival_bits`."""
    needs_more_states = False
    for states, batches in SIZES:
        if sample.alphabet_size * states**2 > min(MOST_EDGES, len(sample)):
            return
        # The largest is slow, and worth it only where the one before won and used its states.
        if states == MAX_STATES and not needs_more_states:
            return
        chances = _trained(sample, states, batches, sample.codes[held_out], rival_bits)
        bits, needs_more_states = _expect(sample.codes[held_out], chances)[1], False
        if bits < 1.01 * rival_bits:
            yield (edges := _smallest_description(sample, chances))
            needs_more_states = bits < 0.995 * rival_bits and edges[-1].state > 0.8 * states


def _trained(
    sample: PlanningSample, states: int, batches: int, held_out: np.ndarray, rival_bits: float
) -> np.ndarray:
    """The chance of each edge, by symbol, state and target. A hopeless fit is cut short."""
    batches = min(batches, PASSES * len(sample) // BATCH)
    chances = _random_start(sample.alphabet_size, states)
    for batch in range(batches):
        if batch == batches // 3 and _expect(held_out, chances)[1] > 1.2 * rival_bits:
            break
        start = batch * BATCH % (len(sample) - BATCH + 1)
        uses, _ = _expect(sample.codes[start : start + BATCH], chances)
        chances = _step(chances, uses, overshoot=batch < 0.8 * batches)
    return chances


def _random_start(symbols: int, states: int) -> np.ndarray:
    odds = np.random.default_rng(0).random((symbols, states, states))
    for _ in range(min(states.bit_length() - 1, 5)):  # Few strong edges a state and symbol.
        odds *= odds
    return _normalised(odds + 1e-3)


def _normalised(odds: np.ndarray) -> np.ndarray:
    odds = odds + 1e-30
    return odds / _outflow(odds) + FLOOR


def _outflow(odds: np.ndarray) -> np.ndarray:
    return odds.sum(axis=0).cumsum(axis=1)[None, :, -1:]


def _expect(codes: np.ndarray, chances: np.ndarray) -> tuple[np.ndarray, float]:
    """The expected uses of each edge, and the bits of `codes`."""
    single = chances.astype(np.float32)
    gradient, fits = np.zeros_like(single), np.empty(len(codes), np.float32)
    forward_backward(codes, single, np.ascontiguousarray(single.swapaxes(1, 2)), gradient, fits)
    return gradient * chances, round(-float(np.log2(fits, dtype=float).sum()))


def _step(chances: np.ndarray, uses: np.ndarray, overshoot: bool) -> np.ndarray:
    """Moves toward the batch's frequencies, or past them; less for states seldom seen."""
    visits = _outflow(uses)
    ratios = np.clip(1 + visits / (visits + 60) * (_normalised(uses) / chances - 1), 0.2, 3)
    return _normalised(chances * (ratios * ratios if overshoot else 0.7 + 0.3 * ratios) + 1e-7)


def _smallest_description(sample: PlanningSample, chances: np.ndarray) -> tuple[Edge, ...]:
    """Drops rare edges for as long as that saves more in the plan than it costs in the data."""
    best: tuple[Edge, ...] = ()
    least = math.inf
    codes = sample.codes[:PRUNING_LENGTH]
    uses, _ = _expect(sample.codes[-PRUNING_LENGTH:], chances)
    for threshold in PRUNING_THRESHOLDS:
        floor = min(max(threshold * len(codes), 1.5), uses.max())
        uses, bits = _expect(codes, _normalised(np.where(uses >= floor, uses, 0)))
        edges = _edges(np.where(uses >= min(floor, uses.max()), uses, 0))
        total = bits * len(sample) / len(codes) + 8 * len(pack_hmm(edges))
        if total >= least:
            break
        best, least = edges, total
    return best


def _edges(uses: np.ndarray) -> tuple[Edge, ...]:
    """The edges in use, among the states that have any."""
    while True:
        alive = uses.any(axis=(0, 2))
        if alive.all() or not uses[:, alive][:, :, alive].any():
            break
        uses = uses[:, alive][:, :, alive]
    if not alive.all():
        return (Edge(0, 0, 0, 0),)
    by_state = uses.swapaxes(0, 1)
    scaled = by_state / by_state.max(axis=(1, 2), keepdims=True) * WEIGHTS[-1]
    codes = np.searchsorted((WEIGHTS[1:] + WEIGHTS[:-1]) / 2, scaled)
    return tuple(map(Edge._make, np.c_[np.argwhere(by_state), codes[by_state > 0]].tolist()))
