"""Whether a series changes its level in the course of a recording."""

import math

import numpy as np

from codec._estimation.extrapolation.grid import stretch_rates

_FINE, _COARSE = 48, 12  # Numbers of batches.
_SHORTEST_BATCH = 8
BEYOND_CHANCE = 4.0  # Standard errors.


def level_change(totals: np.ndarray) -> tuple[float, float]:
    """The difference between the series' highest and lowest quarter, and the standard score of its
    clearest trend, bend or step. `totals` are its running sums, from 0.

    The noise is what the pattern leaves in long batches, so that slow but stationary changes,
    such as a neuron's up and down states, count as noise.
    """
    count = len(totals) - 1
    if count < _FINE * _SHORTEST_BATCH:
        return 0.0, 0.0
    fine = stretch_rates(totals, np.linspace(0, count, _FINE + 1).astype(np.int64))
    means = fine.reshape(_COARSE, -1).mean(axis=1)
    least = np.mean(np.diff(fine) ** 2) / 2 * _COARSE / _FINE
    time = (np.arange(_COARSE) + 0.5) / _COARSE
    # There are many places for a step, so it must be clearer than a trend.
    patterns = [(time, 1.0), (np.exp(-4 * time), 1.0), ((time - 0.5) ** 2, 1.3)]
    patterns += [(1.0 * (time > edge), 1.5) for edge in time[:-1]]
    scores = []
    for pattern, handicap in patterns:
        unit = (pattern - pattern.mean()) / pattern.std() / math.sqrt(_COARSE)
        size = float(unit @ means)
        left = (means.var() * _COARSE - size**2) / (_COARSE - 2)
        scores.append(abs(size) / math.sqrt(max(left, least, 1e-300)) / handicap)
    return float(np.ptp(means.reshape(4, -1).mean(axis=1))), max(scores)


def drift_reason(totals: np.ndarray, matters: float, clear: float = BEYOND_CHANCE) -> str | None:
    """None, unless the level changes by more than `matters`, at a standard score of `clear`."""
    change, score = level_change(totals)
    if change <= matters or score <= clear:
        return None
    return (
        "the data drift: some stretches differ from others by more than chance allows, so there "
        "may be no single rate; measure it in windows"
    )
