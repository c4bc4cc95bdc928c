"""A block's plan: the runs that it is cut into, each with its recipe and spelling."""

from typing import NamedTuple

from codec._models.mix.editions import EDITIONS
from codec._models.mix.menus import ContentKind
from codec._models.mix.recipes import Style
from codec._models.mix.spelling import PLAIN, Spelling
from codec._util.binary import FieldReader, varint
from codec._util.errors import UnsupportedError

MAX_RUNS = 1024
STRANDS = range(2, 5)
_LAST, _HAS_PARAMETER, _HAS_SPELLING, _WOVEN = 1, 2, 4, 8


class Run(NamedTuple):
    length: int
    kind: ContentKind
    parameter: int = 0  # A stride, a delimiter or a symbol's width, as the recipe needs.
    spelling: Spelling = PLAIN
    stretch: int = 0  # The length of the stretches that are woven; 0 for none.
    edition: int = 0
    separate: bool = False
    strands: int = 2  # The stretches that are woven at once. The first edition has only pairs.

    @property
    def style(self) -> Style:
        return Style(self.kind, self.edition, self.separate)

    @property
    def setting(self) -> tuple[Style, int, Spelling]:
        """All that the engine is switched to."""
        return self.style, self.parameter, self.spelling


def pack_plan(runs: list[Run]) -> bytes:
    """Each run is its recipe's number times 16 plus flags, then the fields that they announce."""
    packed = bytearray()
    spelling = PLAIN
    for index, run in enumerate(runs):
        last, respelt = index == len(runs) - 1, run.spelling != spelling
        flags = _LAST * last | _HAS_PARAMETER * bool(run.parameter) | _HAS_SPELLING * respelt
        number = run.kind + 32 * run.separate + 64 * run.edition
        packed += varint(number << 4 | flags | _WOVEN * bool(run.stretch))
        packed += b"" if last else varint(run.length)
        packed += varint(run.parameter) if run.parameter else b""
        packed += run.spelling.pack() if respelt else b""
        packed += varint(run.stretch) if run.stretch else b""
        packed += bytes([run.strands]) if run.stretch and run.edition else b""
        spelling = run.spelling
    return bytes(packed)


def unpack_plan(plan: bytes, count: int) -> list[Run]:
    """The runs of a block of `count` symbols."""
    reader = FieldReader(plan, "block plan")
    runs: list[Run] = []
    spelling = PLAIN
    while len(runs) < MAX_RUNS:
        number, flags = divmod(reader.varint(), 16)
        kind, separate, edition = number & 31, bool(number & 32), number >> 6
        if edition >= len(EDITIONS) or kind not in EDITIONS[edition]:
            raise UnsupportedError.of(f"recipe {number}")
        length = count if flags & _LAST else reader.varint()
        parameter = reader.varint() if flags & _HAS_PARAMETER else 0
        spelling = Spelling.unpack(reader) if flags & _HAS_SPELLING else spelling
        stretch = reader.varint() if flags & _WOVEN else 0
        strands = reader.byte() if flags & _WOVEN and edition else 2
        if length > count or parameter >= 1 << 16 or stretch > length or strands not in STRANDS:
            raise reader.damaged("a run is out of range")
        runs.append(
            Run(length, ContentKind(kind), parameter, spelling, stretch, edition, separate, strands)
        )
        count -= length
        if flags & _LAST:
            reader.finish()
            return runs
    raise reader.damaged(f"it has over {MAX_RUNS} runs")
