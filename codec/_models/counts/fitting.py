"""The order of training: index the text, select its common contexts, and fit the networks."""

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from codec._models.counts.fitted import (
    COUNT_TABLES,
    TOKEN_TABLE,
    Fitted,
    ReportFraction,
    engine,
    packed_tables_of,
)
from codec._models.counts.indexing import indexed
from codec._models.counts.selection import select_contexts
from codec._models.counts.units import pieces_of

_MOST_SAMPLED = 24 << 20  # Codes from which the context tables are made and the networks learn.
_MOST_FOR_NETWORK = 3 << 20  # Of those, the ones that the network of counts needs.
_LEAST_FOR_NETWORK = 1 << 14  # A shorter text is gone through up to `_MOST_ROUNDS` times.
_MOST_ROUNDS = 3
_LEAST_RECURRENT = 1 << 15  # Codes. On fewer, vectors gain nothing.
_LEAST_GAIN = 0.003  # Of the bits, for which vectors are worth their time and room.
_MOST_HELD_OUT = 200_000  # Codes, of a 32nd of the sample, that fit the mixer.
_BATCH = 1 << 14  # Codes between two reports of progress.
# The time that a code takes in each stage, for the progress bar.
_INDEXING, _SELECTION, _NETWORK, _OFFSETS, _RECURRENT = 2, 2, 8, 4, 5

_NETWORK_RATE, _MIXER_RATE = 0.1, 0.04
_RATE_START = 1.02  # Every learning rate falls in a line from this share of itself, by 1.
# A left-out position still has its neighbours in the counts, and new text has not. So the mixer's
# three weights are moved away from the counts by this much, in 1024ths.
_MIXER_ADJUSTMENT = -120, 40, 60


def fit(
    units: list[bytes],
    lines: bool,
    script: int,
    effort: int,
    most_sampled: int,
    report: ReportFraction,
) -> Fitted:
    """Empties `units`, for the sake of memory."""
    size, pieces = sum(map(len, units)), pieces_of(units, min(most_sampled, _MOST_SAMPLED))
    sampled = sum(len(codes) for _, codes, _ in pieces)
    passes = _passes(sampled, effort)
    rounds = min(_MOST_ROUNDS, -(-_LEAST_FOR_NETWORK // max(sampled, 1)))
    costs = [
        _INDEXING * size,
        _SELECTION * sampled,
        _NETWORK * rounds * min(sampled, _MOST_FOR_NETWORK),
    ]
    costs.append(sampled * (_OFFSETS + _RECURRENT * passes) * (passes > 0))
    stages = [partial(_report_share, report, cost / max(1, sum(costs))) for cost in costs]

    fitted = indexed(units, lines, script, stages[0])
    sample = engine().Sample(fitted.tables, pieces)
    del pieces
    context_tables, uses, least = select_contexts(sample, passes > 0, stages[1])
    fitted.take_context_tables(packed_tables_of(context_tables))
    trainer = engine().NetworkTrainer(sample, least[:COUNT_TABLES])
    network_end = _piece_at(sample, _MOST_FOR_NETWORK)
    for start, stop, done in _batches(sample, 0, network_end, rounds, stages[2]):
        trainer.run(engine().FIT_NETWORK, start, stop, _NETWORK_RATE * (_RATE_START - done))
    _round_weights(fitted)
    if passes:
        _fit_recurrent(fitted, sample, trainer, uses, passes, stages[3])
    return fitted


def _report_share(report: ReportFraction, share: float, fraction: float) -> None:
    report(share * fraction)


def _passes(sampled: int, effort: int) -> int:
    """A long text needs fewer, since its words come up more often in each."""
    if sampled < _LEAST_RECURRENT:
        return 0
    # At the default effort of 2: seven, and one fewer for each doubling from 2 MiB to 16 MiB.
    return -(-effort * (7 - sum(sampled >> bits > 0 for bits in (21, 22, 23, 24))) // 2)


def _piece_at(sample: Any, codes: int) -> int:
    """The first piece that starts there or later."""
    return bisect_left(range(sample.count), codes, key=sample.start_of)


def _batches(
    sample: Any, first: int, end: int, rounds: int, report: ReportFraction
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
            report(length / size / rounds)
            start = stop


def _fit_recurrent(
    fitted: Fitted,
    sample: Any,
    trainer: Any,
    uses: list[array],
    passes: int,
    report: ReportFraction,
) -> None:
    """Keeps the network only if it helps on the pieces that it was not shown."""
    sampled = sample.start_of(sample.count)
    held_out = _piece_at(sample, sampled - min(sampled // 32, _MOST_HELD_OUT))
    share = _OFFSETS / (_OFFSETS + _RECURRENT * passes)
    for start, stop, _ in _batches(sample, 0, held_out, 1, partial(_report_share, report, share)):
        trainer.run(engine().RECORD_OFFSETS, start, stop, 0)
    offsets = memoryview(trainer.offsets).cast("b")
    recurrent = engine().RecurrentTrainer(
        sample, offsets, sum(uses, array("I")), len(uses[TOKEN_TABLE])
    )
    for start, stop, done in _batches(
        sample, 0, held_out, passes, partial(_report_share, report, 1 - share)
    ):
        recurrent.run(start, stop, _RATE_START - done)
    fitted.take_vectors(recurrent.rounded())
    for start, stop, done in _batches(sample, held_out, sample.count, 2, lambda _: None):
        trainer.run(engine().FIT_MIXER, start, stop, _MIXER_RATE * (_RATE_START - done))
    weights = fitted.tables.weight_changes()
    for row, (lane, change) in product(engine().SUPPORT_ROWS, enumerate(_MIXER_ADJUSTMENT)):
        weights[engine().ALL_LANES * row + lane] += change
    fitted.tables.load_weights(weights)
    by_counts, by_both = trainer.losses
    if by_both >= (1 - _LEAST_GAIN) * by_counts:
        fitted.take_vectors(b"")
        fitted.take_context_tables(
            packed_tables_of(
                fitted.context_tables[:COUNT_TABLES] + [b""] * (TOKEN_TABLE + 1 - COUNT_TABLES)
            )
        )


def _round_weights(fitted: Fitted) -> None:
    """As a file holds them."""
    fitted.tables.load_weights(fitted.tables.weight_changes())
