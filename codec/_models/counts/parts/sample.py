"""The pieces of text that the networks learn from, and the census that makes the lexicons.

An event is a context's key, the last symbol and the next one, in 32, 24 and 8 bits.
"""

from array import array

import cython
from cython.cimports.codec._kernels.varint import write_varint
from cython.cimports.codec._models.counts.parts.layout import (
    FEATURES,
    GOES_ON,
    LONGEST_ENTRY,
    TALLIES,
    TOKENS,
    Lore,
    Part,
    Tally,
    Wording,
)
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.stdint import int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.index import way_to
    from codec._models.counts.parts.tables import Tables
    from codec._models.counts.parts.words import context_keys, read_code, start_wording


@cython.final
@cython.cclass
class Excerpts:
    """`pieces` are from `pieces_of` the text that `tables` holds."""

    tables: Tables
    lore: cython.pointer[Lore]
    text: bytes
    codes: cython.p_uchar
    starts: uint32_t[::1]
    lasts: uint16_t[::1]
    copies: uint16_t[::1]
    count = cython.declare(cython.size_t, visibility="readonly")

    def __init__(self, tables: Tables, pieces: list) -> None:
        self.tables, self.lore, self.count = tables, cython.address(tables.lore), len(pieces)
        self.text = b"".join([codes for _, codes, _ in pieces])
        self.codes = self.text
        self.lasts = array("H", [last for last, _, _ in pieces] + [0])
        self.copies = array("H", [copies for _, _, copies in pieces] + [0])
        self.starts = array("I", bytes(4 * self.count + 4))
        index: cython.size_t
        for index in range(self.count):
            self.starts[index + 1] = self.starts[index] + len(pieces[index][1])

    def start_of(self, piece: cython.size_t) -> int:
        """In codes."""
        return self.starts[min(piece, self.count)]

    def events(self, lexicon: cython.int, out: uint64_t[::1]) -> int:
        """Writes a lexicon's events, while there is room for them, and returns their number."""
        wording = cython.declare(Wording)
        keys = cython.declare(uint32_t[TOKENS])
        room: cython.size_t = len(out)
        count: cython.size_t = 0
        piece: cython.size_t
        at: cython.size_t
        feature: cython.int
        for piece in range(self.count):
            PyErr_CheckSignals()
            start_wording(cython.address(wording))
            last: uint32_t = self.lasts[piece]
            for at in range(self.starts[piece], self.starts[piece + 1]):
                if lexicon < TOKENS and count < room:
                    context_keys(cython.address(wording), last, keys)
                    out[count] = (
                        cython.cast(uint64_t, keys[lexicon]) << 32 | last << 8 | self.codes[at]
                    )
                    count += 1
                elif wording.token.ending != GOES_ON and count + FEATURES <= room:
                    for feature in range(FEATURES):
                        out[count + feature] = (
                            cython.cast(uint64_t, wording.token.keys[feature]) << 32
                        )
                    count += FEATURES
                last = self.codes[at]
                read_code(cython.address(wording), last, self.lore.script)
        return count

    def census(
        self, events: uint64_t[::1], lexicon: cython.int, least: uint32_t
    ) -> tuple[bytes, array]:
        """The lexicon for sorted `events`, and how often each of its vectors is used.

        A context needs `least` events for its tallies, and a fork as many for its vector.
        """
        tallies = cython.declare(Tally[64])
        entry = cython.declare(uint8_t[LONGEST_ENTRY])
        packed, uses = bytearray(), array("I")
        start: cython.size_t = 0
        stop: cython.size_t = 0
        after: uint32_t = 0  # The least key that the next entry may have.
        key: uint32_t
        rank: cython.int
        while stop < cython.cast(cython.size_t, len(events)):
            start, key = stop, events[stop] >> 32
            while stop < cython.cast(cython.size_t, len(events)) and events[stop] >> 32 == key:
                stop += 1
            if stop - start < least:
                continue
            memset(tallies, 0, cython.sizeof(tallies))
            if lexicon == TOKENS:
                tallies[0].sides[0] = stop - start
            else:
                self.count_forks(cython.address(events[start]), stop - start, tallies)
            forks: uint64_t = 0
            for rank in range(64):
                total: uint32_t = tallies[rank].sides[0] + tallies[rank].sides[1]
                forks |= cython.cast(uint64_t, total >= (1 if lexicon < TALLIES else least)) << rank
            if not forks:
                continue
            out: cython.p_uchar = write_varint(write_varint(entry, key - after), forks)
            for rank in range(64):
                if forks >> rank & 1 and lexicon < TALLIES:
                    out = write_varint(
                        write_varint(out, tallies[rank].sides[0]), tallies[rank].sides[1]
                    )
                elif forks >> rank & 1:
                    uses.append(tallies[rank].sides[0] + tallies[rank].sides[1])
            packed += entry[: out - entry]
            after = key + 1
        return bytes(packed), uses

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_forks(
        self, events: cython.pointer[uint64_t], count: cython.size_t, tallies: cython.pointer[Tally]
    ) -> cython.void:
        start: cython.size_t = 0
        stop: cython.size_t
        for stop in range(1, count + 1):
            if stop < count and events[stop] == events[start]:
                continue
            part: cython.pointer[Part] = self.lore.parts + (events[start] >> 8 & 511)
            way: uint64_t = way_to(part, events[start] & 255, 1)
            fork: int32_t = part.top
            while fork >= 0 and part.top - fork < 64:
                tallies[part.top - fork].sides[way & 1] += stop - start
                fork, way = self.lore.forks[fork].child[way & 1], way >> 1
            start = stop
