"""From units of text to trained tables: index, take a census, and fit the two networks."""

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from codec._models.counts.census import take_census
from codec._models.counts.corpus import pieces_of
from codec._models.counts.indexing import (
    TALLIES,
    TOKENS,
    Advance,
    Fitted,
    engine,
    indexed,
    listings_of,
)

_MOST_SAMPLED = 24 << 20  # Codes from which the lexicons are made and the networks learn.
_MOST_PRACTICE = 3 << 20  # Of those, the ones that the network of counts needs.
_LEAST_PRACTICE = 1 << 14  # A shorter text is gone through up to `_MOST_ROUNDS` times.
_MOST_ROUNDS = 3
_LEAST_RECURRENT = 1 << 15  # Codes. On fewer, vectors gain nothing.
_LEAST_GAIN = 0.003  # Of the bits, for which vectors are worth their time and room.
_MOST_HELD_OUT = 200_000
_BATCH = 1 << 14  # Codes between two reports of progress.
# The time that a code takes in each stage, for the progress bar.
_INDEXING, _CENSUS, _PRACTICE, _OFFSETS, _TEACHING = 2, 2, 8, 4, 5

_NETWORK_RATE, _VERDICT_RATE = 0.1, 0.04
# A left-out place still has its neighbours in the counts, and new text has not. So the verdict's
# three weights are moved away from the counts by this much, in 1024ths.
_CAUTION = -120, 40, 60


def fit(
    units: list[bytes], lines: bool, script: int, effort: int, most_sampled: int, advance: Advance
) -> Fitted:
    """Empties `units`, for the sake of memory."""
    size, pieces = sum(map(len, units)), pieces_of(units, min(most_sampled, _MOST_SAMPLED))
    sampled = sum(len(codes) for _, codes, _ in pieces)
    passes = _passes(sampled, effort)
    rounds = min(_MOST_ROUNDS, -(-_LEAST_PRACTICE // max(sampled, 1)))
    costs = [_INDEXING * size, _CENSUS * sampled, _PRACTICE * rounds * min(sampled, _MOST_PRACTICE)]
    costs.append(sampled * (_OFFSETS + _TEACHING * passes) * (passes > 0))
    stages = [partial(_tell, advance, cost / max(1, sum(costs))) for cost in costs]

    fitted = indexed(units, lines, script, stages[0])
    sample = engine().Excerpts(fitted.tables, pieces)
    del pieces
    lexicons, uses, least = take_census(sample, passes > 0, stages[1])
    fitted.take_lexicons(listings_of(lexicons))
    practice = engine().Practice(sample, least[:TALLIES])
    practised = _piece_at(sample, _MOST_PRACTICE)
    for start, stop, done in _batches(sample, 0, practised, rounds, stages[2]):
        practice.run(engine().FIT_NETWORK, start, stop, _NETWORK_RATE * (1.02 - done))
    _round_weights(fitted)
    if passes:
        _fit_recurrent(fitted, sample, practice, uses, passes, stages[3])
    return fitted


def _tell(advance: Advance, share: float, fraction: float) -> None:
    advance(share * fraction)


def _passes(sampled: int, effort: int) -> int:
    """A long text needs fewer, since its words come up more often in each."""
    if sampled < _LEAST_RECURRENT:
        return 0
    return -(-effort * (7 - sum(sampled >> bits > 0 for bits in (21, 22, 23, 24))) // 2)


def _piece_at(sample: Any, codes: int) -> int:
    """The first piece that starts there or later."""
    return bisect_left(range(sample.count), codes, key=sample.start_of)


def _batches(
    sample: Any, first: int, end: int, rounds: int, advance: Advance
) -> Iterator[tuple[int, int, float]]:
    """Ranges of pieces, each with the fraction of all rounds that is done by its middle."""
    origin, size = sample.start_of(first), sample.start_of(end) - sample.start_of(first)
    for finished in range(rounds):
        start = first
        while start < end:
            before = sample.start_of(start)
            stop = min(end, _piece_at(sample, before + min(_BATCH, size // 32 + 1)))
            length = sample.start_of(stop) - before
            yield start, stop, (finished + (before - origin + length / 2) / size) / rounds
            advance(length / size / rounds)
            start = stop


def _fit_recurrent(
    fitted: Fitted, sample: Any, practice: Any, uses: list[array], passes: int, advance: Advance
) -> None:
    """Keeps the network only if it helps on the pieces that it was not shown."""
    sampled = sample.start_of(sample.count)
    taught = _piece_at(sample, sampled - min(sampled // 32, _MOST_HELD_OUT))
    share = _OFFSETS / (_OFFSETS + _TEACHING * passes)
    for start, stop, _ in _batches(sample, 0, taught, 1, partial(_tell, advance, share)):
        practice.run(engine().NOTE_OFFSETS, start, stop, 0)
    offsets = memoryview(practice.offsets).cast("b")
    teacher = engine().Teacher(sample, offsets, sum(uses, array("I")), len(uses[TOKENS]))
    for start, stop, done in _batches(
        sample, 0, taught, passes, partial(_tell, advance, 1 - share)
    ):
        teacher.run(start, stop, 1.02 - done)
    fitted.take_vectors(teacher.rounded())
    for start, stop, done in _batches(sample, taught, sample.count, 2, lambda _: None):
        practice.run(engine().FIT_VERDICT, start, stop, _VERDICT_RATE * (1.02 - done))
    weights = fitted.tables.weight_changes()
    for row, (lane, change) in product(engine().SUPPORT_ROWS, enumerate(_CAUTION)):
        weights[engine().ALL_LANES * row + lane] += change
    fitted.tables.load_weights(weights)
    by_counts, by_both = practice.losses
    if by_both >= (1 - _LEAST_GAIN) * by_counts:
        fitted.take_vectors(b"")
        fitted.take_lexicons(
            listings_of(fitted.lexicons[:TALLIES] + [b""] * (TOKENS + 1 - TALLIES))
        )


def _round_weights(fitted: Fitted) -> None:
    """As a file holds them."""
    fitted.tables.load_weights(fitted.tables.weight_changes())
