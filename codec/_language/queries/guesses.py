"""What a model expected at each position in a text, as in the paper's Table II."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from codec._language.backends.contract import Backend, Ranking
from codec._language.queries.scoring import ScoredPart, starting_positions

ALTERNATIVES = 5


class Guess(NamedTuple):
    symbol: Any
    bits: float
    known: bool
    starts: bool  # Whether the symbol starts a sequence.
    likeliest: Ranking


def guesses(
    backend: Backend, parts: Iterable[ScoredPart], adaptive: bool, context: Any = ()
) -> Iterator[Guess]:
    """Goes through text that has been scored, in the same mode, for the likeliest symbols."""
    with starting_positions(backend, adaptive) as positions, backend.read_lock():
        for symbols, surprisal, starts, _ in parts:
            if starts:
                position = next(positions)
                position.advance(context)
            for index, bits in enumerate(surprisal.tolist()):
                symbol = symbols[index]
                likeliest = position.likeliest(ALTERNATIVES)
                yield Guess(symbol, bits, symbol in backend.known, starts, likeliest)
                position.advance(symbols[index : index + 1])
                starts = False
