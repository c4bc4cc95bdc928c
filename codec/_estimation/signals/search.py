"""Chooses the terms of a regression, a group at a time, by score tests."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations, product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from codec._estimation.signals.design import CURVES, NEAR, SCREENED, Factor, Term
from codec._estimation.signals.noise import robust_weights
from codec._estimation.signals.regression import VOLATILITIES, Regression, inverse_root
from codec._workers.jobs import checkpoint

Tap = tuple[int, int]  # A channel and a lag.

_MOST_STEPS = 40
_MOST_PARAMETERS = 200
_SAMPLES_A_PARAMETER = 15
_RECENT = 4  # So many of the taps in use are tried in products with each other.
# How unlikely a group must be by chance, as -log p, beyond the number of its rivals. The
# target's own past gets in easily: what it left unused, a source could be credited with.
_EASY, _STRICT = 2.0, 5.5


class Candidate(NamedTuple):
    """`gain` is the nats that `terms` would save, and `threshold` what chance might."""

    terms: tuple[Term, ...]
    of_scale: bool
    gain: float
    threshold: float

    @property
    def strength(self) -> float:
        return self.gain - self.threshold


class _Family(NamedTuple):
    """Nested groups: the first `size` terms for each of `sizes`. It was the best of `rivals`."""

    terms: Sequence[Term]
    sizes: Sequence[int]
    rivals: float


@cache
def _threshold(degrees: int, surprise: float) -> float:
    """Half the χ² that is exceeded with probability e**-surprise, after Wilson and Hilferty."""
    variance = 2 / (9 * degrees)
    normal = -NormalDist().inv_cdf(math.exp(-surprise))
    return degrees * (1 - variance + normal * math.sqrt(variance)) ** 3 / 2


class _Scores:
    """Tests new columns for the mean or the scale, beside those that it has."""

    def __init__(self, fit: Regression, *, of_scale: bool) -> None:
        self.of_scale = of_scale
        part = fit.log_scale if of_scale else fit.mean
        self.used = set(part.terms)
        scores = fit.noise.score(fit.errors)
        if of_scale:
            self.weights, residuals = np.ones(len(scores)), scores * fit.errors - 1
        else:
            roots = np.sqrt(robust_weights(fit.errors))
            self.weights, residuals = roots / fit.scales, scores / roots
        weighted = part.columns * self.weights
        self.basis = inverse_root(weighted @ weighted.T) @ weighted
        residuals = residuals - (self.basis @ residuals) @ self.basis
        self.residuals = residuals / (residuals.std() + 1e-100)
        # Its sum with any column of variance 1 is about standard normal, if they are unrelated.
        self.screen = self.residuals * self.weights
        self.screen /= np.linalg.norm(self.screen) + 1e-100

    def _moments(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        weighted = columns * self.weights
        return weighted, weighted @ self.basis.T, weighted @ self.residuals

    def each_gain(self, columns: np.ndarray) -> np.ndarray:
        weighted, shared, sums = self._moments(columns)
        squares = np.einsum("ij,ij->i", weighted, weighted)
        left = squares - (shared**2).sum(axis=1)
        return np.where(left > 1e-11 * squares, sums**2 / np.maximum(left, 1e-300) / 2, 0)

    def running_gains(self, columns: np.ndarray) -> np.ndarray:
        """The gain of the first column, of the first two, and so on."""
        weighted, shared, sums = self._moments(columns)
        gram = weighted @ weighted.T
        norms = np.sqrt(np.diag(gram)) + 1e-100
        left = (gram - shared @ shared.T) / np.outer(norms, norms)
        for ridge in 1e-11, 1e-7, 1e-3:
            try:
                root = np.linalg.cholesky(left + ridge * np.eye(len(left)))
            except np.linalg.LinAlgError:
                continue
            return np.cumsum(np.linalg.solve(root, sums / norms) ** 2) / 2
        return np.zeros(len(columns))


class ScoreTests:
    """The candidates for the next step from `fit`. Their channels may change between calls."""

    def __init__(self, fit: Regression) -> None:
        self.fit = fit
        self._mean, self._scale = _Scores(fit, of_scale=False), _Scores(fit, of_scale=True)

    @cached_property
    def _active(self) -> list[Tap]:
        """The taps that are most likely to act together: those in curves, and then the first."""
        terms = sorted(self.fit.mean.terms, key=lambda term: len(term) == 1 and not term[0].curve)
        return list(dict.fromkeys(factor[:2] for term in terms for factor in term))

    def best(self, lags: dict[int, range], fresh: Collection[int] = ()) -> Candidate:
        """The strongest group on these `lags` of each channel.

        With `fresh` channels, only groups that read one of them count, and the test is strict.
        """
        tried = {channel: lags[channel] for channel in fresh or lags if lags[channel]}
        found: list[Candidate] = []
        room = min(_MOST_PARAMETERS, len(self.fit.target) // _SAMPLES_A_PARAMETER)
        room -= self.fit.parameters + (0 if fresh or len(lags) > 1 else room // 4)
        for scores, families in (
            (self._mean, self._mean_families(tried, lags, bool(fresh))),
            (self._scale, self._scale_families(tried, bool(fresh))),
        ):
            for family in families if tried else ():
                surprise = math.log(family.rivals) + (_STRICT if fresh else _EASY)
                found += self._tested(scores, family, surprise, max(room, 4 * bool(fresh)))
        nothing = Candidate((), False, 0.0, _threshold(1, _STRICT))
        return max(found, key=lambda candidate: candidate.strength, default=nothing)

    def _tested(
        self, scores: _Scores, family: _Family, surprise: float, room: int
    ) -> Iterator[Candidate]:
        terms = [term for term in family.terms if term not in scores.used]
        counts = np.cumsum([term not in scores.used for term in family.terms])
        sizes = {int(counts[min(size, len(counts)) - 1]) for size in family.sizes}
        if sizes := {size for size in sizes if 0 < size <= room}:
            gains = scores.running_gains(self.fit.columns_of(terms[: max(sizes)]))
            for size in sorted(sizes):
                threshold = _threshold(size, surprise + math.log(len(family.sizes)))
                yield Candidate(tuple(terms[:size]), scores.of_scale, gains[size - 1], threshold)

    def _screened(self, scores: _Scores, tried: dict[int, range]) -> list[Tap]:
        """The taps, those first whose curves correlate most with the residuals."""
        layout = self.fit.channels[0].layout
        laid = np.zeros(len(layout.kept))
        laid[layout.rows] = scores.screen
        strengths: dict[Tap, float] = {}
        for channel, lags in tried.items():
            curves = self.fit.channels[channel].orthonormal
            for lag in lags:
                squares = (curves[:, : len(laid) - lag] @ laid[lag:]) ** 2
                strengths[channel, lag] = (squares.cumsum() - 2 * np.arange(SCREENED)).max()
        return sorted(strengths, key=strengths.__getitem__, reverse=True)

    def _mean_families(
        self, tried: dict[int, range], lags: dict[int, range], strict: bool
    ) -> Iterator[_Family]:
        count = sum(map(len, tried.values()))
        singles: dict[Tap, float] = {}
        for channel, own in tried.items():
            near = range(own.start, min(own.stop, NEAR + 1))
            gains = self._mean.each_gain(self.fit.channels[channel].near[near.start : near.stop])
            singles |= {(channel, lag): gain for lag, gain in zip(near, gains, strict=True)}
            run = [(Factor(channel, lag, 0),) for lag in near]
            yield _Family(
                run, (1, 2, 3, 4, 6, 8, 12, 16, 24, 33), len(tried) * (4 if strict else 1)
            )
        straight = max(singles, key=singles.__getitem__)
        yield _Family([(Factor(*straight, 0),)], (1,), count)
        screened = self._screened(self._mean, tried)[:2]
        active = [tap for tap in self._active[:_RECENT] if tap[0] in tried]
        taps: list[Tap] = [straight, *screened, *active]
        for tap in dict.fromkeys(taps):
            curved = (Factor(*tap, 4),) in self._mean.used
            terms = [(Factor(*tap, curve),) for curve in range(CURVES)]
            sizes = (9, 13, 17, 25, CURVES) if curved else (1, 2, 3, 5, 9)
            yield _Family(terms, sizes, 4 if tap in active else count)
        known = self._active[:_RECENT]
        pairs = {pair: 8.0 for pair in combinations(known, 2) if not strict}
        pairs |= {(screened[0], tap): 4.0 * count for tap in known[:2] if tap != screened[0]}
        if (pair := self._screened_pair(tried, lags)) is not None:
            pairs.setdefault(pair, count * sum(map(len, lags.values())))
        for pair, rivals in pairs.items():
            yield self._products(pair, rivals)
        if not strict and len(known) >= 3 and any(len(term) > 1 for term in self._mean.used):
            yield self._products(known[:3], 8)

    def _products(self, taps: Sequence[Tap], rivals: float) -> _Family:
        """All products of curves up to a degree, which rises as the lower ones come into use."""

        def up_to(degree: int) -> list[Term]:
            curves = sorted(product(range(degree), repeat=len(taps)), key=max)
            return [
                tuple(sorted(Factor(*tap, curve) for tap, curve in zip(taps, each, strict=True)))
                for each in curves
            ]

        highest = 3 if len(taps) > 2 else 7 if up_to(2)[-1] in self._mean.used else 4
        degrees = range(1, highest + 1)
        return _Family(up_to(highest), [degree ** len(taps) for degree in degrees], rivals)

    def _screened_pair(
        self, tried: dict[int, range], lags: dict[int, range]
    ) -> tuple[Tap, Tap] | None:
        """The two taps whose product correlates most with the residuals."""
        best, found = 0.0, None
        screen = self._mean.screen.astype(np.float32)
        for channel, own in tried.items():
            first = self.fit.channels[channel].near_squashed[own.start : own.stop] * screen
            for other, theirs in lags.items():
                if not theirs or (other in tried and other < channel):
                    continue
                second = self.fit.channels[other].near_squashed[theirs.start : theirs.stop]
                sums = np.abs(first @ second.T)
                if other == channel:
                    np.fill_diagonal(sums, 0)
                row, column = divmod(int(sums.argmax()), sums.shape[1])
                if sums[row, column] > best:
                    best, found = sums[row, column], ((channel, own[row]), (other, theirs[column]))
        return found

    def _scale_families(self, tried: dict[int, range], strict: bool) -> Iterator[_Family]:
        count = sum(map(len, tried.values()))
        for tap in self._screened(self._scale, tried)[:2]:
            curves = (3, 2, *range(4, 14))  # The even one first: variance mostly grows with size.
            yield _Family([(Factor(*tap, curve),) for curve in curves], (1, 2, 4, 8, 12), 3 * count)
        if not strict:
            gains = self._scale.each_gain(self.fit.volatilities[1])
            gains[[term[0].lag for term in self._scale.used if term and term[0].channel < 0]] = 0
            yield _Family([(Factor(-1, int(gains.argmax()), 0),)], (1,), len(VOLATILITIES))


def grown(fit: Regression, lags: dict[int, range]) -> Regression:
    """Adds the strongest group for as long as there is one beyond chance."""
    for _ in range(_MOST_STEPS):
        checkpoint(0)
        if (best := ScoreTests(fit).best(lags)).strength <= 0:
            break
        before, fit = fit, fit.with_terms(best.terms, of_scale=best.of_scale)
        if before.nats - fit.nats < best.threshold / 4:  # The test promised what no fit finds.
            return before
    return fit


def gains_by_tap(fit: Regression, channels: Collection[int]) -> dict[Tap, float]:
    """For each tap of `channels` in use, the nats a sample that are lost without it (Wald)."""
    found: dict[Tap, float] = {}
    roots = np.sqrt(robust_weights(fit.errors)) / fit.scales
    for part, weights in (fit.mean, roots), (fit.log_scale, math.sqrt(2)):
        weighted = part.columns * weights
        root = inverse_root(weighted @ weighted.T)
        for tap in {f[:2] for term in part.terms for f in term if f.channel in channels}:
            at = [place for place, term in enumerate(part.terms) if tap in (f[:2] for f in term)]
            whitened = inverse_root(root[:, at].T @ root[:, at]) @ part.weights[at]
            lost = math.log1p(float(whitened @ whitened) / len(fit.target)) / 2
            found[tap] = found.get(tap, 0.0) + lost
    return found
