"""How surprising a text is to a model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from codec._language.queries.scoring import Bits, ScoredPart
from codec._language.queries.words import scored_words
from codec._util.errors import InputError
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Score(Result):
    """The result of `Model.score`."""

    length: int
    """The number of symbols."""
    bits: float
    """The sum of -log2 p."""
    unseen: int
    """How many of the symbols never occurred in training."""
    adaptive: bool
    """Whether a copy of the model learned from the text as it went; else it was frozen."""
    surprisal: Bits = field(default_factory=lambda: np.zeros(0))
    """Each symbol's -log2 p, in bits."""
    sequences: tuple["Score", ...] = ()
    """The score of each member of a `Sequences`, or of each line if the model keeps lines apart."""
    _parts: tuple[ScoredPart, ...] = field(default=(), kw_only=True)
    _of_words: bool = field(default=False, kw_only=True)

    def by_word(self) -> list[tuple[Any, float]]:
        """Each word, which is what lies between white space, with its bits. They add up to `bits`.

        A word pays for the white space before it. A token that spans several words is shared
        among them by its bytes, and `codec.END` is listed as a word of its own.
        """
        return list(scored_words(self._parts, self._of_words))

    @property
    def rate(self) -> float:
        """Bits per symbol. An empty member of a `Sequences` has nan."""
        return self.bits / self.length if self.length else math.nan

    @property
    def perplexity(self) -> float:
        """2 ** rate: the number of equally likely choices that would be as hard."""
        return math.inf if self.rate >= 1024 else 2**self.rate

    @property
    def mode(self) -> str:
        """`adaptive` as a word: "adaptive" or "frozen"."""
        return "adaptive" if self.adaptive else "frozen"

    def _rows(self) -> list[dict[str, Any]]:
        names = "rate", "perplexity", "bits", "length", "unseen", "mode"
        return [{name: getattr(it, name) for name in names} for it in self.sequences or [self]]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the surprisal along the text, as the means of at most 200 stretches."""
        axes, count = axes_or_new(ax), len(self.surprisal)
        edges = np.linspace(0, count, min(count, 200) + 1).astype(np.int64)
        sums = np.append(0, self.surprisal.cumsum(dtype=np.float64))
        axes.stairs(np.diff(sums[edges]) / np.diff(edges), edges)
        axes.set(xlabel="position, in symbols", ylabel="bits per symbol")
        return axes

    def __repr__(self) -> str:
        return (
            f"<Score {self.rate:.4f} bits per symbol, perplexity {self.perplexity:.5g}, "
            f"{self.mode}, {self.length} symbols, {self.unseen} unseen>"
        )


def total(parts: Iterable[ScoredPart], adaptive: bool, separate: bool, of_words: bool) -> Score:
    """Adds up the parts, and if they are `separate`, those of each sequence too."""
    kept = tuple(parts)
    bounds = list(accumulate((len(part.symbols) for part in kept), initial=0))
    if not bounds[-1]:
        raise InputError("there are no symbols to score")
    surprisal = np.concatenate([part.surprisal for part in kept])

    def score(first: int, end: int, *sequences: Score) -> Score:
        bits, own = surprisal[bounds[first] : bounds[end]], kept[first:end]
        figures = len(bits), float(bits.sum()), sum(part.unseen for part in own), adaptive
        return Score(*figures, bits, sequences, _parts=own, _of_words=of_words)

    firsts = [index for index, part in enumerate(kept) if part.starts]
    return score(0, len(kept), *(map(score, firsts, [*firsts[1:], len(kept)]) if separate else ()))
