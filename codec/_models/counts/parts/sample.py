"""The pieces of text that the networks train on, and the counting of their contexts.

A sample is under 2**32 codes. Contexts are counted by sorting events, each of which is a context's
key, the last symbol and the next one, in 32, 24 and 8 bits.
"""

from array import array

import cython
from cython.cimports.codec._kernels.varint import write_varint
from cython.cimports.codec._models.counts.parts.layout import (
    COUNT_TABLES,
    INSIDE_TOKEN,
    LISTED_NODES,
    LONGEST_ENTRY,
    TOKEN_FEATURES,
    TOKEN_TABLE,
    BitCounts,
    TrainedModel,
    Tree,
    WordState,
)
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.stdint import int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.index import path_to
    from codec._models.counts.parts.tables import Tables
    from codec._models.counts.parts.words import context_keys, read_code, start_word_state


@cython.final
@cython.cclass
class Sample:
    """`pieces` are from `pieces_of` the text that `tables` holds."""

    tables: Tables
    model: cython.pointer[TrainedModel]
    text: bytes
    codes: cython.p_uchar
    starts: uint32_t[::1]
    lasts: uint16_t[::1]
    copies: uint16_t[::1]
    count = cython.declare(cython.size_t, visibility="readonly")

    def __init__(self, tables: Tables, pieces: list) -> None:
        self.tables, self.model, self.count = tables, cython.address(tables.model), len(pieces)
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

    def events(self, table: cython.int, out: uint64_t[::1]) -> int:
        """Writes a table's events, while there is room for them, and returns their number."""
        word_state = cython.declare(WordState)
        keys = cython.declare(uint32_t[TOKEN_TABLE])
        room: cython.size_t = len(out)
        count: cython.size_t = 0
        piece: cython.size_t
        at: cython.size_t
        feature: cython.int
        for piece in range(self.count):
            PyErr_CheckSignals()
            start_word_state(cython.address(word_state))
            last: uint32_t = self.lasts[piece]
            for at in range(self.starts[piece], self.starts[piece + 1]):
                if table < TOKEN_TABLE and count < room:
                    context_keys(cython.address(word_state), last, keys)
                    out[count] = (
                        cython.cast(uint64_t, keys[table]) << 32 | last << 8 | self.codes[at]
                    )
                    count += 1
                elif word_state.token.boundary != INSIDE_TOKEN and count + TOKEN_FEATURES <= room:
                    for feature in range(TOKEN_FEATURES):
                        out[count + feature] = (
                            cython.cast(uint64_t, word_state.token.keys[feature]) << 32
                        )
                    count += TOKEN_FEATURES
                last = self.codes[at]
                read_code(cython.address(word_state), last, self.model.script)
        return count

    def count_contexts(
        self, events: uint64_t[::1], table: cython.int, least: uint32_t
    ) -> tuple[bytes, array]:
        """The context table for sorted `events`, and how often each of its vectors is used.

        A context needs `least` events for its counts, and a node as many for its vector.
        """
        bit_counts = cython.declare(BitCounts[LISTED_NODES])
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
            memset(bit_counts, 0, cython.sizeof(bit_counts))
            if table == TOKEN_TABLE:
                bit_counts[0].sides[0] = stop - start
            else:
                self.count_nodes(cython.address(events[start]), stop - start, bit_counts)
            nodes: uint64_t = 0
            for rank in range(LISTED_NODES):
                total: uint32_t = bit_counts[rank].sides[0] + bit_counts[rank].sides[1]
                nodes |= (
                    cython.cast(uint64_t, total >= (1 if table < COUNT_TABLES else least)) << rank
                )
            if not nodes:
                continue
            out: cython.p_uchar = write_varint(write_varint(entry, key - after), nodes)
            for rank in range(LISTED_NODES):
                if nodes >> rank & 1 and table < COUNT_TABLES:
                    out = write_varint(
                        write_varint(out, bit_counts[rank].sides[0]), bit_counts[rank].sides[1]
                    )
                elif nodes >> rank & 1:
                    uses.append(bit_counts[rank].sides[0] + bit_counts[rank].sides[1])
            packed += entry[: out - entry]
            after = key + 1
        return bytes(packed), uses

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_nodes(
        self,
        events: cython.pointer[uint64_t],
        count: cython.size_t,
        bit_counts: cython.pointer[BitCounts],
    ) -> cython.void:
        start: cython.size_t = 0
        stop: cython.size_t
        for stop in range(1, count + 1):
            if stop < count and events[stop] == events[start]:
                continue
            tree: cython.pointer[Tree] = self.model.trees + (events[start] >> 8 & 511)
            path: uint64_t = path_to(tree, events[start] & 255, 1)
            node: int32_t = tree.top
            while node >= 0 and tree.top - node < LISTED_NODES:
                bit_counts[tree.top - node].sides[path & 1] += stop - start
                node, path = self.model.nodes[node].child[path & 1], path >> 1
            start = stop
