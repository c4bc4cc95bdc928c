"""Chooses a block's plan: a run for each part of its content. Any of this may change."""

from math import ceil

from codec._content.classifier import is_mostly_printable
from codec._content.numbered import bases_first, word_separator
from codec._content.splitting import WINDOW, Splitter
from codec._content.statistics import byte_counts
from codec._content.types import Content, ContentType
from codec._models.mix.menus import ContentKind
from codec._models.mix.plan import Run
from codec._models.mix.spelling import PLAIN, Spelling, spelling_for

_KINDS = {
    ContentType.PROSE: ContentKind.PROSE,
    ContentType.SCRIPT: ContentKind.SCRIPT,
    ContentType.SOURCE: ContentKind.MARKUP,
    ContentType.LOG: ContentKind.LOG,
    ContentType.TABLE: ContentKind.TABLE,
    ContentType.UTF16: ContentKind.UTF16,
    ContentType.DNA: ContentKind.DNA,
    ContentType.RECORDS: ContentKind.RECORDS,
    ContentType.NUMBERS: ContentKind.NUMBERS,
    ContentType.X86: ContentKind.X86,
    ContentType.BINARY: ContentKind.GENERAL,
    ContentType.NOISE: ContentKind.NOISE,
}
_SECOND_EDITION = 1
_SHORTEST_RESPELT = 1 << 16  # Below this a spelling costs more bytes than its speed is worth.
_LAST_RESPELT_LEVEL = 7  # A spelling saves a third of the time and costs about 0.7% in size.
_LAST_HASTY_LEVEL = 4  # Up to here all kinds are respelt, though some save less and lose 2%.
# Prose of these lengths gains up to 5% by a spelling, which stands in for the low orders.
_SHORT_TEXT = range(500, 1 << 15)
_BYTES_PER_STRAND = 1 << 18  # The tables of a shorter block fit in the caches, and nobody waits.
# By level: the strands of a long block. Each hides more of the wait for memory, and costs up to 1%.
_STRANDS = (4, 4, 4, 4, 3, 3, 2, 2, 1)
RESPELT = {
    ContentKind.PROSE,
    ContentKind.SCRIPT,
    ContentKind.MARKUP,
    ContentKind.LOG,
    ContentKind.TABLE,
    ContentKind.UTF16,
    ContentKind.BINARY,
    ContentKind.X86,
}


def woven(run: Run, strands: int) -> Run:
    """Text and code gain from keeping the strands close, and rows from seldom starting anew."""
    if run.length < WINDOW:
        return run
    has_rows = run.kind in (ContentKind.LOG, ContentKind.TABLE)
    rounds = 1 if has_rows else max(1, run.length // (strands * WINDOW))
    unit = run.parameter if run.kind in (ContentKind.RECORDS, ContentKind.NUMBERS) else 2
    stretch = unit * ceil(run.length / (strands * rounds * unit))
    return run._replace(stretch=stretch, strands=strands)


def kept_apart(run: Run) -> Run:
    """`run` for a block with breaks."""
    if run.kind in (ContentKind.RECORDS, ContentKind.NUMBERS):  # They would look across them.
        run = run._replace(kind=ContentKind.BINARY, parameter=0)
    return run._replace(separate=True)


def _bases_run(data: bytes) -> Run:
    """DNA as text. The parameter is the number of direct bytes that are bases."""
    counts = byte_counts(data)
    bases = b"ACGU" if counts[ord("U")] > counts[ord("T")] else b"ACGT"
    bases += b"acgu" if counts[ord("u")] > counts[ord("t")] else b"acgt"
    return Run(
        len(data), ContentKind.DNA, 8, Spelling(12, bases + b"\n\rNn"), edition=_SECOND_EDITION
    )


class Planner:
    """Plans the blocks of one segment in turn."""

    def __init__(self, level: int) -> None:
        self._level = level
        self._spellings: list[Spelling] = []
        self._splitter = Splitter()
        self._separator: int | None = None
        self._has_begun = False

    def runs(self, block: bytes) -> list[Run]:
        parts = self._splitter.parts(block)
        is_short_text = not self._has_begun and len(block) in _SHORT_TEXT
        self._has_begun = True
        is_prose = all(part.content.type == ContentType.PROSE for part in parts)
        if is_short_text and is_prose and self._level <= _LAST_RESPELT_LEVEL:
            spelling = spelling_for(byte_counts(block))
            return [Run(len(block), ContentKind.PROSE, 0, spelling, edition=_SECOND_EDITION)]
        return [self._run(block[start:stop], content, len(block)) for start, stop, content in parts]

    def _run(self, data: bytes, content: Content, block_length: int) -> Run:
        kind = _KINDS[content.type]
        if kind == ContentKind.DNA:
            return _bases_run(data)
        # Long binary runs that are mostly strings, as a database is, have a menu of their own.
        is_long_binary = kind == ContentKind.GENERAL and len(data) > 4 * WINDOW
        if is_long_binary and is_mostly_printable(byte_counts(data)):
            kind = ContentKind.BINARY
        spelling = self._spelling(kind, data, block_length)
        return Run(len(data), kind, content.parameter, spelling, edition=_SECOND_EDITION)

    def woven_runs(self, block: bytes) -> list[Run]:
        """`runs`, woven where the time saved is worth it."""
        runs = self.runs(block)
        strands = min(_STRANDS[self._level - 1], 1 + len(block) // _BYTES_PER_STRAND)
        return runs if strands == 1 else [woven(run, strands) for run in runs]

    def numbered_run(self, block: bytes, alphabet_size: int) -> Run:
        """One run for symbols that are numbered from 0 rather than being bytes."""
        if alphabet_size in (4, 5):  # It may be DNA.
            if not self._spellings:
                self._spellings.append(Spelling(alphabet_size, bases_first(block, alphabet_size)))
            return Run(len(block), ContentKind.FEW, 4, self._spellings[0], edition=_SECOND_EDITION)
        if alphabet_size <= 15:
            return Run(
                len(block), ContentKind.FEW, 0, Spelling(alphabet_size, bytes(range(alphabet_size)))
            )
        if self._separator is None:
            self._separator = word_separator(block)
        return Run(len(block), ContentKind.NUMBERED, self._separator)

    def _spelling(self, kind: ContentKind, data: bytes, block_length: int) -> Spelling:
        """A spelling starts its statistics afresh, so an earlier one wins unless much slower."""
        if self._level > (_LAST_RESPELT_LEVEL if kind in RESPELT else _LAST_HASTY_LEVEL):
            return PLAIN
        if not self._spellings and block_length < _SHORTEST_RESPELT:
            return PLAIN
        counts = byte_counts(data)
        best = spelling_for(counts)
        bearable = min(1.25 * best.steps(counts), PLAIN.steps(counts))
        for earlier in self._spellings:
            if earlier.steps(counts) <= bearable:
                return earlier
        if best.steps(counts) > 0.9 * PLAIN.steps(counts):
            best = PLAIN
        self._spellings.append(best)
        return best
