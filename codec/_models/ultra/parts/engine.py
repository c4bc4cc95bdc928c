"""The engine's main loop: codes a symbol and learns from it, the same way in both directions.

A symbol is one to three bytes. For each byte, up to 48 contexts are hashed and looked up
(prediction/counts.py), and a small network computes its hidden layer (prediction/network.py). Then,
for each binary decision on the way to the byte's leaf of the tree:

1. the contexts and six match models give 204 inputs (prediction/inputs.py), and the network one;
2. two layers of mixers and six APMs turn them into a probability (prediction/mixers.py);
3. the coder takes one step, of 2**24, and all of them learn.

Last, the features move on by that byte (features/scanner.py).
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.codec._models.ultra.parts.layout import (
    CONSTANT_INPUT,
    FIRST_COUNTS,
    HIDDEN,
    INPUTS,
    Features,
    Past,
    State,
    Step,
    Tables,
    WeightSet,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import byte_salt, combine
    from codec._models.ultra.parts.features.scanner import scan
    from codec._models.ultra.parts.prediction.counts import (
        fetch_slots,
        find_entries,
        find_slots,
        hash_contexts,
        open_slots,
        update_entries,
    )
    from codec._models.ultra.parts.prediction.inputs import (
        gather_counters,
        gather_nodes,
        learn_inputs,
        read_maps,
        read_matches,
        read_nodes,
    )
    from codec._models.ultra.parts.prediction.mixers import (
        initialise_mixers,
        learn_decision,
        width_of_one,
    )
    from codec._models.ultra.parts.prediction.network import (
        compute_hidden,
        hash_embedded,
        initialise_readouts,
        read_network,
        train_embeddings,
    )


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
    """Returns the byte. A decoder ignores the one that it passes."""
    step: cython.pointer[Step] = cython.address(state.step)
    features: cython.pointer[Features] = cython.address(state.past.features)
    rank: uint32_t = state.tree.ranks[byte]
    hash_contexts(state)
    hash_embedded(state)
    find_entries(state)
    compute_hidden(state)
    features.node, features.depth = state.tree.root, 0
    features.misses = features.misses << 1 & 15
    step.low, step.high, step.error_log = 0, 256, 0  # The ranks that are still possible.
    place: uint32_t = 8  # The node within a slot, 1 to 7. From 8 on, new slots are due.
    while features.node:
        if place >= 8:
            find_slots(state, features.node)
            place = 1
        gather_nodes(step, place)
        read_matches(state)  # Between the steps, as vectors are slow to load from fresh stores.
        read_nodes(state)
        gather_counters(state)
        read_network(state)
        read_maps(step)
        bit: uint32_t = coder.code_bit((1 << 24) - width_of_one(state), rank >= features.node)
        child: uint32_t = state.tree.children[2 * features.node + bit]
        if place >= 4 and child:
            fetch_slots(state, child)
        learn_decision(state, bit)
        learn_inputs(state, place, bit)
        step.low, step.high = (
            (features.node if bit else step.low),
            (step.high if bit else features.node),
        )
        features.node = child
        features.depth += 1
        place = 2 * place + bit
    update_entries(state, step.low)
    fetch_slots(state, state.tree.root)
    train_embeddings(state)
    byte = state.tree.bytes[step.low]
    scan(state, byte)
    open_slots(state, step.low)
    return byte


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_first_byte(state: cython.pointer[State], coder: Coder, byte: uint32_t) -> uint32_t:
    """Of a sequence, by order-0 counts: all else would show the end of the sequence before."""
    rank: uint32_t = state.tree.ranks[byte]
    low: uint32_t = 0
    node: uint32_t = state.tree.root
    while node:
        counts: cython.pointer[uint32_t] = state.tables.first_counts + 2 * (
            combine(byte_salt(state), node) % FIRST_COUNTS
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
class Engine(BlockModel):
    """Codes nothing until `switch` has given it a configuration."""

    state: cython.pointer[State]
    regions: list
    weight_sets: dict
    width: uint32_t
    is_first_symbol: cython.bint

    def __init__(self, alphabet_size: int, width: int, sizes: Any) -> None:
        BlockModel.__init__(self, alphabet_size)
        self.span_limit = 1 << 12
        self.width = width
        self.regions, self.weight_sets = [], {}
        self.state = cython.cast(cython.pointer[State], self.allocate(cython.sizeof(State)))
        self.state.step.inputs[CONSTANT_INPUT] = 1
        self.is_first_symbol = True
        tables: cython.pointer[Tables] = cython.address(self.state.tables)
        tables.entries = cython.cast(cython.pointer[uint32_t], self.allocate(64 * sizes.buckets))
        tables.slots = cython.cast(
            cython.pointer[uint32_t], self.allocate(64 * (sizes.slots + 256))
        )
        tables.history = self.allocate(sizes.history)
        tables.candidates = cython.cast(
            cython.pointer[uint32_t], self.allocate(4 * sizes.candidates)
        )
        tables.followers = cython.cast(cython.pointer[uint32_t], self.allocate(4 * sizes.followers))
        tables.first_counts = cython.cast(cython.pointer[uint32_t], self.allocate(8 * FIRST_COUNTS))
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

    def switch(self, kind: int, config: Any, parameter: int, first: Any, later: Any) -> None:
        """Trusts its caller: `config` and the trees are fields as config.py and trees.py give."""
        state: cython.pointer[State] = self.state
        if kind not in self.weight_sets:
            weight_set: cython.pointer[WeightSet] = cython.cast(
                cython.pointer[WeightSet], self.allocate(cython.sizeof(WeightSet))
            )
            initialise_mixers(weight_set)
            initialise_readouts(weight_set)
            self.weight_sets[kind] = cython.cast(cython.size_t, weight_set)
        state.weight_set = cython.cast(
            cython.pointer[WeightSet], cython.cast(cython.size_t, self.weight_sets[kind])
        )
        encoding: uint32_t = state.config.encoding
        state.config = config
        state.trees[0], state.trees[1] = first, later
        state.parameter = parameter
        if encoding != state.config.encoding:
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
                if self.is_first_symbol:
                    symbol = symbol << 8 | code_first_byte(self.state, coder, byte)
                else:
                    symbol = symbol << 8 | code_byte(self.state, coder, byte)
                if block.surprisal != cython.NULL:
                    block.surprisal[index] = coder.take_bits() + (
                        block.surprisal[index] if place else 0
                    )
            self.is_first_symbol = False
            block.put(index, min(symbol, self.alphabet_size - 1))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        memset(cython.address(self.state.past), 0, cython.sizeof(Past))
        self.state.past.start = self.state.position
        self.is_first_symbol = True
