"""A block's plan: its passages, as bytes and back."""

from typing import NamedTuple

from codec._models.ultra.menus import UltraKind
from codec._models.ultra.trees import GRADES, UNGRADED, Grades
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError

MAX_PASSAGES = 1024
_LAST, _HAS_PARAMETER, _HAS_GRADES = 1, 2, 4


class UltraPassage(NamedTuple):
    """Symbols that are coded with one menu and one tree."""

    length: int
    kind: UltraKind
    parameter: int = 0
    grades: Grades = UNGRADED


def pack_passages(passages: list[UltraPassage]) -> bytes:
    packed, grades = b"", UNGRADED
    for number, passage in enumerate(passages, 1):
        is_last, has_grades = number == len(passages), passage.grades != grades
        grades = passage.grades
        flags = (
            _LAST * is_last + _HAS_PARAMETER * bool(passage.parameter) + _HAS_GRADES * has_grades
        )
        packed += varint(8 * passage.kind + flags)
        packed += b"" if is_last else varint(passage.length)
        packed += varint(passage.parameter) if passage.parameter else b""
        if has_grades:
            packed += bytes([sum(1 << grade for grade in range(GRADES) if grades[grade])])
            packed += b"".join(counted(members) for members in grades if members)
    return packed


def unpack_passages(plan: bytes, count: int) -> list[UltraPassage]:
    """The passages of a block of `count` symbols. Trusts nothing."""
    reader = FieldReader(plan, "block plan")
    passages: list[UltraPassage] = []
    grades, flags = UNGRADED, 0
    while not flags & _LAST:
        kind, flags = divmod(reader.varint(), 8)
        if kind >= len(UltraKind):
            raise UnsupportedError.of(f"kind of content {kind}")
        length = count if flags & _LAST else reader.varint()
        parameter = reader.varint() if flags & _HAS_PARAMETER else 0
        if flags & _HAS_GRADES:
            used = reader.byte()
            grades = tuple(reader.counted() if used >> n & 1 else b"" for n in range(GRADES))
        if not 0 < length <= count or parameter >> 16 or len(passages) == MAX_PASSAGES:
            raise reader.damaged("a passage is out of range")
        if sum(map(len, grades)) > 256:
            raise reader.damaged("it grades more bytes than there are")
        passages.append(UltraPassage(length, UltraKind(kind), parameter, grades))
        count -= length
    reader.finish()
    return passages
