"""Binarisation: a prefix code from bytes to one, two or three nibbles, each one coding step.

A binarisation lists the common bytes. The first `direct` of them, at most 15, take one nibble. The
rest take two, in groups of sixteen behind the next leaves of the root. Leaf 15 escapes to a byte's
two halves, so any byte can be coded. With no bytes listed, each is just its two halves. Text takes
about 1.3 steps a byte instead of 2.
"""

import zlib
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from codec._util.binary import FieldReader, counted

_GROUPS = 33  # Inner nodes: the root, 15 of listed bytes, the escape, and 16 of low halves.
_ESCAPE_GROUP = 16
_LOW_HALF_GROUPS = 17
_RARE = 8  # A byte that occurs no more often is not listed.
_HALVES_OF = [byte >> 4 | (byte & 15) << 4 for byte in range(256)]
_ESCAPED = [15 | both << 4 for both in _HALVES_OF]


class Binarisation(NamedTuple):
    direct: int = 0
    listed: bytes = b""

    def pack(self) -> bytes:
        return counted(self.listed) + bytes([self.direct] if self.listed else [])

    @classmethod
    def unpack(cls, reader: FieldReader) -> "Binarisation":
        listed = reader.counted()
        direct = reader.byte() if listed else 0
        if len(set(listed)) < len(listed) or not direct <= len(listed) <= _capacity(direct):
            raise reader.damaged("its binarisation is impossible")
        return cls(direct, listed)

    def steps(self, counts: Sequence[int]) -> int:
        """Coding steps for bytes that occur `counts` times each."""
        if not self.listed:
            return 2 * sum(counts)
        saved = sum(counts[byte] for byte in self.listed + self.listed[: self.direct])
        return 3 * sum(counts) - saved


HALVES = Binarisation()


def _capacity(direct: int) -> int:
    """The most bytes that can be listed if `direct` of them take one nibble."""
    return direct + 16 * (15 - direct) if direct <= 15 else -1


def binarisation_fields(binarisation: Binarisation) -> dict[str, Any]:
    """The fields of the engine's struct. An unused leaf gives byte 0; no encoder takes it."""
    children = [0] * (16 * _GROUPS)
    nibbles = list(_ESCAPED if binarisation.listed else _HALVES_OF)
    halves = [-(_LOW_HALF_GROUPS + high) for high in range(16)]
    children[16 * _LOW_HALF_GROUPS :] = range(256)
    if not binarisation.listed:
        children[:16] = halves
    else:
        children[15] = -_ESCAPE_GROUP
        children[16 * _ESCAPE_GROUP : 16 * _LOW_HALF_GROUPS] = halves
    for rank, byte in enumerate(binarisation.listed):
        group, leaf = divmod(rank - binarisation.direct, 16)
        if group < 0:
            children[rank] = byte
            nibbles[byte] = rank
        else:
            children[binarisation.direct + group] = -(group + 1)
            children[16 * (group + 1) + leaf] = byte
            nibbles[byte] = binarisation.direct + group | leaf << 4
    # Slots learned under one binarisation mean nothing under another, so each hashes its own way.
    salt = zlib.crc32(binarisation.pack()) << 24
    return {"children": children, "nibbles": nibbles, "salt": salt}


def _sort_key(byte: int) -> tuple[int, int]:
    """Sorts bytes that tend to stand in for each other next to each other."""
    letter = bytes([byte])
    if letter.isalpha():
        return (2 if letter.islower() else 5) + (letter.lower() not in b"aeiouy"), byte
    return 4 if letter.isdigit() else 7 if byte > 127 else 0 if letter.isspace() else 1, byte


_SORT_KEYS = [_sort_key(byte) for byte in range(256)]


def binarisation_for(counts: Sequence[int]) -> Binarisation:
    """The code with about the fewest steps. Rare bytes cost more to list than they save."""
    ranked = sorted((byte for byte in range(256) if counts[byte] > _RARE), key=lambda b: -counts[b])
    # Being listed saves a byte one step, and being direct another.
    saved = [0, *accumulate(counts[byte] for byte in ranked)]
    options = range(min(15, len(ranked)) + 1)
    direct = max(options, key=lambda n: saved[n] + saved[min(_capacity(n), len(ranked))])
    groups = (ranked[:direct], ranked[direct : _capacity(direct)])
    return Binarisation(
        direct, b"".join(bytes(sorted(group, key=_SORT_KEYS.__getitem__)) for group in groups)
    )
