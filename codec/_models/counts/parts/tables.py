"""All that `counts` knows of a corpus, and how it gets there and back."""

from array import array
from typing import Any

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.counts.parts.layout import (
    BREAK,
    FIXED_VECTORS,
    LANES,
    ROWS,
    TALLIES,
    TOKENS,
    VERDICT_ROWS,
    WIDTH,
    Fork,
    Leaf,
    Lore,
    Part,
    Row,
    State,
    Tally,
    Word,
    Wording,
    magnitude,
    ones_before,
)
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.stdint import (
    int8_t,
    int16_t,
    int32_t,
    uint8_t,
    uint16_t,
    uint32_t,
    uint64_t,
)
from cython.cimports.libc.string import memcpy, memset

from codec._util.progress import Poll

if not cython.compiled:
    from codec._models.counts.parts.index import class_of, follow
    from codec._models.counts.parts.lexicon import Listing
    from codec._models.counts.parts.network import first_weight
    from codec._models.counts.parts.recurrent import matrix_vector, step_state
    from codec._models.counts.parts.words import start_wording

ALL_ROWS, ALL_LANES, ALL_FIXED_VECTORS, VECTOR_BYTES = ROWS, LANES, FIXED_VECTORS, WIDTH
SUPPORT_ROWS = range(VERDICT_ROWS, VERDICT_ROWS + 64)  # Each verdict takes one of these.
POLLED = cython.declare(cython.size_t, 1 << 16)  # Codes between two looks for Ctrl-C.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def symbol_at(
    text: cython.pointer[uint8_t],
    width: cython.size_t,
    meaning: cython.pointer[uint16_t],
    at: cython.size_t,
) -> uint32_t:
    if width == 1:
        return meaning[text[at]]
    if text[2 * at]:
        return text[2 * at + 1]
    return BREAK


