"""Text drawn from a model, in pieces, so that it can be shown as it comes."""

import math
import operator
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from codec._errors import InputError
from codec._language.cursor import Cursor, at_least
from codec._language.kinds import BYTES
from codec._language.sampler import Sampler

_FIRST_BATCH = 16  # Batches double, so that an early stop wastes little.
_LARGEST_BATCH = 1 << 13


@dataclass(frozen=True)
class Sampling:
    """How to draw: `top_k` cuts first, then `temperature` reshapes, then `top_p` cuts."""

    temperature: float = 1.0
    top_k: int | None = None
    top_p: float | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.temperature < math.inf:
            raise ValueError(f"temperature must be finite and at least 0, not {self.temperature}")
        if self.top_k is not None:
            at_least(1, "top_k", self.top_k)
        if self.top_p is not None and not 0 < self.top_p <= 1:
            raise ValueError(f"top_p must be above 0 and at most 1, not {self.top_p}")


def generate(cursor: Cursor, length: int, sampling: Sampling, stop: Any = None) -> Iterator[Any]:
    """Pieces of text that hold `length` symbols in all, or end just before the text `stop`."""
    kind = cursor._state.kind
    pieces = _pieces(cursor, at_least(0, "length", length), sampling)
    if stop is None:
        return pieces
    if kind is BYTES:
        stop = kind.split(stop)
    elif not isinstance(stop, str):
        raise TypeError(f"stop must be a str, not {type(stop).__name__}")
    if not stop:
        raise ValueError("stop must not be empty")
    return _until(pieces, stop, kind.separator)


def _pieces(cursor: Cursor, length: int, sampling: Sampling) -> Iterator[Any]:
    kind = cursor._state.kind
    seeds = random.Random(None if sampling.seed is None else str(operator.index(sampling.seed)))
    batch, done = _FIRST_BATCH, 0
    random_state = seeds.getrandbits(64)
    while done < length:
        with cursor._state.lock:
            sampler = _sampler(cursor, sampling, random_state, length - done)
            symbols = sampler.take(min(batch, length - done))
            random_state = sampler.random_state
            text = kind.join(symbols)
            cursor._moved(sampler, kind.spell(symbols if kind.separator else text))
        if not symbols:
            return
        yield kind.separator + text if done and kind.separator else text
        done += len(symbols)
        batch = min(2 * batch, _LARGEST_BATCH)


def _sampler(cursor: Cursor, sampling: Sampling, random_state: int, room: int) -> Sampler:
    state = cursor._state
    if not state.known:
        raise InputError("the model knows no symbols yet; train it first")
    sampler = Sampler(state.learner.predictor, state.trie, cursor._walk().position())
    top_k = min(sampling.top_k or len(state.known), len(state.known))
    sampler.configure(sampling.temperature, top_k, sampling.top_p or 1.0, random_state)
    if state.reading.utf8:
        sampler.keep_to_utf8(cursor._recent[-3:], min(room, 2 * _LARGEST_BATCH))
    return sampler


def _until(pieces: Iterable[Any], stop: Any, separator: str) -> Iterator[Any]:
    """Holds back whatever may yet turn out to begin `stop`, and the separator before it."""
    held = stop[:0]
    for piece in pieces:
        held += piece
        before, found, _ = held.partition(stop)
        if found:
            yield before.removesuffix(separator) if separator else before
            return
        yield held[: -len(stop)]
        held = held[-len(stop) :]
    yield held
