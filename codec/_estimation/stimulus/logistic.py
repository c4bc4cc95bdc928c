"""Logistic regression on as many of some ordered features as predict held-out rows best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_RIDGE = 0.05
_STEPS = 25
_LEAST_GAIN = 1.0  # Nats. A longer model must beat a shorter one by this much.
_PATIENCE = 3


class Fit(NamedTuple):
    """`nats` is each row's cost halfway between fitted and held out, whose biases cancel."""

    weights: np.ndarray
    nats: np.ndarray


def nats_of(logits: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    return np.logaddexp(0, np.where(outcomes, -logits, logits))


def logistic(logits: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(logits / 2)) / 2


def best_fit(
    features: np.ndarray,
    outcomes: np.ndarray,
    folds: np.ndarray,
    sizes: Sequence[int],
    row_weight: float = 1.0,
) -> Fit:
    """Tries the first `sizes` columns. Rows that depend on each other belong in one fold."""
    parts = [folds == fold for fold in np.unique(folds)]
    best, least, waited = Fit(np.zeros(0), np.zeros(0)), np.inf, 0
    for size in sizes:
        columns = features[:, :size]
        start = np.append(best.weights, np.zeros(size - len(best.weights)))
        weights = _newton(columns, outcomes, start, row_weight, _STEPS)
        held_out = np.zeros(len(outcomes))
        for part in parts:
            others = _newton(columns[~part], outcomes[~part], weights, row_weight, 2)
            held_out[part] = nats_of(columns[part] @ others, outcomes[part])
        if (cost := row_weight * held_out.sum()) < least - _LEAST_GAIN:
            fitted = nats_of(columns @ weights, outcomes)
            best, least, waited = Fit(weights, (fitted + held_out) / 2), cost, 0
        elif (waited := waited + 1) > _PATIENCE:
            break
    return best._replace(weights=np.pad(best.weights, (0, features.shape[1] - len(best.weights))))


def _newton(
    columns: np.ndarray, outcomes: np.ndarray, weights: np.ndarray, row_weight: float, steps: int
) -> np.ndarray:
    ridge = _RIDGE / row_weight
    for _ in range(steps if len(weights) else 0):
        chances = logistic(columns @ weights)
        curvature = (columns.T * (chances * (1 - chances))) @ columns + ridge * np.eye(len(weights))
        step = np.linalg.solve(curvature, (outcomes - chances) @ columns - ridge * weights)
        weights = weights + step / max(np.abs(step).max() / 2, 1)  # A long step may overshoot.
        if np.abs(step).max() < 1e-2:
            break
    return weights