def count_pairs(text: bytearray, width: cython.size_t, meaning: uint16_t[::1]) -> array:
    """How often each symbol follows each, at 257 * first + second.

    `text` runs backwards, in `width` bytes a symbol. Single bytes have a `meaning`.
    """
    found = array("I", bytes(4 * 257 * 257))
    pairs: uint32_t[::1] = found
    codes: cython.p_uchar = text
    later: uint32_t = BREAK
    at: cython.size_t
    for at in range(cython.cast(cython.size_t, len(text)) // width):
        symbol: uint32_t = symbol_at(codes, width, cython.address(meaning[0]), at)
        pairs[257 * symbol + later] += 1
        later = symbol
    return found


@cython.final
@cython.cclass
class Tables:
    """Built from a `PairTrees`. Once it is filled and trained, nothing writes to it."""

    lore: Lore
    regions: list
    fork_count: cython.size_t
    word_count: cython.size_t
    vector_count: cython.size_t

    def __init__(self, forest: Any, lines: bool, script: int) -> None:
        lore: cython.pointer[Lore] = cython.address(self.lore)
        self.regions = []
        self.fork_count, self.word_count = len(forest.forks), forest.words
        lore.words = cython.cast(
            cython.pointer[Word], self._memory(self.word_count * cython.sizeof(Word))
        )
        lore.forks = cython.cast(
            cython.pointer[Fork], self._memory(self.fork_count * cython.sizeof(Fork))
        )
        lore.parts = cython.cast(cython.pointer[Part], self._memory(257 * cython.sizeof(Part)))
        lore.rows = cython.cast(cython.pointer[Row], self._memory(ROWS * cython.sizeof(Row)))
        lore.lines, lore.script, lore.opening = lines, script, forest.opening
        lore.large = self.word_count * cython.sizeof(Word) > 1 << 21
        lore.everywhere = magnitude(sum(forest.sizes) // 3)
        index: cython.size_t
        for index in range(self.fork_count):
            fork: cython.pointer[Fork] = lore.forks + index
            fork.start, sizes, children, fork.ending, fork.flag = forest.forks[index]
            fork.sizes[0], fork.sizes[1] = sizes
            fork.child[0], fork.child[1] = children
        for index in range(257):
            lore.parts[index].root, lore.parts[index].top = forest.roots[index], forest.tops[index]
        for index in range(3 * 256):
            lore.novelty[index >> 8][index & 255] = 1
        last: uint32_t
        symbol: uint32_t
        for last, symbol, path, count, base, weight in forest.leaves:
            lore.parts[last].leaves[symbol] = Leaf(path, weight, base)
            lore.parts[last].size += count
            if symbol < 256 and count:
                lore.novelty[class_of(last)][symbol] += 50
        self.load_weights(array("h", bytes(2 * ROWS * LANES)))

    @cython.cfunc
    def _memory(self, size: cython.size_t) -> cython.p_void:
        region: Region = Region(size)
        self.regions.append(region)
        return region.data

    def fill(
        self,
        text: bytearray,
        width: cython.size_t,
        meaning: uint16_t[::1],
        order: int32_t[::1],
        poll: Poll,
    ) -> None:
        """Writes the index from the sorted suffixes of what `count_pairs` took."""
        lore: cython.pointer[Lore] = cython.address(self.lore)
        counters = array(
            "Q", [32 * int(lore.forks[at].start) for at in range(self.fork_count)] + [0]
        )
        ends: uint64_t[::1] = counters
        codes: cython.p_uchar = text
        total: cython.size_t = len(order)
        rank: cython.size_t
        for rank in range(total):
            prefetch(codes + order[min(rank + 16, total - 1)])
            if rank % POLLED == POLLED - 1:
                PyErr_CheckSignals()
                poll(POLLED // width)
            if order[rank] & (width - 1):
                continue
            at: cython.size_t = order[rank] >> (width - 1)
            part: cython.pointer[Part] = lore.parts + symbol_at(
                codes, width, cython.address(meaning[0]), at
            )
            way: uint64_t = part.leaves[
                symbol_at(codes, width, cython.address(meaning[0]), at - 1) if at else BREAK
            ].path
            fork: int32_t = part.root
            while fork >= 0:
                lore.words[ends[fork] >> 5].bits |= (way & 1) << (ends[fork] & 31)
                ends[fork] += 1
                fork = lore.forks[fork].child[way & 1]
                way >>= 1
        poll(total % POLLED // width)
        self._add_up()

    def _add_up(self) -> bool:
        """Whether each fork has as many ones as its second child has rows."""
        index: cython.size_t
        at: uint32_t
        for index in range(self.fork_count):
            fork: cython.pointer[Fork] = self.lore.forks + index
            words: cython.pointer[Word] = self.lore.words + fork.start
            size: uint32_t = fork.sizes[0] + fork.sizes[1]
            for at in range(size >> 5):
                words[at + 1].ones = words[at].ones + popcount(words[at].bits)
            if ones_before(words, size) != fork.sizes[1]:
                return False
        return True

    def index_bytes(self) -> bytearray:
        packed = bytearray(4 * self.word_count)
        out: cython.p_uchar = packed
        at: cython.size_t
        for at in range(4 * self.word_count):
            out[at] = self.lore.words[at >> 2].bits >> 8 * (at & 3) & 255
        return packed

    def load_index(self, packed: bytes) -> bool:
        """Unless this returns True, the tables are not safe to use."""
        if cython.cast(cython.size_t, len(packed)) != 4 * self.word_count:
            return False
        octets: cython.p_uchar = packed
        at: cython.size_t
        for at in range(4 * self.word_count):
            self.lore.words[at >> 2].bits |= cython.cast(uint32_t, octets[at]) << 8 * (at & 3)
        return self._add_up()

    def load_lexicons(self, listings: list) -> None:
        """They number the tallies and the vectors, so this comes before `load_vectors`."""
        if len(listings) != TOKENS + 1:
            raise ValueError("it has the wrong number of lexicons")
        tallies: cython.size_t = 1 + listings[0].items + listings[1].items
        self.lore.tallies = cython.cast(
            cython.pointer[Tally], self._memory(tallies * cython.sizeof(Tally))
        )
        first: cython.size_t = 1
        index: cython.int
        for index in range(TOKENS + 1):
            listing: Listing = listings[index]
            first = FIXED_VECTORS if index == TALLIES else first
            self.regions.append(listing.build(self.lore.lexicons + index, self.lore.tallies, first))
            first += listing.items
        self.vector_count = first

    def load_vectors(self, packed: bytes) -> None:
        """All but the first, which is 0. With none, there is no recurrent network."""
        lore: cython.pointer[Lore] = cython.address(self.lore)
        lore.vectors = cython.NULL
        memset(cython.address(lore.first_state), 0, cython.sizeof(State))
        if not packed:
            return
        if cython.cast(cython.size_t, len(packed)) != WIDTH * (self.vector_count - 1):
            raise ValueError("its vectors have the wrong size")
        lore.matrix = cython.cast(cython.pointer[int16_t], self._memory(8 * WIDTH * WIDTH))
        lore.vectors = cython.cast(cython.pointer[int8_t], self._memory(WIDTH * self.vector_count))
        memcpy(lore.vectors + WIDTH, cython.cast(cython.p_char, packed), len(packed))
        source: cython.int
        target: cython.int
        for source in range(2 * WIDTH):
            for target in range(2 * WIDTH):
                vector: cython.int = matrix_vector(target // WIDTH, source)
                at: cython.int = 4 * WIDTH * (source // 2) + 2 * target + source % 2
                lore.matrix[at] = lore.vectors[WIDTH * vector + target % WIDTH]
        wording = cython.declare(Wording)
        start_wording(cython.address(wording))
        step_state(lore, cython.address(lore.first_state), cython.address(wording.token))

    def weight_changes(self) -> array:
        """How far training has moved each weight, in 1024ths."""
        found = array("h", bytes(2 * ROWS * LANES))
        changes: cython.short[::1] = found
        at: cython.int
        for at in range(ROWS * LANES):
            weight: cython.float = self.lore.rows[at // LANES].lanes[at % LANES] * 1024
            weight = (weight if weight > -30000 else -30000) if weight < 30000 else 30000
            rounded: cython.int = cython.cast(cython.int, weight + 32768.5) - 32768
            changes[at] = rounded - first_weight(at // LANES, at % LANES)
        return found

    def load_weights(self, changes: cython.short[::1]) -> None:
        if len(changes) != ROWS * LANES:
            raise ValueError("its network has the wrong size")
        at: cython.int
        for at in range(ROWS * LANES):
            weight: cython.int = changes[at] + first_weight(at // LANES, at % LANES)
            self.lore.rows[at // LANES].lanes[at % LANES] = weight / 1024.0

    def unit(self, row: uint32_t) -> bytes:
        """The text that starts at one of the rows after a break."""
        if row >= self.lore.parts[BREAK].size:
            raise IndexError(row)
        text = bytearray()
        symbol: uint32_t = follow(cython.address(self.lore), BREAK, cython.address(row))
        while symbol != BREAK:
            text.append(symbol)
            if len(text) % POLLED == 0:
                PyErr_CheckSignals()
            symbol = follow(cython.address(self.lore), symbol, cython.address(row))
        return bytes(text)
