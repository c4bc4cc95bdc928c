"""Lexicons: for each context that is common enough, which of its forks have an item.

An item is a tally or a vector. As bytes, a lexicon is a row of variable-length numbers. Each entry
has the step from the last key, its forks and, in a lexicon of tallies, two counts for each fork.
"""

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._kernels.varint import read_varint
from cython.cimports.codec._models.counts.parts.layout import Entry, Lexicon, Tally
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

from codec._util.errors import DamagedError

FURTHEST = cython.declare(
    uint32_t, 255
)  # An entry from its home. It bounds the time that a search takes.
MOST_ITEMS = cython.declare(uint64_t, 1 << 28)
NO_KEY = cython.declare(uint32_t, 0xFFFFFFFF)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def home_of(lexicon: cython.pointer[Lexicon], key: uint32_t) -> cython.pointer[Entry]:
    return lexicon.entries + (key >> lexicon.shift)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_up(lexicon: cython.pointer[Lexicon], key: uint32_t) -> Entry:
    """Entries lie in the order of their keys. One that is missing has no forks."""
    entry: cython.pointer[Entry] = home_of(lexicon, key)
    entry += entry.key < key
    while entry.key < key:
        entry += 1
    return Entry(key, entry.first, entry.forks & -cython.cast(uint64_t, entry.key == key))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def item_at(entry: cython.pointer[Entry], flag: uint64_t) -> uint32_t:
    item: uint32_t = entry.first + popcount(entry.forks & (flag - 1))
    return item & -cython.cast(uint32_t, entry.forks & flag != 0)


@cython.final
@cython.cclass
class Listing:
    """A lexicon's bytes, checked. `items` says how many it has."""

    packed = cython.declare(bytes, visibility="readonly")
    tallied: cython.bint
    at: cython.size_t
    count: cython.size_t
    items = cython.declare(cython.size_t, visibility="readonly")

    def __init__(self, packed: bytes, tallied: bool) -> None:
        self.packed, self.tallied = packed, tallied
        self.read(cython.NULL, cython.NULL, 0)

    @property
    def memory(self) -> int:
        """In bytes, with its tallies."""
        return self.places() * cython.sizeof(Entry) + self.tallied * self.items * cython.sizeof(
            Tally
        )

    def places(self) -> int:
        return (1 << self.home_bits()) + FURTHEST + 2

    def home_bits(self) -> int:
        return (3 * int(self.count) + 1).bit_length()

    @cython.cfunc
    def build(
        self, lexicon: cython.pointer[Lexicon], tallies: cython.pointer[Tally], first: uint32_t
    ) -> Region:
        """Numbers its items from `first`, and returns the memory of its entries."""
        size: cython.size_t = self.places()
        region: Region = Region(size * cython.sizeof(Entry))
        lexicon.entries, lexicon.shift = (
            cython.cast(cython.pointer[Entry], region.data),
            32 - self.home_bits(),
        )
        index: cython.size_t
        for index in range(size):
            lexicon.entries[index].key = NO_KEY
        self.read(lexicon, tallies, first)
        return region

    @cython.cfunc
    def read(
        self, lexicon: cython.pointer[Lexicon], tallies: cython.pointer[Tally], first: uint32_t
    ) -> cython.void:
        """Without a `lexicon`, it only checks and counts."""
        key: uint64_t = 0
        free: cython.size_t = 0
        index: uint32_t
        self.at = self.count = self.items = 0
        while self.at < cython.cast(cython.size_t, len(self.packed)):
            key += self.number(NO_KEY) + (self.count > 0)
            entry: Entry = Entry(key, first + self.items, self.number(~cython.cast(uint64_t, 0)))
            self.count += 1
            self.items += popcount(entry.forks)
            if key > NO_KEY or not entry.forks or self.items > MOST_ITEMS:
                raise DamagedError("damaged model: a lexicon has an impossible entry")
            for index in range(2 * popcount(entry.forks) * self.tallied):
                count: int32_t = self.number(MOST_ITEMS)
                if lexicon != cython.NULL:
                    tallies[entry.first + (index >> 1)].sides[index & 1] = count
            if lexicon != cython.NULL:
                free = max(free, key >> lexicon.shift) + 1
                if free - 1 > (key >> lexicon.shift) + FURTHEST:
                    raise DamagedError("damaged model: a lexicon's keys are crowded")
                lexicon.entries[free - 1] = entry

    @cython.cfunc
    def number(self, most: uint64_t) -> uint64_t:
        octets: cython.p_uchar = self.packed
        value: uint64_t = 0
        size: cython.int = read_varint(
            octets + self.at, len(self.packed) - self.at, cython.address(value)
        )
        if not size or value > most:
            raise DamagedError("damaged model: a number in a lexicon is malformed")
        self.at += size
        return value
