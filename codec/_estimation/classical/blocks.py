"""Block entropies H_n and their differences h_n (Sec. II). The formulas are in nats."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from codec._estimation.classical.words import WordCounts, word_counts
from codec._util.results import Result, axes_or_new
from codec._util.special import digamma
from codec._util.units import nats_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A length is undersampled once its words occur, on average, fewer times than this.
VISITS_A_WORD = 20
LONGEST_UNASKED = 64


@dataclass(frozen=True, eq=False, repr=False)
class BlockEntropies(Result):
    """Entropies of the words of each length in `n`, which runs from 1. None is a bound.

    `H` is the entropy of a word, and `h` that of its last symbol given the others. `distinct`
    counts the different words. Where `undersampled`, they occur under 20 times on average.
    """

    method: str
    unit: str
    n: np.ndarray
    H: np.ndarray
    h: np.ndarray
    distinct: np.ndarray
    undersampled: np.ndarray

    @property
    def best_n(self) -> int:
        """The longest length that is not undersampled, or 1."""
        return max(1, int(np.argmax(np.append(self.undersampled, True))))

    @property
    def rate(self) -> float:
        """`h` at `best_n`, as an estimate of the entropy rate."""
        return float(self.h[self.best_n - 1])

    def _rows(self) -> list[dict[str, Any]]:
        names = "n", "H", "h", "distinct", "undersampled"
        columns = (getattr(self, name).tolist() for name in names)
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws `h` against `n`, and returns the axes. Undersampled lengths are hollow."""
        axes, few = axes_or_new(ax), self.undersampled
        (line,) = axes.plot(self.n, self.h, "o-")
        axes.plot(self.n[few], self.h[few], "o", color=line.get_color(), mfc="white")
        axes.set(xlabel="word length n", ylabel=f"hₙ, in {self.unit} per symbol")
        return axes

    def __repr__(self) -> str:
        found = f"{self.rate:.4f} {self.unit} per symbol at n = {self.best_n}"
        return f"<BlockEntropies {found}, {self.method}>"


def _from_logs(counts: np.ndarray, log_of: Callable[[np.ndarray], np.ndarray]) -> float:
    """Σ n/N (log N - log_of(n)), with `log_of` called once for each different count n."""
    values, repeats = np.unique(counts, return_counts=True)
    total = int(counts.sum())
    return float((values * repeats) @ (math.log(total) - log_of(values)) / total)


def _naive(words: WordCounts, _length: int, _size: int) -> float:
    return _from_logs(words.counts, np.log)


def _eq8(words: WordCounts, _length: int, _size: int) -> float:
    return _from_logs(words.counts, lambda n: digamma(n) + (-1.0) ** n / n / (n + 1))


def _grassberger(words: WordCounts, _length: int, _size: int) -> float:
    return _from_logs(
        words.counts,
        lambda n: digamma(n) + (-1.0) ** n * (digamma((n + 1) / 2) - digamma(n / 2)) / 2,
    )


def _eq9(words: WordCounts, length: int, size: int) -> float:
    """Words that never occur each have the count 1, and so add nothing to Σ n log n."""
    log_total = math.log(int(words.counts.sum()) + size**length)
    raised = words.counts + 1.0
    return log_total - float(raised @ np.log(raised)) * math.exp(-log_total)


def _eq10(words: WordCounts, _length: int, size: int) -> float:
    """This one is h_n, not H_n."""
    prefix_counts = np.bincount(words.prefixes, words.counts)[words.prefixes]
    surprisals = np.log((prefix_counts + size) / (words.counts + 1))
    return float(words.counts @ surprisals / words.counts.sum())


FORMULAS = {"naive": _naive, "eq8": _eq8, "grassberger": _grassberger, "eq9": _eq9, "eq10": _eq10}
BLOCK_METHODS = tuple(FORMULAS)


def block_entropies(
    codes: np.ndarray,
    alphabet_size: int,
    longest: int | None = None,
    *,
    methods: Iterable[str] = BLOCK_METHODS,
    breaks: Sequence[int] = (),
    unit: str = "bits",
) -> dict[str, BlockEntropies]:
    """The entropies by each method, up to `longest` or else while no length is undersampled."""
    nats: dict[str, list[float]] = {method: [] for method in methods}
    for method in nats.keys() - FORMULAS.keys():
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(FORMULAS)}")
    distinct: list[int] = []
    undersampled: list[bool] = []
    lengths = islice(word_counts(codes, alphabet_size, breaks), longest or LONGEST_UNASKED)
    for length, words in enumerate(lengths, 1):
        thin = len(words.counts) * VISITS_A_WORD > words.counts.sum()
        if thin and longest is None and length > 1:
            break
        distinct.append(len(words.counts))
        undersampled.append(thin)
        for method, values in nats.items():
            values.append(FORMULAS[method](words, length, alphabet_size))
    n, results = np.arange(1, len(distinct) + 1), {}
    for method, values in nats.items():
        scaled = np.array(values) / nats_in(unit)
        whole = scaled.cumsum() if method == "eq10" else scaled
        results[method] = BlockEntropies(
            method,
            unit,
            n,
            whole,
            np.diff(whole, prepend=0),
            *map(np.array, (distinct, undersampled)),
        )
    return results


def frequency_nats(counts: np.ndarray) -> float:
    """The entropy of the shares of `counts`, with no correction."""
    shares = counts[counts > 0] / counts.sum()
    return float(shares @ np.log(1 / shares))
