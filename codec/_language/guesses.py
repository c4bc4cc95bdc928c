"""What a model expected at each place in a text, as in the paper's Table II."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import Any, NamedTuple

from codec._language.score import Scored
from codec._language.state import State
from codec._language.walk import Walk

ALTERNATIVES = 5


class Guess(NamedTuple):
    symbol: Any
    bits: float
    known: bool
    starts: bool  # Whether the symbol starts a sequence.
    likeliest: list[tuple[Any, float]]


def guesses(state: State, parts: Iterable[Scored], adaptive: bool) -> Iterator[Guess]:
    """Goes through text that has been scored, in the same mode, for the likeliest symbols."""
    with state.lend() if adaptive else nullcontext() as lent, state.lock:
        learner = lent or state.learner
        for symbols, surprisal, starts in parts:
            if starts:
                walk = Walk(learner.predictor, state.trie, None)
            for symbol, bits in zip(symbols, surprisal.tolist(), strict=True):
                likeliest = walk.likeliest(ALTERNATIVES)
                yield Guess(symbol, bits, symbol in state.known, starts, likeliest)
                codes = learner.spell(symbol)
                walk.advance(codes)
                if adaptive:
                    learner.predictor.learn(codes, breaks=[0] if starts else [])
                starts = False
