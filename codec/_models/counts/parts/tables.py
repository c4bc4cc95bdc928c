"""Owns the trained state: allocates it, fills the index, and converts it to and from bytes.

Sizes come from a `PairTrees`. Bytes from a file are checked here or in `PackedTable`, because
queries check no bounds.
"""

from array import array
from typing import Any

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.counts.parts.layout import (
    BREAK,
    COUNT_TABLES,
    FIXED_VECTORS,
    LANES,
    MIXER_ROWS,
    ROWS,
    SUPPORT_CLASSES,
    SYMBOLS,
    TOKEN_TABLE,
    WIDTH,
    BitCounts,
    Leaf,
    Node,
    RankWord,
    Row,
    State,
    TrainedModel,
    Tree,
    WordState,
    log_count,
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

from codec._util.progress import ProgressCallback

if not cython.compiled:
    from codec._models.counts.parts.context_table import PackedTable
    from codec._models.counts.parts.index import next_symbol
    from codec._models.counts.parts.network import initial_weight
    from codec._models.counts.parts.recurrent import matrix_vector, step_state
    from codec._models.counts.parts.words import start_word_state

# For the Python around the engine, which cannot see the enums.
ALL_ROWS, ALL_LANES, ALL_FIXED_VECTORS, VECTOR_BYTES = ROWS, LANES, FIXED_VECTORS, WIDTH
SUPPORT_ROWS = range(MIXER_ROWS, MIXER_ROWS + SUPPORT_CLASSES)  # Each mixing takes one of these.
SIGNAL_INTERVAL = cython.declare(cython.size_t, 1 << 16)  # Codes between two checks for Ctrl-C.
# What an escaped byte's weight of 1 gains for each symbol of the same class that it has followed.
SEEN_WEIGHT = cython.declare(uint32_t, 50)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def symbol_at(
    text: cython.pointer[uint8_t],
    width: cython.size_t,
    symbol_of: cython.pointer[uint16_t],
    at: cython.size_t,
) -> uint32_t:
    if width == 1:
        return symbol_of[text[at]]
    if text[2 * at]:
        return text[2 * at + 1]
    return BREAK


def count_pairs(text: bytearray, width: cython.size_t, symbol_of: uint16_t[::1]) -> array:
    """How often each symbol follows each, at SYMBOLS * first + second.

    `text` runs backwards, in `width` bytes a symbol. Single bytes have a `symbol_of`.
    """
    found = array("I", bytes(4 * SYMBOLS * SYMBOLS))
    pairs: uint32_t[::1] = found
    codes: cython.p_uchar = text
    later: uint32_t = BREAK
    at: cython.size_t
    for at in range(cython.cast(cython.size_t, len(text)) // width):
        symbol: uint32_t = symbol_at(codes, width, cython.address(symbol_of[0]), at)
        pairs[SYMBOLS * symbol + later] += 1
        later = symbol
    return found


@cython.final
@cython.cclass
class Tables:
    """Built from a `PairTrees`. Once it is filled and trained, nothing writes to it."""

    model: TrainedModel
    regions: list
    node_count: cython.size_t
    word_count: cython.size_t
    vector_count: cython.size_t

    def __init__(self, forest: Any, lines: bool, script: int) -> None:
        model: cython.pointer[TrainedModel] = cython.address(self.model)
        self.regions = []
        self.node_count, self.word_count = len(forest.nodes), forest.words
        model.words = cython.cast(
            cython.pointer[RankWord], self._memory(self.word_count * cython.sizeof(RankWord))
        )
        model.nodes = cython.cast(
            cython.pointer[Node], self._memory(self.node_count * cython.sizeof(Node))
        )
        model.trees = cython.cast(cython.pointer[Tree], self._memory(SYMBOLS * cython.sizeof(Tree)))
        model.rows = cython.cast(cython.pointer[Row], self._memory(ROWS * cython.sizeof(Row)))
        model.lines, model.script, model.opening = lines, script, forest.opening
        model.large = self.word_count * cython.sizeof(RankWord) > 1 << 21  # Bytes of cache.
        model.empty_context_size = log_count(sum(forest.sizes) // 3)
        index: cython.size_t
        for index in range(self.node_count):
            node: cython.pointer[Node] = model.nodes + index
            node.start, sizes, children, node.line_end, node.flag = forest.nodes[index]
            node.sizes[0], node.sizes[1] = sizes
            node.child[0], node.child[1] = children
        for index in range(cython.cast(cython.size_t, SYMBOLS)):
            model.trees[index].root, model.trees[index].top = (
                forest.roots[index],
                forest.tops[index],
            )
            model.trees[index].symbol_class = forest.classes[index]
        for index in range(3 * 256):
            model.escape_weights[index >> 8][index & 255] = 1
        last: uint32_t
        symbol: uint32_t
        for last, symbol, path, count, base, weight in forest.leaves:
            model.trees[last].leaves[symbol] = Leaf(path, weight, base)
            model.trees[last].size += count
            if symbol < 256 and count:
                model.escape_weights[model.trees[last].symbol_class][symbol] += SEEN_WEIGHT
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
        symbol_of: uint16_t[::1],
        order: int32_t[::1],
        on_progress: ProgressCallback,
    ) -> None:
        """Writes the index from the sorted suffixes of what `count_pairs` took."""
        model: cython.pointer[TrainedModel] = cython.address(self.model)
        counters = array(
            "Q", [32 * int(model.nodes[at].start) for at in range(self.node_count)] + [0]
        )
        ends: uint64_t[::1] = counters
        codes: cython.p_uchar = text
        total: cython.size_t = len(order)
        rank: cython.size_t
        for rank in range(total):
            prefetch(codes + order[min(rank + 16, total - 1)])
            if rank % SIGNAL_INTERVAL == SIGNAL_INTERVAL - 1:
                PyErr_CheckSignals()
                on_progress(SIGNAL_INTERVAL // width)
            if order[rank] & (width - 1):
                continue
            at: cython.size_t = order[rank] >> (width - 1)
            tree: cython.pointer[Tree] = model.trees + symbol_at(
                codes, width, cython.address(symbol_of[0]), at
            )
            path: uint64_t = tree.leaves[
                symbol_at(codes, width, cython.address(symbol_of[0]), at - 1) if at else BREAK
            ].path
            node: int32_t = tree.root
            while node >= 0:
                model.words[ends[node] >> 5].bits |= (path & 1) << (ends[node] & 31)
                ends[node] += 1
                node = model.nodes[node].child[path & 1]
                path >>= 1
        on_progress(total % SIGNAL_INTERVAL // width)
        self._add_up()

    def _add_up(self) -> bool:
        """Whether each node has as many ones as its second child has rows."""
        index: cython.size_t
        at: uint32_t
        for index in range(self.node_count):
            node: cython.pointer[Node] = self.model.nodes + index
            words: cython.pointer[RankWord] = self.model.words + node.start
            size: uint32_t = node.sizes[0] + node.sizes[1]
            for at in range(size >> 5):
                words[at + 1].ones = words[at].ones + popcount(words[at].bits)
            if ones_before(words, size) != node.sizes[1]:
                return False
        return True

    def index_bytes(self) -> bytearray:
        packed = bytearray(4 * self.word_count)
        out: cython.p_uchar = packed
        at: cython.size_t
        for at in range(4 * self.word_count):
            out[at] = self.model.words[at >> 2].bits >> 8 * (at & 3) & 255
        return packed

    def load_index(self, packed: bytes) -> bool:
        """Unless this returns True, the tables are not safe to use."""
        if cython.cast(cython.size_t, len(packed)) != 4 * self.word_count:
            return False
        octets: cython.p_uchar = packed
        at: cython.size_t
        for at in range(4 * self.word_count):
            self.model.words[at >> 2].bits |= cython.cast(uint32_t, octets[at]) << 8 * (at & 3)
        return self._add_up()

    def load_context_tables(self, packed_tables: list) -> None:
        """They number the counts and the vectors, so this comes before `load_vectors`."""
        if len(packed_tables) != TOKEN_TABLE + 1:
            raise ValueError("it has the wrong number of context tables")
        bit_counts: cython.size_t = 1 + packed_tables[0].items + packed_tables[1].items
        self.model.bit_counts = cython.cast(
            cython.pointer[BitCounts], self._memory(bit_counts * cython.sizeof(BitCounts))
        )
        first: cython.size_t = 1
        index: cython.int
        for index in range(TOKEN_TABLE + 1):
            packed_table: PackedTable = packed_tables[index]
            first = FIXED_VECTORS if index == COUNT_TABLES else first
            self.regions.append(
                packed_table.build(self.model.context_tables + index, self.model.bit_counts, first)
            )
            first += packed_table.items
        self.vector_count = first

    def load_vectors(self, packed: bytes) -> None:
        """All but the first, which is 0. With none, there is no recurrent network."""
        model: cython.pointer[TrainedModel] = cython.address(self.model)
        model.vectors = cython.NULL
        memset(cython.address(model.initial_state), 0, cython.sizeof(State))
        if not packed:
            return
        if cython.cast(cython.size_t, len(packed)) != WIDTH * (self.vector_count - 1):
            raise ValueError("its vectors have the wrong size")
        model.matrix = cython.cast(cython.pointer[int16_t], self._memory(8 * WIDTH * WIDTH))
        model.vectors = cython.cast(cython.pointer[int8_t], self._memory(WIDTH * self.vector_count))
        memcpy(model.vectors + WIDTH, cython.cast(cython.p_char, packed), len(packed))
        source: cython.int
        target: cython.int
        for source in range(2 * WIDTH):
            for target in range(2 * WIDTH):
                vector: cython.int = matrix_vector(target // WIDTH, source)
                at: cython.int = 4 * WIDTH * (source // 2) + 2 * target + source % 2
                model.matrix[at] = model.vectors[WIDTH * vector + target % WIDTH]
        word_state = cython.declare(WordState)
        start_word_state(cython.address(word_state))
        step_state(model, cython.address(model.initial_state), cython.address(word_state.token))

    def weight_changes(self) -> array:
        """How far training has moved each weight, in 1024ths."""
        found = array("h", bytes(2 * ROWS * LANES))
        changes: cython.short[::1] = found
        at: cython.int
        for at in range(ROWS * LANES):
            weight: cython.float = self.model.rows[at // LANES].lanes[at % LANES] * 1024
            # Clamped, NaN included, so that the change fits 16 bits.
            weight = (weight if weight > -30000 else -30000) if weight < 30000 else 30000
            rounded: cython.int = cython.cast(cython.int, weight + 32768.5) - 32768
            changes[at] = rounded - initial_weight(at // LANES, at % LANES)
        return found

    def load_weights(self, changes: cython.short[::1]) -> None:
        if len(changes) != ROWS * LANES:
            raise ValueError("its network has the wrong size")
        at: cython.int
        for at in range(ROWS * LANES):
            weight: cython.int = changes[at] + initial_weight(at // LANES, at % LANES)
            self.model.rows[at // LANES].lanes[at % LANES] = weight / 1024.0

    def unit(self, row: uint32_t) -> bytes:
        """The text that starts at one of the rows after a break."""
        if row >= self.model.trees[BREAK].size:
            raise IndexError(row)
        text = bytearray()
        symbol: uint32_t = next_symbol(cython.address(self.model), BREAK, cython.address(row))
        while symbol != BREAK:
            text.append(symbol)
            if len(text) % SIGNAL_INTERVAL == 0:
                PyErr_CheckSignals()
            symbol = next_symbol(cython.address(self.model), symbol, cython.address(row))
        return bytes(text)
