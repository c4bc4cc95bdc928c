"""Cuts a block into runs by content. Only encoders plan, so any of this may change."""

from itertools import groupby, pairwise
from math import ceil

from codec._models.mix.content import Content, classify, is_wordy
from codec._models.mix.editions import EDITIONS
from codec._models.mix.menus import ContentKind
from codec._models.mix.plan import Run
from codec._models.mix.spelling import PLAIN, Spelling, spelling_for
from codec._models.mix.survey import byte_counts, likeliest_stride

_WINDOW = 1 << 14
_SHORTEST_RESPELT = 1 << 16  # Below this a spelling costs more bytes than its speed is worth.
_LAST_RESPELT_LEVEL = 7  # A spelling saves a third of the time and costs about 0.7% in size.
_LAST_HASTY_LEVEL = 4  # Up to here all kinds are respelt, though some save less and lose 2%.
# Prose of these lengths gains up to 5% by a spelling, which stands in for the low orders.
_SHORT_TEXT = range(500, 1 << 15)
_BYTES_PER_STRAND = 1 << 18  # The tables of a shorter block fit in the caches, and nobody waits.
# By level: the strands of a long block. Each hides more of the wait for memory, and costs up to 1%.
_STRANDS = (4, 4, 4, 4, 3, 3, 2, 2, 1)
_BINARY = Content(ContentKind.BINARY)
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
# Kinds that do nearly as well on each other's data, and the windows that a change must last.
_KINDRED = {
    (ContentKind.PROSE, ContentKind.MARKUP, ContentKind.LOG): 12,
    (ContentKind.BINARY, ContentKind.RECORDS, ContentKind.NUMBERS): 3,
}
_FAMILIES = {kind: (family, windows) for family, windows in _KINDRED.items() for kind in family}


def woven(run: Run, strands: int) -> Run:
    """Text and code gain from keeping the strands close, and rows from seldom starting anew."""
    if run.length < _WINDOW:
        return run
    strands = strands if run.edition else 2
    has_rows = run.kind in (ContentKind.LOG, ContentKind.TABLE)
    rounds = 1 if has_rows else max(1, run.length // (strands * _WINDOW))
    unit = run.parameter if run.kind in (ContentKind.RECORDS, ContentKind.NUMBERS) else 2
    stretch = unit * ceil(run.length / (strands * rounds * unit))
    return run._replace(stretch=stretch, strands=strands)


def kept_apart(run: Run) -> Run:
    """`run` for a block with breaks."""
    if run.kind in (ContentKind.RECORDS, ContentKind.NUMBERS):  # They would look across them.
        run = run._replace(kind=ContentKind.BINARY, parameter=0)
    return run._replace(separate=True)


def _contents(windows: list[bytes]) -> list[Content]:
    """Each window's. A binary one that has the stride of another's records is taken for those."""
    contents = [classify(window) for window in windows]
    widths = {content.parameter for content in contents if content.kind == ContentKind.RECORDS}
    for index, window in enumerate(windows):
        width = likeliest_stride(window)[0] if widths and contents[index] == _BINARY else 0
        if width in widths:
            contents[index] = Content(ContentKind.RECORDS, width)
    return contents


def _in_latest_edition(run: Run) -> Run:
    return run._replace(edition=int(run.kind in EDITIONS[1]))


def bases_first(block: bytes, alphabet_size: int) -> bytes:
    """Four or five numbered symbols as A, C, G, T and N, which may have been sorted before T."""
    return bytes([0, 1, 2, 4, 3] if block.count(3) < block.count(4) else range(alphabet_size))


def _bases_run(data: bytes) -> Run:
    """DNA as text. The parameter is the number of direct bytes that are bases."""
    counts = byte_counts(data)
    bases = b"ACGU" if counts[ord("U")] > counts[ord("T")] else b"ACGT"
    bases += b"acgu" if counts[ord("u")] > counts[ord("t")] else b"acgt"
    return Run(len(data), ContentKind.DNA, 8, Spelling(12, bases + b"\n\rNn"), edition=1)


class Planner:
    """Plans the blocks of one segment in turn."""

    def __init__(self, level: int) -> None:
        self._level = level
        self._spellings: list[Spelling] = []
        self._current: dict[tuple[ContentKind, ...], Content] = {}
        self._separator: int | None = None
        self._has_begun = False

    def runs(self, block: bytes) -> list[Run]:
        count = max(1, round(len(block) / _WINDOW))
        edges = [*range(0, count * _WINDOW, _WINDOW), len(block)]
        contents = self._smoothed(_contents([block[start:stop] for start, stop in pairwise(edges)]))
        is_short_text = not self._has_begun and len(block) in _SHORT_TEXT
        self._has_begun = True
        is_prose = set(contents) == {Content(ContentKind.PROSE)}
        if is_short_text and is_prose and self._level <= _LAST_RESPELT_LEVEL:
            spelling = spelling_for(byte_counts(block))
            return [_in_latest_edition(Run(len(block), ContentKind.PROSE, 0, spelling))]
        runs = []
        first = 0
        for content, windows in groupby(contents):
            last = first + len(list(windows))
            data = block[edges[first] : edges[last]]
            if content.kind == ContentKind.DNA:
                runs.append(_bases_run(data))
            else:
                run = Run(len(data), *content)
                # Long runs that are mostly strings, as a database is, have a menu of their own.
                is_long = len(data) > 4 * _WINDOW
                if content == _BINARY and not (is_long and is_wordy(byte_counts(data))):
                    run = run._replace(kind=ContentKind.GENERAL)
                run = run._replace(spelling=self._spelling(run.kind, data, len(block)))
                runs.append(_in_latest_edition(run))
            first = last
        return runs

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
            return Run(len(block), ContentKind.FEW, 4, self._spellings[0], edition=1)
        if alphabet_size <= 15:
            return Run(
                len(block), ContentKind.FEW, 0, Spelling(alphabet_size, bytes(range(alphabet_size)))
            )
        if self._separator is None:
            counts = byte_counts(block)
            self._separator = counts.index(max(counts))
        return Run(len(block), ContentKind.NUMBERED, self._separator)

    def _smoothed(self, contents: list[Content]) -> list[Content]:
        """Each recipe learns its own weights, so only a lasting change to a kindred one pays."""
        smoothed = []
        for index, content in enumerate(contents):
            if content.kind in _FAMILIES:
                family, patience = _FAMILIES[content.kind]
                ahead = [each for each in contents[index:] if each.kind in family][:patience]
                current = self._current.setdefault(family, max(ahead, key=ahead.count))
                if (
                    4 * ahead.count(content) >= 3 * patience
                    and current not in ahead[: patience // 2]
                ):
                    self._current[family] = content
                content = self._current[family]
            smoothed.append(content)
        return smoothed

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
