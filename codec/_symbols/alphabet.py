"""An alphabet, the symbols in the order of their codes, as compact bytes and back."""

import operator
from collections.abc import Sequence
from enum import IntEnum
from itertools import chain, islice
from typing import Any

from codec._symbols.values import pack_text, pack_value, unpack_text, unpack_value
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError

MAX_SYMBOLS = 1 << 24
_CODE_POINTS = 0x110000
_RUN_BOUND = 1 << 62  # Runs of huge integers would let a few bytes fill the memory.
_MAX_SHARED = 255  # For the same reason.


class Layout(IntEnum):
    INTEGERS = 0
    CHARACTERS = 1
    STRINGS = 2
    VALUES = 3


def pack_alphabet(alphabet: Sequence[Any]) -> bytes:
    """The distinct values `alphabet`, in any order and of any types. Sorted ones pack best."""
    layout = _best_layout(alphabet)
    if layout is Layout.INTEGERS:
        body = _pack_runs(alphabet)
    elif layout is Layout.CHARACTERS:
        body = _pack_runs([ord(character) for character in alphabet])
    elif layout is Layout.STRINGS:
        body = _pack_strings(alphabet)
    else:
        body = b"".join(map(pack_value, alphabet))
    return varint(len(alphabet)) + bytes([layout]) + body


def unpack_alphabet(reader: FieldReader) -> Sequence[Any]:
    """Reads what `pack_alphabet` wrote, trusting nothing. Gives a list, or a range."""
    count = reader.varint()
    if count > MAX_SYMBOLS:
        raise reader.damaged("its alphabet is too large")
    layout = reader.byte()
    if layout == Layout.INTEGERS:
        runs = _unpack_runs(reader, count, -_RUN_BOUND, _RUN_BOUND)
        return runs[0] if len(runs) == 1 else list(chain(*runs))
    if layout == Layout.CHARACTERS:
        return list(map(chr, chain(*_unpack_runs(reader, count, 0, _CODE_POINTS))))
    if layout == Layout.STRINGS:
        values: list[Any] = _unpack_strings(reader, count)
        distinct = len(set(values))
    elif layout == Layout.VALUES:
        values = [unpack_value(reader) for _ in range(count)]
        distinct = len(set(map(pack_value, values)))
    else:
        raise UnsupportedError.of(f"alphabet layout {layout}")
    if distinct != count:
        raise reader.damaged("its alphabet lists a symbol twice")
    return values


def _best_layout(alphabet: Sequence[Any]) -> Layout:
    if not alphabet:
        return Layout.VALUES
    dense = isinstance(alphabet, range) and alphabet.step == 1
    types = {int} if dense else set(map(type, alphabet))
    if types not in ({int}, {str}):
        return Layout.VALUES
    ascending = dense or all(map(operator.lt, alphabet, islice(alphabet, 1, None)))
    if types == {str}:
        single = ascending and set(map(len, alphabet)) == {1}
        return Layout.CHARACTERS if single else Layout.STRINGS
    small = alphabet[0] >= -_RUN_BOUND and alphabet[-1] < _RUN_BOUND
    return Layout.INTEGERS if ascending and small else Layout.VALUES


def _pack_runs(numbers: Sequence[int]) -> bytes:
    """Ascending integers as the first, then in turn a run's length and the gap after it."""
    first = start = previous = numbers[0]
    packed = bytearray(varint(2 * first if first >= 0 else -2 * first - 1))
    if numbers[-1] - first >= len(numbers):
        for number in islice(numbers, 1, None):
            if number != previous + 1:
                packed += varint(previous - start) + varint(number - previous - 2)
                start = number
            previous = number
    return bytes(packed) + varint(numbers[-1] - start)


def _unpack_runs(reader: FieldReader, count: int, low: int, high: int) -> list[range]:
    folded = reader.varint()
    start = -(folded + 1 >> 1) if folded & 1 else folded >> 1
    runs = []
    while True:
        length = reader.varint() + 1
        count -= length
        if count < 0 or start < low or start + length > high:
            raise reader.damaged("its alphabet is out of range")
        runs.append(range(start, start + length))
        if not count:
            return runs
        start += length + reader.varint() + 1


def _pack_strings(strings: Sequence[str]) -> bytes:
    packed = bytearray()
    previous = b""
    for string in map(pack_text, strings):
        shared = _shared_length(previous[:_MAX_SHARED], string)
        packed.append(shared)
        packed += counted(string[shared:])
        previous = string
    return bytes(packed)


def _shared_length(first: bytes, second: bytes) -> int:
    for length, (one, other) in enumerate(zip(first, second, strict=False)):
        if one != other:
            return length
    return min(len(first), len(second))


def _unpack_strings(reader: FieldReader, count: int) -> list[str]:
    strings = []
    previous = b""
    for _ in range(count):
        shared = reader.byte()
        if shared > len(previous):
            raise reader.damaged("a string shares more than there is")
        previous = previous[:shared] + reader.counted()
        strings.append(unpack_text(previous, reader))
    return strings
