"""Chooses a block's plan: a context set and a tree for each part of it. Any of this may change."""

from codec._content.numbered import word_separator
from codec._content.splitting import Splitter
from codec._content.statistics import byte_counts
from codec._content.subtypes import refined
from codec._content.types import ContentType
from codec._models.ultra.context_sets import TEXT_KINDS, Kind
from codec._models.ultra.plan import MAX_RUNS, Run
from codec._models.ultra.trees import NO_LENGTHS, CodeLengths, code_lengths_for, decisions, tree_for

_KINDS = {
    ContentType.PROSE: Kind.PROSE,
    ContentType.SCRIPT: Kind.PROSE,
    ContentType.SOURCE: Kind.SOURCE,
    ContentType.MARKUP: Kind.MARKUP,
    ContentType.LOG: Kind.TABLE,
    ContentType.TABLE: Kind.TABLE,
    ContentType.UTF16: Kind.UTF16,
    ContentType.DNA: Kind.DNA,
    ContentType.FASTQ: Kind.DNA,
    ContentType.NUMBERS: Kind.NUMBERS,
    ContentType.X86: Kind.X86,
    ContentType.X86_64: Kind.X86_64,
    ContentType.RECORDS: Kind.BINARY,
    ContentType.BINARY: Kind.BINARY,
    ContentType.NOISE: Kind.BINARY,
}
_SHORTEST_ADAPTED = 1 << 14  # Below this the lengths cost more bytes than they are worth.


class Planner:
    """Plans the blocks of one segment in turn."""

    def __init__(self, alphabet_size: int) -> None:
        self._size = alphabet_size
        self._splitter = Splitter()
        self._earlier: dict[bool, list[CodeLengths]] = {False: [], True: []}
        self._blank: int | None = None

    def runs(self, block: bytes) -> list[Run]:
        if self._size < 256:
            return [self._numbered(block)]
        runs = []
        for start, stop, content in self._splitter.parts(block):
            data = block[start:stop]
            content_type, parameter = refined(content, data)
            kind = _KINDS[content_type]
            code_lengths = self._code_lengths(data, True) if kind in TEXT_KINDS else NO_LENGTHS
            runs.append(Run(len(data), kind, parameter, code_lengths))
        return runs[:MAX_RUNS]  # The last one takes the rest.

    def _numbered(self, block: bytes) -> Run:
        if self._blank is None:
            self._blank = word_separator(block)
        if self._size <= 16:
            return Run(len(block), Kind.FEW, self._blank)
        return Run(len(block), Kind.NUMBERED, self._blank, self._code_lengths(block, False))

    def _code_lengths(self, data: bytes, is_text: bool) -> CodeLengths:
        """A new tree starts its statistics afresh, so an earlier one wins unless much slower."""
        counts = byte_counts(data)
        best = code_lengths_for(counts) if len(data) >= _SHORTEST_ADAPTED else NO_LENGTHS
        least = decisions(tree_for(self._size, is_text, best), counts)
        for code_lengths in self._earlier[is_text]:
            if decisions(tree_for(self._size, is_text, code_lengths), counts) <= 1.75 * least:
                return code_lengths
        self._earlier[is_text].append(best)
        return best
