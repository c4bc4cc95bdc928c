"""The next value as mean + scale · error, where the mean and the log scale are sums of terms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from codec._estimation.signals.coder import moving_averages
from codec._estimation.signals.design import Channel, Term, columns
from codec._estimation.signals.noise import Mixture, Student, fit_mixture, robust_weights

# A volatility is log(floor + a moving average of squared errors), as in GARCH. Each pair is the
# average's decay, and the floor as a multiple of the typical squared error.
VOLATILITIES = [(decay, floor) for decay in (0, 0.5, 0.8, 0.9, 0.97) for floor in (0.03, 1.5)]
LEAST_SCALE = 1e-7  # Of the signal's spread. Below it, the fit's own arithmetic would show.
_RIDGE = 1e-13
_SETTLED = 0.3  # In nats, over all the samples.


def inverse_root(gram: np.ndarray) -> np.ndarray:
    """R such that R.T @ R inverts `gram`, without the directions that are lost to rounding."""
    norms = np.sqrt(np.maximum(np.diag(gram), 1e-300))
    values, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
    kept = values > _RIDGE * len(gram)
    return (vectors[:, kept] / np.sqrt(values[kept])).T / norms


def _solve(gram: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    root = inverse_root(gram)
    return root.T @ (root @ gradient)


@dataclass(frozen=True, eq=False)
class Sum:
    """Weighted terms, with their columns."""

    terms: tuple[Term, ...]
    weights: np.ndarray
    columns: np.ndarray

    def extended(self, terms: Sequence[Term], more: np.ndarray) -> "Sum":
        weights = np.append(self.weights, np.zeros(len(terms)))
        return Sum((*self.terms, *terms), weights, np.vstack([self.columns, more]))

    def moved(self, step: np.ndarray) -> "Sum":
        return Sum(self.terms, self.weights + step, self.columns)

    @cached_property
    def values(self) -> np.ndarray:
        return self.weights @ self.columns


@dataclass(frozen=True, eq=False)
class Regression:
    """Channel 0 is the target. Among the scale's terms, channel -1 stands for the volatilities,
    whose "lag" is a place in `VOLATILITIES`.
    """

    channels: tuple[Channel, ...]
    target: np.ndarray
    mean: Sum
    log_scale: Sum
    least_scale: float
    noise: Student | Mixture = Student()  # noqa: RUF009
    typical_square: float = 1.0  # The unit of the volatilities, as they were last worked out.

    @classmethod
    def start(
        cls, channels: Sequence[Channel], target: np.ndarray, rounding: float
    ) -> "Regression":
        constant = Sum(((),), np.zeros(1), np.ones((1, len(target))))
        least = max(LEAST_SCALE, rounding / 4)
        return cls(tuple(channels), target, constant, constant, least)._rescaled()

    @property
    def parameters(self) -> int:
        return len(self.mean.terms) + len(self.log_scale.terms) + self.noise.parameters

    @cached_property
    def scales(self) -> np.ndarray:
        return np.maximum(np.exp(self.log_scale.values.clip(-100, 100)), self.least_scale)

    @cached_property
    def errors(self) -> np.ndarray:
        """In units of their scales."""
        return (self.target - self.mean.values) / self.scales

    @cached_property
    def nats(self) -> float:
        return float(self.noise.nats(self.errors).sum() + np.log(self.scales).sum())

    @cached_property
    def volatilities(self) -> tuple[float, np.ndarray]:
        """The typical squared error, and a row for each of `VOLATILITIES` in that unit."""
        squares = (self.target - self.mean.values) ** 2
        typical = max(2.2 * float(np.median(squares)), self.least_scale**2)
        decays, floors = np.array(VOLATILITIES).T.copy()
        return typical, np.log(moving_averages(squares / typical, decays) + floors[:, None])

    def columns_of(self, terms: Sequence[Term]) -> np.ndarray:
        if terms[0] and terms[0][0].channel < 0:
            return self.volatilities[1][[term[0].lag for term in terms]]
        return columns(self.channels, terms)

    def with_terms(self, terms: Sequence[Term], *, of_scale: bool) -> "Regression":
        more = self.columns_of(terms)
        if of_scale:
            return replace(self, log_scale=self.log_scale.extended(terms, more)).fitted(4)
        return replace(self, mean=self.mean.extended(terms, more)).fitted(4)

    def fitted(self, rounds: int) -> "Regression":
        """Scoring steps for the mean and the scale in turn."""
        fit = self
        for _ in range(rounds):
            before = fit.nats
            fit = fit._mean_step()._with_fresh_volatilities()._rescaled()._scale_step()
            if abs(before - fit.nats) < _SETTLED:
                break
        return fit

    def finished(self) -> "Regression":
        """With the shape of its errors fitted too."""
        fit = self.fitted(4)
        fit = replace(fit, noise=fit_mixture(fit.errors)).fitted(4)
        assert isinstance(fit.noise, Mixture)
        return replace(fit, noise=fit.noise.improved(fit.errors))

    def _mean_step(self) -> "Regression":
        scores, weights = self.noise.score(self.errors), robust_weights(self.errors)
        if isinstance(self.noise, Mixture):
            weights *= np.mean(scores**2) / weights.mean()
        weighted = self.mean.columns * (np.sqrt(weights) / self.scales)
        step = _solve(weighted @ weighted.T, self.mean.columns @ (scores / self.scales))
        return self._first_better(
            replace(self, mean=self.mean.moved(step / 3**n)) for n in range(3)
        )

    def _scale_step(self) -> "Regression":
        if len(self.log_scale.terms) == 1:
            return self
        scores, rows = self.noise.score(self.errors) * self.errors - 1, self.log_scale.columns
        step = _solve(rows @ rows.T * max(float(np.mean(scores**2)), 1.0), rows @ scores)
        return self._first_better(
            replace(self, log_scale=self.log_scale.moved(step / 3**n)) for n in range(3)
        )

    def _first_better(self, trials: Iterable["Regression"]) -> "Regression":
        return next((trial for trial in trials if trial.nats <= self.nats), self)

    def _rescaled(self) -> "Regression":
        """A new term can shrink the errors a thousandfold, which scoring would follow slowly."""
        if isinstance(self.noise, Mixture):
            return self
        squares = self.errors**2
        variance = max(
            2 * float(np.median(squares)), 1e-3 * float(np.minimum(squares, 9).mean()), 1e-12
        )
        for _ in range(4):
            variance = float(np.mean(squares * robust_weights(np.sqrt(squares / variance)))) + 1e-12
        step = np.zeros(len(self.log_scale.terms))
        lowest = math.log(self.least_scale) - float(self.log_scale.values.mean())
        step[0] = max(math.log(variance) / 2, lowest)
        return replace(self, log_scale=self.log_scale.moved(step))

    def _with_fresh_volatilities(self) -> "Regression":
        terms = self.log_scale.terms
        used = {at: term[0].lag for at, term in enumerate(terms) if term and term[0].channel < 0}
        if not used:
            return self
        typical, volatilities = self.volatilities
        rows = self.log_scale.columns.copy()
        rows[list(used)] = volatilities[list(used.values())]
        return replace(
            self, log_scale=replace(self.log_scale, columns=rows), typical_square=typical
        )
