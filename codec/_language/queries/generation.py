"""Text drawn from a model, in pieces, so that it can be shown as it comes."""

import operator
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from codec._language.arguments import at_least
from codec._language.queries.cursor import Cursor
from codec._language.sampling.options import Sampling
from codec._language.text.kinds import END, SymbolKind
from codec._util.errors import InputError

_FIRST_BATCH = 16  # Batches double, so that an early stop wastes little.
_LARGEST_BATCH = 1 << 13


def generate(cursor: Cursor, length: int, sampling: Sampling, stop: Any = None) -> Iterator[Any]:
    """Pieces of text that hold `length` symbols in all, or end just before END or a `stop`."""
    kind = cursor._backend.kind
    batches, stops = _batches(cursor, at_least(0, "length", length), sampling), _stops(kind, stop)
    if kind.separator:
        return _joined(kind, _until(batches, stops))
    return filter(None, _until(kind.joined(batches), stops))


def _stops(kind: SymbolKind, stop: Any) -> list[Any]:
    """Each stop as text, or as a list of words."""
    several = isinstance(stop, Iterable) and not isinstance(stop, str | bytes | bytearray)
    stops = [] if stop is None else list(stop) if several else [stop]
    if kind.name == "bytes":
        if stops and not any(isinstance(each, Iterable) for each in stops):
            stops = [stops]  # A list of numbers is one text.
        stops = list(map(kind.split, stops))
    elif others := [each for each in stops if not isinstance(each, str)]:
        raise TypeError(f"stop must be a str or a list of them, not {type(others[0]).__name__}")
    if not all(stops):
        raise ValueError("stop must not be empty")
    # White space alone holds no word. Of that, only the blank between two words can come up.
    return [kind.split(each) or [each] for each in stops] if kind.separator else stops


def _batches(cursor: Cursor, length: int, sampling: Sampling) -> Iterator[list[Any]]:
    backend = cursor._backend
    seeds = random.Random(None if sampling.seed is None else str(operator.index(sampling.seed)))
    batch, seed = _FIRST_BATCH, seeds.getrandbits(64)
    while length:
        with backend.read_lock():
            if not backend.known:
                raise InputError("the model knows no symbols yet; train it first")
            opening = cursor._position.opening
            symbols, seed = cursor._position.draw(min(batch, length), length, sampling, seed)
        if opening and symbols and symbols[0] is not END:
            symbols[0] = backend.kind.trim_opening(symbols[0])
        if not symbols or symbols[-1] is END:
            yield symbols[:-1]
            return
        yield symbols
        length -= len(symbols)
        batch = min(2 * batch, _LARGEST_BATCH)


def _joined(kind: SymbolKind, batches: Iterable[list[Any]]) -> Iterator[str]:
    for index, words in enumerate(filter(None, batches)):
        yield kind.separator * bool(index) + kind.join(words)


def _until(pieces: Iterable[Any], stops: list[Any]) -> Iterator[Any]:
    """Ends before the stop that is complete first, and holds back what may yet begin one."""
    if not stops:
        yield from pieces
        return
    if isinstance(stops[0], list) and [" "] in stops:
        yield next(iter(pieces), [])[:1]
        return
    held, longest = stops[0][:0], max(map(len, stops))
    for piece in pieces:
        held += piece
        found = [(at + len(stop), at) for stop in stops if (at := _find(held, stop)) >= 0]
        if found:
            yield held[: min(found)[1]]
            return
        yield held[:-longest]
        held = held[-longest:]
    yield held


def _find(text: Sequence[Any], stop: Any) -> int:
    if isinstance(text, str | bytes):
        return text.find(stop)
    return next((at for at in range(len(text)) if text[at : at + len(stop)] == stop), -1)
