# cython: language_level=3
"""`ctw` for two symbols: context-tree weighting in at most 32 bytes a symbol.

Only contexts that branch, or that reach the full depth twice, have a node. The rest of a context
is read from the history, 64 symbols at a time. docs/format/trees.md fixes the arithmetic.
"""

from math import isqrt
from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._coding.widths import zero_width
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.codec._models.trees.arithmetic import bounded, chain_size, odds_above, two_to
from cython.cimports.codec._models.trees.layout import BitNode, BitPath, BitState, BitStep
from cython.cimports.codec._models.trees.varints import VarintStream
from cython.cimports.libc.stdint import UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from cython.cimports.libc.string import memcmp, memcpy

from codec._util.errors import DamagedError

ODDS_BITS = cython.declare(cython.int, 500)
PADDING = cython.declare(uint32_t, 64)  # Zeros before the history, so that any window is inside.


@cython.final
@cython.cclass
class BinaryCtwPredictor(Predictor):
    pool: Region
    labels: Region
    nodes: cython.pointer[BitNode]
    history: cython.pointer[uint64_t]  # Highest bit first. Bits past its length are arbitrary.
    state: cython.pointer[BitState]
    capacity: uint32_t
    history_capacity: uint32_t
    depth: uint32_t
    beta: cython.double
    precursor: uint64_t[16]
    path: BitPath
    steady: cython.bint  # The last symbol changed neither the context nor its path.

    def __init__(self, spec: Any) -> None:
        super().__init__(2)
        self.depth, self.beta = spec.depth, spec.beta
        history_bytes = min(spec.memory // 32, 1 << 27)
        self.history_capacity = 8 * history_bytes
        self.capacity = (spec.memory - history_bytes) // cython.sizeof(BitNode)
        self.pool = Region(spec.memory - history_bytes, True)
        self.labels = Region(history_bytes, True)
        header: Region = Region(cython.sizeof(BitState))
        self.regions += [self.pool, self.labels, header]
        self.nodes = cython.cast(cython.pointer[BitNode], self.pool.data)
        self.history = cython.cast(cython.pointer[uint64_t], self.labels.data)
        self.state = cython.cast(cython.pointer[BitState], header.data)
        self.state.allocated, self.state.history_length = 1, PADDING
        self._note_sizes()
        self.context_size = 8 * max(1, (self.depth + 63) // 64)
        digits = f"{isqrt(2**2047):b}"  # The paper's precursor: 1/√2, first digit latest.
        self.precursor = [int(digits[at : at + 64][::-1], 2) for at in range(0, 1024, 64)]
        self.forget()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _note_sizes(self) -> cython.void:
        self.pool.used = self.state.allocated * cython.sizeof(BitNode)
        self.labels.used = 8 * ((self.state.history_length + 63) // 64)
        self.full = self.state.closed

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _common_depth(
        self, context: cython.pointer[uint64_t], label: uint32_t, known: uint32_t, end: uint32_t
    ) -> uint32_t:
        """The depth, at most `end`, to which `label` is `context`. They agree to `known`."""
        while known < end:
            last: uint32_t = label - 1 - (known & ~63)
            word: cython.pointer[uint64_t] = self.history + (last >> 6)
            window: uint64_t = word[0] >> (63 - (last & 63)) | (word - 1)[0] << (last & 63) << 1
            different: uint64_t = (window ^ context[known >> 6]) >> (known & 63)
            if different:
                if end - known < 64 and different << (64 - (end - known)) == 0:
                    break
                while not different & 1:
                    different >>= 1
                    known += 1
                return known
            known = (known | 63) + 1
        return end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _walk(
        self, context: cython.pointer[uint64_t], path: cython.pointer[BitPath]
    ) -> cython.void:
        """Finds the matching nodes. The last is `path.fresh` if the tree does not have it yet."""
        link: cython.pointer[uint32_t] = cython.address(self.state.root)
        node: cython.pointer[BitNode] = cython.address(path.fresh)
        known: uint32_t = 0
        length: uint32_t = 0
        path.link = cython.NULL
        while link[0]:
            if link[0] & 1:
                node = self._expand_leaf(link[0] >> 1, cython.address(path.fresh))
            else:
                node = self.nodes + (link[0] >> 1)
            reached: uint32_t = self._common_depth(context, node.label, known, node.depth)
            if reached < node.depth or link[0] & 1:
                path.fresh, path.link = node[0], link
                node = cython.address(path.fresh)
                node.odds = odds_above(node.odds, node.depth - reached)
                node.depth = reached
            path.steps[length].node = node
            length += 1
            if path.link != cython.NULL or reached == self.depth:
                break
            link = cython.address(node.child[context[node.depth >> 6] >> (node.depth & 63) & 1])
            known = node.depth + 1
        path.length = length

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _expand_leaf(
        self, label: uint32_t, node: cython.pointer[BitNode]
    ) -> cython.pointer[BitNode]:
        node.count[1] = self.history[label >> 6] >> (63 - (label & 63)) & 1
        node.count[0] = 1 - node.count[1]
        node.odds, node.label, node.depth = 1.0, label, self.depth
        return node

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _chance(self, path: cython.pointer[BitPath]) -> cython.double:
        """The weighted chance of a 0."""
        chance: cython.double = 0.5
        beta: cython.double = self.beta
        index: uint32_t = path.length
        while index:
            index -= 1
            step: cython.pointer[BitStep] = cython.address(path.steps[index])
            node: cython.pointer[BitNode] = step.node
            own: cython.double = (node.count[0] + beta) / (
                node.count[0] + node.count[1] + 2.0 * beta
            )
            if node.depth == self.depth:
                chance = own
            step.own, step.deeper = own, chance
            span: uint32_t = node.depth - (step - 1).node.depth if index else node.depth + 1
            chance = own + (chance - own) * (1.0 / ((chain_size(span) - 1.0) * node.odds + 1.0))
        return chance

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        path: cython.pointer[BitPath] = cython.address(self.path)
        if self.is_copy or not self.steady:
            self._walk(self.state.context, path)
        symbol = coder.code_bit(zero_width(self._chance(path)), symbol)
        index: uint32_t
        for index in range(path.length):
            step: cython.pointer[BitStep] = cython.address(path.steps[index])
            node: cython.pointer[BitNode] = step.node
            if self.is_copy and node != cython.address(path.fresh):
                self.pool.touch(node)
            gain: cython.double = (symbol - step.own) / (symbol - step.deeper)
            node.odds = bounded(node.odds * gain, ODDS_BITS)
            node.count[symbol] += node.count[0] + node.count[1] != UINT32_MAX
        self._grow(symbol)
        self._note_sizes()
        before = cython.declare(uint64_t[16])
        memcpy(before, self.state.context, cython.sizeof(before))
        self.advance(self.state.context, symbol)
        self.steady = path.length and path.link == cython.NULL
        self.steady = self.steady and not memcmp(before, self.state.context, self.context_size)
        return symbol

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _grow(self, symbol: uint32_t) -> cython.void:
        state: cython.pointer[BitState] = self.state
        missing: uint32_t = 0 if state.begun else self.depth
        state.closed |= state.history_length + missing >= self.history_capacity
        state.closed |= state.allocated == self.capacity
        if state.closed:
            return
        while missing:
            missing -= 1
            self._append(state.context[missing >> 6] >> (missing & 63) & 1)
        state.begun = True
        leaf: uint32_t = 2 * state.history_length + 1
        self._append(symbol)
        if not state.root:
            state.root = leaf
        elif self.path.link != cython.NULL:
            node: cython.pointer[BitNode] = self.nodes + state.allocated
            node[0] = self.path.fresh
            if node.depth < self.depth:
                side: uint32_t = state.context[node.depth >> 6] >> (node.depth & 63) & 1
                node.child[side], node.child[1 - side] = leaf, self.path.link[0]
            self.path.link[0] = 2 * state.allocated  # Its owner is on the path, so was touched.
            state.allocated += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _append(self, bit: uint64_t) -> cython.void:
        place: uint32_t = 63 - (self.state.history_length & 63)
        word: cython.pointer[uint64_t] = self.history + (self.state.history_length >> 6)
        word[0] = ((word[0] >> place >> 1 << 1) | bit) << place
        self.state.history_length += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.start(self.state.context)
        self.state.begun = self.steady = False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        memcpy(context, self.precursor, self.context_size)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        words = cython.cast(cython.pointer[uint64_t], context)
        carry: uint64_t = symbol
        index: cython.size_t
        for index in range(self.context_size // 8):
            words[index], carry = words[index] << 1 | carry, words[index] >> 63

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        path = cython.declare(BitPath)
        self._walk(cython.cast(cython.pointer[uint64_t], context), cython.address(path))
        chance: cython.double = self._chance(cython.address(path))
        return 1.0 - chance if symbol else chance

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        out[0] = self.probability(context, 0)
        out[1] = 1.0 - out[0]

    def dump(self) -> bytes:
        stream: VarintStream = VarintStream()
        stream.put(self.state.closed)
        stream.put(self.state.begun)
        stream.put(self.state.history_length)
        index: uint32_t
        for index in range(1, (self.state.history_length + 63) // 64):
            unused: uint32_t = 64 - min(64, self.state.history_length - 64 * index)
            stream.put(self.history[index] >> unused << unused)
        for index in range(self.context_size // 8):
            stream.put(self.state.context[index])
        if self.state.root:
            self._dump_link(stream, self.state.root)
        return stream.written()

    @cython.cfunc
    def _dump_link(self, stream: VarintStream, link: uint32_t) -> cython.void:
        if link & 1:
            stream.put(0)
            stream.put(link >> 1)
            return
        node: cython.pointer[BitNode] = self.nodes + (link >> 1)
        odds: uint64_t = 0
        memcpy(cython.address(odds), cython.address(node.odds), 8)
        stream.put(node.depth + 1)
        stream.put(node.label)
        stream.put(node.count[0])
        stream.put(node.count[1])
        stream.put(odds)
        if node.depth < self.depth:
            self._dump_link(stream, node.child[0])
            self._dump_link(stream, node.child[1])

    def restore(self, state: Any) -> None:
        if self.state.root:
            raise ValueError("only a fresh predictor can be restored")
        stream: VarintStream = VarintStream(state)
        self.state.closed = stream.take(0, 1)
        self.state.begun = stream.take(0, 1)
        least: uint32_t = PADDING + (self.depth + 1 if self.state.begun else 0)
        self.state.history_length = stream.take(least, self.history_capacity)
        index: uint32_t
        for index in range(1, (self.state.history_length + 63) // 64):
            self.history[index] = stream.take(0, UINT64_MAX)
        for index in range(self.context_size // 8):
            self.state.context[index] = stream.take(0, UINT64_MAX)
        if self.state.history_length > PADDING:
            self.state.root = self._restore_link(stream, 0)
        stream.finish()
        self._note_sizes()

    @cython.cfunc
    def _restore_link(self, stream: VarintStream, least_depth: uint32_t) -> uint32_t:
        end: uint32_t = stream.take(0, self.depth + 1)
        label: uint32_t = stream.take(PADDING + self.depth, self.state.history_length - 1)
        if end == 0:
            return 2 * label + 1
        index: uint32_t = self.state.allocated
        if end <= least_depth or index == self.capacity:
            raise DamagedError("damaged model: no training builds this tree")
        self.state.allocated += 1
        node: cython.pointer[BitNode] = self.nodes + index
        node.depth, node.label = end - 1, label
        node.count[0] = stream.take(0, UINT32_MAX)
        node.count[1] = stream.take(0, UINT32_MAX - node.count[0])
        odds: uint64_t = stream.take(0, UINT64_MAX)
        memcpy(cython.address(node.odds), cython.address(odds), 8)
        if not two_to(-ODDS_BITS) <= node.odds <= two_to(ODDS_BITS):
            raise DamagedError("damaged model: its odds are out of range")
        if node.depth < self.depth:
            node.child[0] = self._restore_link(stream, end)
            node.child[1] = self._restore_link(stream, end)
        return 2 * index
