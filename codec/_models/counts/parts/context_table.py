"""Hash tables of common contexts: for each 32-bit key, which of its tree's top 64 nodes have an
item.

An item is a pair of counts, each at most 2**28, or a vector. Packed, a table is a row of varints.
Each entry has the gap from the last key, a mask of its nodes and, in a table of counts, the two
counts of each node.
"""

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._kernels.varint import read_varint
from cython.cimports.codec._models.counts.parts.layout import BitCounts, ContextTable, Entry
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

from codec._util.errors import DamagedError

# The most that an entry lies past its home slot, which bounds the time of a search.
LONGEST_PROBE = cython.declare(uint32_t, 255)
MOST_ITEMS = cython.declare(uint64_t, 1 << 28)
NO_KEY = cython.declare(uint32_t, 0xFFFFFFFF)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def home_of(table: cython.pointer[ContextTable], key: uint32_t) -> cython.pointer[Entry]:
    return table.entries + (key >> table.shift)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_up(table: cython.pointer[ContextTable], key: uint32_t) -> Entry:
    """Entries lie in the order of their keys. One that is missing has no nodes."""
    entry: cython.pointer[Entry] = home_of(table, key)
    entry += entry.key < key
    while entry.key < key:
        entry += 1
    return Entry(key, entry.first, entry.nodes & -cython.cast(uint64_t, entry.key == key))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def item_at(entry: cython.pointer[Entry], flag: uint64_t) -> uint32_t:
    item: uint32_t = entry.first + popcount(entry.nodes & (flag - 1))
    return item & -cython.cast(uint32_t, entry.nodes & flag != 0)


@cython.final
@cython.cclass
class PackedTable:
    """A context table's bytes, checked. `items` says how many it has."""

    packed = cython.declare(bytes, visibility="readonly")
    has_counts: cython.bint
    at: cython.size_t
    count: cython.size_t
    items = cython.declare(cython.size_t, visibility="readonly")

    def __init__(self, packed: bytes, has_counts: bool) -> None:
        self.packed, self.has_counts = packed, has_counts
        self.read(cython.NULL, cython.NULL, 0)

    @property
    def memory(self) -> int:
        """In bytes, with its counts."""
        return self.slot_count() * cython.sizeof(
            Entry
        ) + self.has_counts * self.items * cython.sizeof(BitCounts)

    def slot_count(self) -> int:
        return (1 << self.home_bits()) + LONGEST_PROBE + 2

    def home_bits(self) -> int:
        return (3 * int(self.count) + 1).bit_length()

    @cython.cfunc
    def build(
        self,
        table: cython.pointer[ContextTable],
        bit_counts: cython.pointer[BitCounts],
        first: uint32_t,
    ) -> Region:
        """Numbers its items from `first`, and returns the memory of its entries."""
        size: cython.size_t = self.slot_count()
        region: Region = Region(size * cython.sizeof(Entry))
        table.entries, table.shift = (
            cython.cast(cython.pointer[Entry], region.data),
            32 - self.home_bits(),
        )
        index: cython.size_t
        for index in range(size):
            table.entries[index].key = NO_KEY
        self.read(table, bit_counts, first)
        return region

    @cython.cfunc
    def read(
        self,
        table: cython.pointer[ContextTable],
        bit_counts: cython.pointer[BitCounts],
        first: uint32_t,
    ) -> cython.void:
        """Without a `table`, it only checks and counts."""
        key: uint64_t = 0
        free: cython.size_t = 0
        index: uint32_t
        self.at = self.count = self.items = 0
        while self.at < cython.cast(cython.size_t, len(self.packed)):
            key += self.number(NO_KEY) + (self.count > 0)
            entry: Entry = Entry(key, first + self.items, self.number(~cython.cast(uint64_t, 0)))
            self.count += 1
            self.items += popcount(entry.nodes)
            if key > NO_KEY or not entry.nodes or self.items > MOST_ITEMS:
                raise DamagedError("damaged model: a context table has an impossible entry")
            for index in range(2 * popcount(entry.nodes) * self.has_counts):
                count: int32_t = self.number(MOST_ITEMS)
                if table != cython.NULL:
                    bit_counts[entry.first + (index >> 1)].sides[index & 1] = count
            if table != cython.NULL:
                free = max(free, key >> table.shift) + 1
                if free - 1 > (key >> table.shift) + LONGEST_PROBE:
                    raise DamagedError("damaged model: a context table's keys are crowded")
                table.entries[free - 1] = entry

    @cython.cfunc
    def number(self, most: uint64_t) -> uint64_t:
        octets: cython.p_uchar = self.packed
        value: uint64_t = 0
        size: cython.int = read_varint(
            octets + self.at, len(self.packed) - self.at, cython.address(value)
        )
        if not size or value > most:
            raise DamagedError("damaged model: a number in a context table is malformed")
        self.at += size
        return value
