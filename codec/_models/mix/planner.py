"""Chooses a block's plan: a run for each part of its content. Any of this may change."""

from math import ceil

from codec._content.classifier import is_mostly_printable
from codec._content.numbered import bases_first, word_separator
from codec._content.splitting import WINDOW, Splitter
from codec._content.statistics import byte_counts
from codec._content.types import Content, ContentType
from codec._models.mix.binarisation import HALVES, Binarisation, binarisation_for
from codec._models.mix.config.context_set import Kind
from codec._models.mix.plan import Run

_KINDS = {
    ContentType.PROSE: Kind.PROSE,
    ContentType.SCRIPT: Kind.SCRIPT,
    ContentType.SOURCE: Kind.MARKUP,
    ContentType.LOG: Kind.LOG,
    ContentType.TABLE: Kind.TABLE,
    ContentType.UTF16: Kind.UTF16,
    ContentType.DNA: Kind.DNA,
    ContentType.RECORDS: Kind.RECORDS,
    ContentType.NUMBERS: Kind.NUMBERS,
    ContentType.X86: Kind.X86,
    ContentType.BINARY: Kind.GENERAL,
    ContentType.NOISE: Kind.NOISE,
}
_SECOND_EDITION = 1
_SHORTEST_ADAPTED = 1 << 16  # Below this, listing the common bytes costs more than it gains.
_LAST_ADAPTED_LEVEL = 7  # Listing them saves a third of the time, and costs 0.7% in size.
_LAST_FAST_LEVEL = 4  # Up to here they are listed for all kinds, though some lose 2%.
# Prose of these lengths gains up to 5% by a binarisation, which stands in for the low orders.
_SHORT_TEXT = range(500, 1 << 15)
_BYTES_PER_STREAM = 1 << 18  # A shorter block's tables fit in the caches, with no wait to hide.
# By level: the streams of a long block. Each hides more of the wait for memory, and costs up to 1%.
_STREAMS = (4, 4, 4, 4, 3, 3, 2, 2, 1)
# The kinds that gain most from a binarisation adapted to their bytes.
ADAPTED_KINDS = {
    Kind.PROSE,
    Kind.SCRIPT,
    Kind.MARKUP,
    Kind.LOG,
    Kind.TABLE,
    Kind.UTF16,
    Kind.BINARY,
    Kind.X86,
}


def interleaved(run: Run, streams: int) -> Run:
    """`run` in slices: short for text and code, but long for rows, which restart badly."""
    if run.length < WINDOW:
        return run
    has_rows = run.kind in (Kind.LOG, Kind.TABLE)
    rounds = 1 if has_rows else max(1, run.length // (streams * WINDOW))
    unit = run.parameter if run.kind in (Kind.RECORDS, Kind.NUMBERS) else 2
    slice_length = unit * ceil(run.length / (streams * rounds * unit))
    return run._replace(slice_length=slice_length, streams=streams)


def for_separate_sequences(run: Run) -> Run:
    """`run` for a block with breaks."""
    if run.kind in (Kind.RECORDS, Kind.NUMBERS):  # They would look across them.
        run = run._replace(kind=Kind.BINARY, parameter=0)
    return run._replace(separate=True)


def _bases_run(data: bytes) -> Run:
    """DNA as text. The parameter is the number of direct bytes that are bases."""
    counts = byte_counts(data)
    bases = b"ACGU" if counts[ord("U")] > counts[ord("T")] else b"ACGT"
    bases += b"acgu" if counts[ord("u")] > counts[ord("t")] else b"acgt"
    return Run(
        len(data),
        Kind.DNA,
        len(bases),
        Binarisation(12, bases + b"\n\rNn"),
        edition=_SECOND_EDITION,
    )


class Planner:
    """Plans the blocks of one segment in turn."""

    def __init__(self, level: int) -> None:
        self._level = level
        self._binarisations: list[Binarisation] = []
        self._splitter = Splitter()
        self._separator: int | None = None
        self._has_begun = False

    def runs(self, block: bytes) -> list[Run]:
        parts = self._splitter.parts(block)
        is_short_text = not self._has_begun and len(block) in _SHORT_TEXT
        self._has_begun = True
        is_prose = all(part.content.type == ContentType.PROSE for part in parts)
        if is_short_text and is_prose and self._level <= _LAST_ADAPTED_LEVEL:
            binarisation = binarisation_for(byte_counts(block))
            return [Run(len(block), Kind.PROSE, 0, binarisation, edition=_SECOND_EDITION)]
        return [self._run(block[start:stop], content, len(block)) for start, stop, content in parts]

    def _run(self, data: bytes, content: Content, block_length: int) -> Run:
        kind = _KINDS[content.type]
        if kind == Kind.DNA:
            return _bases_run(data)
        # Long binary runs that are mostly strings, as in a database, have their own context set.
        is_long_binary = kind == Kind.GENERAL and len(data) > 4 * WINDOW
        if is_long_binary and is_mostly_printable(byte_counts(data)):
            kind = Kind.BINARY
        binarisation = self._binarisation(kind, data, block_length)
        return Run(len(data), kind, content.parameter, binarisation, edition=_SECOND_EDITION)

    def interleaved_runs(self, block: bytes) -> list[Run]:
        """`runs`, interleaved where the time saved is worth it."""
        runs = self.runs(block)
        streams = min(_STREAMS[self._level - 1], 1 + len(block) // _BYTES_PER_STREAM)
        return runs if streams == 1 else [interleaved(run, streams) for run in runs]

    def numbered_run(self, block: bytes, alphabet_size: int) -> Run:
        """One run for symbols that are numbered from 0 rather than being bytes."""
        if alphabet_size in (4, 5):  # It may be DNA.
            if not self._binarisations:
                self._binarisations.append(
                    Binarisation(alphabet_size, bases_first(block, alphabet_size))
                )
            return Run(len(block), Kind.FEW, 4, self._binarisations[0], edition=_SECOND_EDITION)
        if alphabet_size <= 15:
            return Run(
                len(block), Kind.FEW, 0, Binarisation(alphabet_size, bytes(range(alphabet_size)))
            )
        if self._separator is None:
            self._separator = word_separator(block)
        return Run(len(block), Kind.NUMBERED, self._separator)

    def _binarisation(self, kind: Kind, data: bytes, block_length: int) -> Binarisation:
        """A new one starts its statistics afresh, so an earlier one wins unless much slower."""
        if self._level > (_LAST_ADAPTED_LEVEL if kind in ADAPTED_KINDS else _LAST_FAST_LEVEL):
            return HALVES
        if not self._binarisations and block_length < _SHORTEST_ADAPTED:
            return HALVES
        counts = byte_counts(data)
        best = binarisation_for(counts)
        most_steps = min(1.25 * best.steps(counts), HALVES.steps(counts))
        for earlier in self._binarisations:
            if earlier.steps(counts) <= most_steps:
                return earlier
        if best.steps(counts) > 0.9 * HALVES.steps(counts):
            best = HALVES
        self._binarisations.append(best)
        return best
