"""A block's plan: its runs, as bytes and back."""

from typing import NamedTuple

from codec._models.ultra.context_sets import Kind
from codec._models.ultra.trees import LENGTH_LIMIT, NO_LENGTHS, CodeLengths
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError

MAX_RUNS = 1024
_LAST, _HAS_PARAMETER, _HAS_LENGTHS = 1, 2, 4


class Run(NamedTuple):
    """Symbols that are coded with one context set and one tree."""

    length: int
    kind: Kind
    parameter: int = 0
    code_lengths: CodeLengths = NO_LENGTHS


def pack_plan(runs: list[Run]) -> bytes:
    packed, code_lengths = b"", NO_LENGTHS
    for number, run in enumerate(runs, 1):
        is_last, has_lengths = number == len(runs), run.code_lengths != code_lengths
        code_lengths = run.code_lengths
        flags = _LAST * is_last + _HAS_PARAMETER * bool(run.parameter) + _HAS_LENGTHS * has_lengths
        packed += varint(8 * run.kind + flags)
        packed += b"" if is_last else varint(run.length)
        packed += varint(run.parameter) if run.parameter else b""
        if has_lengths:
            packed += bytes([sum(1 << bits for bits in range(LENGTH_LIMIT) if code_lengths[bits])])
            packed += b"".join(counted(members) for members in code_lengths if members)
    return packed


def unpack_plan(plan: bytes, count: int) -> list[Run]:
    """The runs of a block of `count` symbols. Trusts nothing."""
    reader = FieldReader(plan, "block plan")
    runs: list[Run] = []
    code_lengths, flags = NO_LENGTHS, 0
    while not flags & _LAST:
        kind, flags = divmod(reader.varint(), 8)
        if kind >= len(Kind):
            raise UnsupportedError.of(f"kind of content {kind}")
        length = count if flags & _LAST else reader.varint()
        parameter = reader.varint() if flags & _HAS_PARAMETER else 0
        if flags & _HAS_LENGTHS:
            used = reader.byte()
            code_lengths = tuple(
                reader.counted() if used >> n & 1 else b"" for n in range(LENGTH_LIMIT)
            )
        if not 0 < length <= count or parameter >> 16 or len(runs) == MAX_RUNS:
            raise reader.damaged("a run is out of range")
        if sum(map(len, code_lengths)) > 256:
            raise reader.damaged("it lists more bytes than there are")
        runs.append(Run(length, Kind(kind), parameter, code_lengths))
        count -= length
    reader.finish()
    return runs
