"""The engine: its tables, and the order of work on a symbol."""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.codec._models.ultra.parts.layout import (
    CONSTANT_INPUT,
    HIDDEN,
    INPUTS,
    OPENINGS,
    Bank,
    Features,
    Past,
    State,
    Step,
    Tables,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.counts import (
        fetch_slots,
        find_heads,
        find_slots,
        hash_contexts,
        learn_heads,
        open_slots,
    )
    from codec._models.ultra.parts.hashing import blend, byte_salt
    from codec._models.ultra.parts.inputs import (
        gather_cells,
        gather_nodes,
        learn_inputs,
        read_maps,
        read_matches,
        read_nodes,
    )
    from codec._models.ultra.parts.mixing import learn_decision, seed_mixers, width_of_one
    from codec._models.ultra.parts.network import (
        hash_clues,
        read_network,
        seed_readouts,
        train_embeddings,
        wake_network,
    )
    from codec._models.ultra.parts.scanner import scan


def feature_offsets() -> dict[str, Any]:
    """Each feature's place in `Features`, or a list of places for an array."""
    features = cython.declare(Features)
    numbers: cython.pointer[uint32_t] = cython.cast(
        cython.pointer[uint32_t], cython.address(features)
    )
    index: uint32_t
    for index in range(cython.sizeof(Features) // 4):
        numbers[index] = index
    return features


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_byte(state: cython.pointer[State], coder: Coder, byte: uint32_t) -> uint32_t:
    step: cython.pointer[Step] = cython.address(state.step)
    seen: cython.pointer[Features] = cython.address(state.past.features)
    rank: uint32_t = state.tree.ranks[byte]
    hash_contexts(state)
    hash_clues(state)
    find_heads(state)
    wake_network(state)
    seen.node, seen.depth = state.tree.root, 0
    seen.misses = seen.misses << 1 & 15
    step.low, step.high, step.trail = 0, 256, 0
    place: uint32_t = 8
    while seen.node:
        if place >= 8:
            find_slots(state, seen.node)
            place = 1
        gather_nodes(step, place)
        read_matches(state)  # Between the steps, as vectors are slow to load from fresh stores.
        read_nodes(state)
        gather_cells(state)
        read_network(state)
        read_maps(step)
        bit: uint32_t = coder.code_bit((1 << 24) - width_of_one(state), rank >= seen.node)
        child: uint32_t = state.tree.children[2 * seen.node + bit]
        if place >= 4 and child:
            fetch_slots(state, child)
        learn_decision(state, bit)
        learn_inputs(state, place, bit)
        step.low, step.high = (seen.node if bit else step.low), (step.high if bit else seen.node)
        seen.node = child
        seen.depth += 1
        place = 2 * place + bit
    learn_heads(state, step.low)
    fetch_slots(state, state.tree.root)
    train_embeddings(state)
    byte = state.tree.bytes[step.low]
    scan(state, byte)
    open_slots(state, step.low)
    return byte


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_opening_byte(state: cython.pointer[State], coder: Coder, byte: uint32_t) -> uint32_t:
    """Plain counts, since all else remembers what came last, which is the sequence before."""
    rank: uint32_t = state.tree.ranks[byte]
    low: uint32_t = 0
    node: uint32_t = state.tree.root
    while node:
        counts: cython.pointer[uint32_t] = state.tables.openings + 2 * (
            blend(byte_salt(state), node) % OPENINGS
        )
        zeros: uint64_t = 2 * cython.cast(uint64_t, counts[0]) + 1
        width: uint64_t = zeros * 0xFFFFFE // (zeros + 2 * cython.cast(uint64_t, counts[1]) + 1)
        bit: uint32_t = coder.code_bit(1 + width, rank >= node)
        counts[bit] += 1
        low = node if bit else low
        node = state.tree.children[2 * node + bit]
    scan(state, state.tree.bytes[low])
    return state.tree.bytes[low]


@cython.cclass
class UltraEngine(BlockModel):
    """Codes nothing until `switch` has given it a recipe."""

    state: cython.pointer[State]
    regions: list
    banks: dict
    width: uint32_t
    is_opening: cython.bint

    def __init__(self, alphabet_size: int, width: int, sizes: Any) -> None:
        BlockModel.__init__(self, alphabet_size)
        self.span_limit = 1 << 12
        self.width = width
        self.regions, self.banks = [], {}
        self.state = cython.cast(cython.pointer[State], self.allocate(cython.sizeof(State)))
        self.state.step.inputs[CONSTANT_INPUT] = 1
        self.is_opening = True
        tables: cython.pointer[Tables] = cython.address(self.state.tables)
        tables.heads = cython.cast(cython.pointer[uint32_t], self.allocate(64 * sizes.buckets))
        tables.slots = cython.cast(
            cython.pointer[uint32_t], self.allocate(64 * (sizes.slots + 256))
        )
        tables.history = self.allocate(sizes.history)
        tables.candidates = cython.cast(
            cython.pointer[uint32_t], self.allocate(4 * sizes.candidates)
        )
        tables.followers = cython.cast(cython.pointer[uint32_t], self.allocate(4 * sizes.followers))
        tables.openings = cython.cast(cython.pointer[uint32_t], self.allocate(8 * OPENINGS))
        tables.rows = cython.cast(
            cython.pointer[cython.float], self.allocate(4 * INPUTS * sizes.rows)
        )
        tables.curves = cython.cast(cython.pointer[cython.float], self.allocate(64 * sizes.curves))
        tables.embeddings = cython.cast(
            cython.pointer[cython.float], self.allocate(4 * HIDDEN * sizes.embeddings)
        )
        tables.embedding_squares = cython.cast(
            cython.pointer[cython.float], self.allocate(4 * sizes.embeddings)
        )
        tables.buckets, tables.slot_count = sizes.buckets, sizes.slots
        tables.history_mask = sizes.history - 1
        tables.candidate_mask = sizes.candidates - 1
        tables.follower_mask = sizes.followers - 1
        tables.row_mask = sizes.rows - 1
        tables.curve_mask = sizes.curves - 1
        tables.embedding_mask = sizes.embeddings - 1

    @cython.cfunc
    def allocate(self, size: cython.size_t) -> cython.pointer[uint8_t]:
        region: Region = Region(size)
        region.fault_in()
        self.regions.append(region)
        return region.data

    @property
    def position(self) -> int:
        """Bytes so far."""
        return self.state.position

    def switch(self, kind: int, recipe: Any, parameter: int, first: Any, later: Any) -> None:
        """Trusts its caller: `recipe` and the trees are fields as recipes.py and trees.py give."""
        state: cython.pointer[State] = self.state
        if kind not in self.banks:
            bank: cython.pointer[Bank] = cython.cast(
                cython.pointer[Bank], self.allocate(cython.sizeof(Bank))
            )
            seed_mixers(bank)
            seed_readouts(bank)
            self.banks[kind] = cython.cast(cython.size_t, bank)
        state.bank = cython.cast(cython.pointer[Bank], cython.cast(cython.size_t, self.banks[kind]))
        reading: uint32_t = state.recipe.reading
        state.recipe = recipe
        state.trees[0], state.trees[1] = first, later
        state.parameter = parameter
        if reading != state.recipe.reading:
            state.past.features.partial = state.past.features.pending = 0
        memset(state.step.found, 0, cython.sizeof(state.step.found))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        index: cython.Py_ssize_t
        place: uint32_t
        for index in range(start, stop):
            symbol: uint32_t = 0
            for place in range(self.width):
                byte: uint32_t = block.get(index) >> 8 * (self.width - 1 - place) & 255
                self.state.tree = self.state.trees + (place > 0)
                if self.is_opening:
                    symbol = symbol << 8 | code_opening_byte(self.state, coder, byte)
                else:
                    symbol = symbol << 8 | code_byte(self.state, coder, byte)
                if block.surprisal != cython.NULL:
                    block.surprisal[index] = coder.take_bits() + (
                        block.surprisal[index] if place else 0
                    )
            self.is_opening = False
            block.put(index, min(symbol, self.alphabet_size - 1))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        memset(cython.address(self.state.past), 0, cython.sizeof(Past))
        self.state.past.start = self.state.position
        self.is_opening = True
