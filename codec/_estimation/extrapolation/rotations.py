"""The limit of a short sequence, from codings that start at different places and wrap around.

One coding confounds what the model has learned with the luck of each stretch. Here every symbol is
coded both early and late, so its luck cancels. The late costs use all the data, and exceed the
entropy by what is still unlearned. Two things tell how much that is: how far the cost still falls,
and how much the codings disagree about the same symbol.

The constants minimise error, width and misses on the sources of docs/measurements/accuracy.md.
"""

import math
from typing import NamedTuple

import numpy as np

from codec._estimation.extrapolation.grid import BEYOND_DATA, log_lengths
from codec._estimation.extrapolation.limit import Band

ROTATIONS = 8
# The stages of learning, as fractions of the length, and the weights of the last three in the fall.
STAGES = np.array([1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4])
FALL_WEIGHTS = np.array([0.25, 0.5, 1])
EXCESS = 1.3  # What is unlearned, over the two signs of it.
DISAGREEMENT_SCALE = 12  # Brings the disagreement to the size of the fall.
DISAGREEMENT_SHARE = 0.75
SATURATION = 0.1  # For each doubling of the alphabet beyond four symbols.
FITTED_SHARE = 0.1  # Of the bits that describe a fitted machine, whose learning no coding shows.
# The interval. The excess may be this much smaller, or larger by `_doubt`.
SMALLER = 1.1
USUAL_DOUBT = 0.11
LUCKY_BITS = 5  # What a model can gain by chance on fair dice, whose costs show no noise.
STANDARD_ERRORS = 2.2  # Student's 97.5% for the batches, whose own spread is an estimate.
BATCHES = (16, 32)
SHORT_BATCHES, CHANCE_GROWTH = 256, 1.4


class Rotations(NamedTuple):
    """`bits[k, i]` is the cost of symbol i in the coding that began at `cuts[k]`."""

    cuts: np.ndarray
    bits: np.ndarray
    skipped: int  # So many symbols after a cut lack their context.
    fitted_bits: int
    alphabet_size: int = 2

    def late_costs(self) -> np.ndarray:
        """Each symbol's cost in the coding that came to it last, and so had learned the most."""
        places = np.arange(self.bits.shape[1])
        last = self.cuts.searchsorted(places, "right") % len(self.cuts)
        return self.bits[last, places][self.skipped :]


class _Signs(NamedTuple):
    """The mean late cost in bits, and the others as fractions of it."""

    late: float
    error: float
    early: float
    fall: float
    disagreement: float


def rotations_band(
    rotations: Rotations, totals: np.ndarray, per_bit: float
) -> tuple[float, float, float, Band]:
    """The limit and its 95% interval, in the unit of `totals`, of which a bit is `per_bit`."""
    signs, count = _signs(rotations), len(totals) - 1
    # A curve that has flattened since its early part has less to come.
    flattening = min(max(signs.early / signs.fall / 3, 0.25), 1.5)
    excess = (
        EXCESS
        * signs.fall
        * (signs.disagreement / signs.fall) ** DISAGREEMENT_SHARE
        / flattening**0.5
    )
    # Large tables fill faster than trees deepen, so the same signs leave less to come.
    likely = excess / (1 + SATURATION * excess * math.log2(max(rotations.alphabet_size / 4, 1)))
    value = signs.late * per_bit / (1 + likely)
    # The spread of a cost grows with the root of its mean, which matters for rare events.
    half = STANDARD_ERRORS * signs.error / 2
    below, above = ((math.hypot(1, half) + sign * half) ** 2 for sign in (-1, 1))
    doubt = _doubt(excess, signs, count)
    low = value * max(0.0, 1 - math.hypot(1 - below, doubt / (1 + excess + doubt)))
    high = value * (1 + math.hypot(above - 1, SMALLER * likely)) + LUCKY_BITS * per_bit / count
    return value, low, high, _band(totals, signs.late * per_bit, np.array([value, low, high]))


def _doubt(excess: float, signs: _Signs, count: int) -> float:
    """How much more may be unlearned. Hidden states show as disagreement without a fall."""
    usual = USUAL_DOUBT * (excess / 0.04) ** 0.8 * math.sqrt(signs.disagreement / signs.fall)
    return (usual + 0.005) * (1e4 / count) ** 0.15


def _signs(rotations: Rotations) -> _Signs:
    count, skipped = rotations.bits.shape[1], rotations.skipped
    seen = ((np.arange(count) - rotations.cuts[:, None]) % count)[:, skipped:]
    bits = rotations.bits[:, skipped:]
    latest = np.take_along_axis(bits, np.argsort(-seen, axis=0)[: ROTATIONS // 2], axis=0)
    late = max(float(latest[0].mean()), 1e-12)
    stages = (STAGES * count).searchsorted(seen, "right") * (seen >= skipped)
    sums, sizes = (
        np.bincount(stages.ravel(), weights, len(STAGES) + 1)[1:-1]
        for weights in ((bits - latest[0]).ravel(), None)
    )
    extra = sums / np.maximum(sizes, 1)
    # What averaging the probabilities of the latest codings would save.
    disagreement = float(latest.mean() + np.log2(np.exp2(-latest).mean(axis=0) + 1e-300).mean())
    # A few bits in all keep each sign from vanishing by chance.
    fitted = FITTED_SHARE * rotations.fitted_bits
    return _Signs(
        late,
        _standard_error(latest[0]) / late,
        (max(float(extra[0] if sizes[0] else 2 * extra[1]), 0) + 6 / count) / late,
        (max(float(FALL_WEIGHTS @ extra[1:]), 0) + (fitted + 2) / count) / late,
        (DISAGREEMENT_SCALE * max(disagreement, 0) + (fitted + 1) / count) / late,
    )


def _standard_error(costs: np.ndarray) -> float:
    """If long batches vary much more than short ones, states may outlast the long ones too."""
    variance = float(np.mean([_variance(costs, batches) for batches in BATCHES]))
    growth = variance / max(_variance(costs, min(SHORT_BATCHES, len(costs) // 10)), 1e-300)
    return math.sqrt(variance * min(max(growth / CHANCE_GROWTH, 1), 2) ** 2)


def _variance(costs: np.ndarray, batches: int) -> float:
    """Of the mean of `costs`, with short-range correlations included."""
    means = costs[len(costs) % batches :].reshape(batches, -1).mean(axis=1)
    return float(means.var(ddof=1)) / batches


def _band(totals: np.ndarray, late: float, limits: np.ndarray) -> Band:
    """The running rates beyond the data, if what is unlearned shrinks with the root of N."""
    count = len(totals) - 1
    lengths = log_lengths(count, count * BEYOND_DATA, 10)
    learning = 2 * (np.sqrt(lengths * count) - count)
    costs = limits[:, None] * (lengths - count) + (late - limits[:, None]) * learning
    return Band(lengths, *((totals[-1] + costs) / lengths))
