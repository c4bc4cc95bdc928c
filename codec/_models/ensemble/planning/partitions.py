"""A quick measure of what a context tells: the code length that counting in it would give."""

from collections.abc import Iterable

import numpy as np

from codec._models.sample import PlanningSample
from codec._util.special import gammaln


class Partition:
    """A partition of a sample's positions, and the bits its symbols take if counted by part."""

    def __init__(self, codes: np.ndarray, shares: np.ndarray, labels: np.ndarray) -> None:
        self.codes, self.shares, self.labels = codes, shares, labels
        pairs, counts = _count_values(labels * len(shares) + codes)
        # Thin contexts mostly have the same counts, and so the same terms.
        totals, alike_totals = _count_values(_count_values(labels)[1])
        cells, alike_cells = _count_values(counts * len(shares) + pairs % len(shares))
        counts, prior = cells // len(shares), shares[cells % len(shares)]
        self.count = int(alike_totals.sum())
        # Dirichlet priors around the overall frequencies, from peaked to flat.
        nats = min(
            (alike_totals * (gammaln(totals + mass) - gammaln(mass))).sum()
            - (alike_cells * (gammaln(counts + mass * prior) - gammaln(mass * prior))).sum()
            for mass in (1, 24, 1000, 1 << 24)
        )
        self.bits = round(nats / np.log(2))

    @classmethod
    def none(cls, sample: PlanningSample) -> "Partition":
        _, codes, counts = np.unique(sample.codes, return_inverse=True, return_counts=True)
        return cls(codes, counts / len(codes), np.zeros(len(codes), np.int64))

    def split(self, values: np.ndarray) -> "Partition":
        labels = self.labels * (int(values.max()) + 1) + values
        if labels.max() >> 32:
            labels = np.unique(labels, return_inverse=True)[1]
        return Partition(self.codes, self.shares, labels)

    def at_lags(self, lags: Iterable[int], ages: np.ndarray) -> "Partition":
        contexts = self
        for lag in lags:
            contexts = contexts.split(np.where(ages >= lag, np.roll(self.codes, lag) + 1, 0))
        return contexts

    def residual(self, signal: np.ndarray) -> np.ndarray:
        """`signal` less its mean in each context."""
        labels = np.unique(self.labels, return_inverse=True)[1]
        return signal - (np.bincount(labels, signal) / np.bincount(labels))[labels]


def _count_values(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if values.max() > 4 * len(values):
        return np.unique(values, return_counts=True)
    counts = np.bincount(values)
    return (present := np.flatnonzero(counts)), counts[present]
