"""Chooses a block's plan: a menu and a tree for each part of it. Any of this may change."""

from codec._content.numbered import word_separator
from codec._content.splitting import Splitter
from codec._content.statistics import byte_counts
from codec._content.subtypes import refined
from codec._content.types import ContentType
from codec._models.ultra.menus import TEXT_KINDS, UltraKind
from codec._models.ultra.plan import MAX_PASSAGES, UltraPassage
from codec._models.ultra.trees import UNGRADED, Grades, decisions, grades_for, tree_for

_KINDS = {
    ContentType.PROSE: UltraKind.PROSE,
    ContentType.SCRIPT: UltraKind.PROSE,
    ContentType.SOURCE: UltraKind.SOURCE,
    ContentType.MARKUP: UltraKind.MARKUP,
    ContentType.LOG: UltraKind.TABLE,
    ContentType.TABLE: UltraKind.TABLE,
    ContentType.UTF16: UltraKind.UTF16,
    ContentType.DNA: UltraKind.DNA,
    ContentType.FASTQ: UltraKind.DNA,
    ContentType.NUMBERS: UltraKind.NUMBERS,
    ContentType.X86: UltraKind.X86,
    ContentType.X86_64: UltraKind.X86_64,
    ContentType.RECORDS: UltraKind.BINARY,
    ContentType.BINARY: UltraKind.BINARY,
    ContentType.NOISE: UltraKind.BINARY,
}
_SHORTEST_GRADED = 1 << 14  # Below this the grades cost more bytes than their speed is worth.


class UltraPlanner:
    """Plans the blocks of one segment in turn."""

    def __init__(self, alphabet_size: int) -> None:
        self._size = alphabet_size
        self._splitter = Splitter()
        self._earlier: dict[bool, list[Grades]] = {False: [], True: []}
        self._blank: int | None = None

    def passages(self, block: bytes) -> list[UltraPassage]:
        if self._size < 256:
            return [self._numbered(block)]
        passages = []
        for start, stop, content in self._splitter.parts(block):
            data = block[start:stop]
            content_type, parameter = refined(content, data)
            kind = _KINDS[content_type]
            grades = self._grades(data, True) if kind in TEXT_KINDS else UNGRADED
            passages.append(UltraPassage(len(data), kind, parameter, grades))
        return passages[:MAX_PASSAGES]  # The last one takes the rest.

    def _numbered(self, block: bytes) -> UltraPassage:
        if self._blank is None:
            self._blank = word_separator(block)
        if self._size <= 16:
            return UltraPassage(len(block), UltraKind.FEW, self._blank)
        return UltraPassage(len(block), UltraKind.NUMBERED, self._blank, self._grades(block, False))

    def _grades(self, data: bytes, is_text: bool) -> Grades:
        """A new tree starts its statistics afresh, so an earlier one wins unless much slower."""
        counts = byte_counts(data)
        best = grades_for(counts) if len(data) >= _SHORTEST_GRADED else UNGRADED
        least = decisions(tree_for(self._size, is_text, best), counts)
        for grades in self._earlier[is_text]:
            if decisions(tree_for(self._size, is_text, grades), counts) <= 1.75 * least:
                return grades
        self._earlier[is_text].append(best)
        return best
