"""The entropy rate against the step, and the plateau that chaos makes in it."""

import math
from typing import NamedTuple

import numpy as np

from codec._estimation.signals.code import code_signal, fine_step
from codec._estimation.signals.design import Factor, columns
from codec._estimation.signals.regression import Regression
from codec._estimation.signals.signal import Signal

_PARTICLES = 512
_FILTERED_SAMPLES = 3000  # The filter is slow, so coarse steps are measured on these first ones.
_CENTRED_SAMPLES = 1 << 15
_PLATEAU_STEPS = (1 / 4, 1 / 8, 1 / 16)  # Of the spread: about 12 to 50 cells.
_MOST_RISE = 0.25  # Of the rate, over those steps. Noise would add two bits.
_MOST_EXCESS = 0.35  # Of the rate, over the Lyapunov exponents.
_ORBIT = 20_000
_NUDGE = 1e-3


class ResolutionCurve(NamedTuple):
    """`rates[i]` is the code length in bits a sample of the values rounded to `steps[i]`."""

    steps: np.ndarray
    rates: np.ndarray
    verified: bool


def typical_scale(fit: Regression) -> float:
    """Of the errors, as a share of the signal's spread."""
    return math.exp(np.log(fit.scales).mean())


def rates_at(signal: Signal, fit: Regression, steps: np.ndarray, verify: bool) -> ResolutionCurve:
    codes = []
    for step in steps.tolist():
        coarse = step > 0.7 * typical_scale(fit) * signal.spread
        particles, length = (_PARTICLES, _FILTERED_SAMPLES) if coarse else (1, _CENTRED_SAMPLES)
        length += int(fit.channels[0].layout.counted.argmax())
        codes.append(
            code_signal(signal, fit, step, verify=verify, particles=particles, length=length)
        )
    rates = np.array([code.surprisal.mean() for code in codes])
    return ResolutionCurve(steps, rates, all(code.verified for code in codes))


def resolution_curve(signal: Signal, fit: Regression, verify: bool) -> ResolutionCurve:
    """At steps that halve, from twice the spread to where only noise is left."""
    halvings = min(max(math.log2(signal.spread / fine_step(signal, fit)), 0), 24)
    return rates_at(signal, fit, signal.spread * 0.5 ** np.arange(-1, int(halvings) + 1), verify)


def find_plateau(signal: Signal, fit: Regression, verify: bool) -> tuple[float | None, bool]:
    """The Kolmogorov-Sinai entropy in bits, or None; and whether any codes for it were verified.

    The codes show that there is a plateau, but noise and the filter's own errors lift it by a
    tenth. Without them its height is the sum of the positive Lyapunov exponents (Pesin).
    """
    if typical_scale(fit) > _PLATEAU_STEPS[-1] / 2 or (height := _expansion(fit)) < 0.02:
        return None, verify
    curve = rates_at(signal, fit, signal.spread * np.array(_PLATEAU_STEPS), verify)
    least = float(curve.rates.min())
    flat = curve.rates[-1] - least < _MOST_RISE * least
    agrees = (1 - _MOST_EXCESS) * least < height < 1.1 * least
    return height if flat and agrees else None, curve.verified


def _expansion(fit: Regression) -> float:
    """The sum of the positive Lyapunov exponents of the fitted mean, along the recording."""
    slopes = _slopes(fit)[:_ORBIT]
    if not slopes.size:
        return 0.0
    # Each column is a small change of the last values. They are kept apart by QR.
    changes, growth = np.eye(slopes.shape[1]), np.zeros(slopes.shape[1])
    for at, row in enumerate(slopes, 1):
        changes[1:], changes[0] = changes[:-1], row @ changes
        if at % 4 == 0:
            changes, stretch = np.linalg.qr(changes)
            growth += np.log2(np.abs(stretch.diagonal()) + 1e-300)
    return float(growth.clip(0).sum()) / len(slopes)


def _slopes(fit: Regression) -> np.ndarray:
    """For each fitted sample, the derivative of its mean by each of the last values."""
    channel, terms = fit.channels[0], fit.mean.terms
    reach = max((factor.lag for term in terms for factor in term), default=0)
    slopes = np.zeros((reach, len(fit.target)))

    def derivative(factor: Factor) -> np.ndarray:
        z, curves = channel.column(factor.lag, 0), channel.curves
        # One-sided at the ends of the data, beyond which the tables are flat.
        above, below = np.minimum(z + _NUDGE, z.max()), np.maximum(z - _NUDGE, z.min())
        rise = curves.at(above, factor.curve) - curves.at(below, factor.curve)
        return rise / np.maximum(above - below, 1e-300)

    for term, weight in zip(terms, fit.mean.weights, strict=True):
        for factor in term:
            others = tuple(other for other in term if other != factor)
            slopes[factor.lag - 1] += (
                weight * derivative(factor) * columns(fit.channels, [others])[0]
            )
    return slopes.T
