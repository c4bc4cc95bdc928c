"""Whether the data can support a limit, and if not, why."""

import numpy as np

from codec._estimation.extrapolation.grid import noise_variance

FEWEST_SYMBOLS = 1000


def doubts(totals: np.ndarray, value: float, low: float, high: float) -> str | None:
    """The reason, in plain words, not to trust this limit; None if there is none."""
    count = len(totals) - 1
    if count < FEWEST_SYMBOLS:
        return f"the sequence is too short: a limit needs at least {FEWEST_SYMBOLS} symbols"
    if noise_variance(totals, 12) > 4 * noise_variance(totals):
        return "the rate drifts along the sequence, so the data are not stationary"
    if high - low > 0.5 * totals[-1] / count:
        return "the fit moves too much with its range"
    return None
