"""Scores a stream of text, part by part."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codec._language.backends.contract import Adaptive, Backend, Position
from codec._language.text.kinds import SplitText
from codec._language.text.parts import TextPart, split_parts

Bits = NDArray[np.float64]


class ScoredPart(NamedTuple):
    """Some symbols of a stream, with their scores.

    - `symbols`, `surprisal`: the symbols, and an array with the bits of each.
    - `starts`: whether they start a sequence.
    - `unseen`: how many of them never occurred in training.
    """

    symbols: SplitText
    surprisal: Bits
    starts: bool
    unseen: int


def starting_positions(
    backend: Backend, adaptive: bool
) -> AbstractContextManager[Iterator[Position]]:
    if not adaptive:
        return nullcontext(iter(backend.position, None))
    if not isinstance(backend, Adaptive):
        raise ValueError(f"{backend.spec.name} does not learn, so it has no adaptive score")
    return backend.adaptive_positions()


def score_parts(
    backend: Backend, parts: Iterable[TextPart], adaptive: bool, context: SplitText = ()
) -> Iterator[ScoredPart]:
    """Each sequence follows `context`. Only the first part of a sequence may be empty."""
    position = None
    with starting_positions(backend, adaptive) as positions:
        for symbols, starts in split_parts(backend, parts, bool(context)):
            with backend.read_lock():
                if starts or position is None:
                    position, starts = next(positions), True
                    if context:
                        position.advance(context)
                symbols = position.continuing(symbols)
                surprisal = position.advance(symbols, measure=True)
                new = {symbol for symbol in set(symbols) if symbol not in backend.known}
            if starts or symbols:
                # In a string, a search for each of a few is quicker than a lookup per symbol.
                few = len(new) < (2 if isinstance(symbols, list) else 50)
                unseen = sum(map(symbols.count, new) if few else map(new.__contains__, symbols))
                yield ScoredPart(symbols, surprisal, starts, unseen)
