"""How surprising a text is to a model."""

import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codec._language.backing import Adapting, Backing, TextPlace
from codec._language.kinds import SplitText
from codec._language.texts import TextPart, split_parts
from codec._language.words import scored_words
from codec._util.errors import InputError

Bits = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Score:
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
    _parts: tuple["ScoredPart", ...] = field(default=(), kw_only=True)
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

    def __repr__(self) -> str:
        return (
            f"<Score {self.rate:.4f} bits per symbol, perplexity {self.perplexity:.5g}, "
            f"{self.mode}, {self.length} symbols, {self.unseen} unseen>"
        )


class ScoredPart(NamedTuple):
    """Some symbols of a stream, from `Model.score_stream`.

    - `symbols`, `surprisal`: the symbols, and an array with the bits of each.
    - `starts`: whether they start a sequence.
    - `unseen`: how many of them never occurred in training.
    """

    symbols: SplitText
    surprisal: Bits
    starts: bool
    unseen: int


def starting_places(
    backing: Backing, adaptive: bool
) -> AbstractContextManager[Iterator[TextPlace]]:
    if not adaptive:
        return nullcontext(iter(backing.place, None))
    if not isinstance(backing, Adapting):
        raise ValueError(f"{backing.spec.name} does not learn, so it has no adaptive score")
    return backing.apprentice()


def score_parts(
    backing: Backing, parts: Iterable[TextPart], adaptive: bool, context: SplitText = ()
) -> Iterator[ScoredPart]:
    """Each sequence follows `context`. Only the first part of a sequence may be empty."""
    place = None
    with starting_places(backing, adaptive) as places:
        for symbols, starts in split_parts(backing, parts, bool(context)):
            with backing.steady():
                if starts or place is None:
                    place, starts = next(places), True
                    if context:
                        place.advance(context)
                symbols = place.continuing(symbols)
                surprisal = place.advance(symbols, measure=True)
                new = {symbol for symbol in set(symbols) if symbol not in backing.known}
            if starts or symbols:
                # In a string, a search for each of a few is quicker than a lookup per symbol.
                few = len(new) < (2 if isinstance(symbols, list) else 50)
                unseen = sum(map(symbols.count, new) if few else map(new.__contains__, symbols))
                yield ScoredPart(symbols, surprisal, starts, unseen)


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
