# cython: language_level=3
"""Writes a SuffixTree depth first, and reads it back as docs/format/trees.md describes.

A dump holds no cell's index: reading allocates the cells, so links are sound by construction.
"""

from typing import Any

import cython
from cython.cimports.codec._models.trees.arithmetic import top_bit, two_to
from cython.cimports.codec._models.trees.layout import (
    DELTA_LIMIT,
    DELTAS,
    ODDS,
    ODDS_BITS,
    START,
    UNSET_DELTA,
    Branch,
    Histogram,
    Node,
    Score,
    State,
    tag_of,
)
from cython.cimports.codec._models.trees.suffix_tree import SuffixTree
from cython.cimports.codec._models.trees.varints import VarintStream
from cython.cimports.libc.stdint import UINT32_MAX, int64_t, uint32_t, uint64_t

from codec._util.errors import DamagedError

EVEN_ODDS = cython.declare(uint32_t, 0x3F800000)  # The float 1.0, which most odds are.


def dump_tree(tree: SuffixTree, alphabet_size: int) -> bytes:
    writer: _Writer = _Writer()
    writer.tree, writer.stream = tree, VarintStream()
    writer.header(alphabet_size)
    writer.node(tree.nodes, 0)
    return writer.stream.written()


def restore_tree(tree: SuffixTree, data: Any, alphabet_size: int) -> None:
    """Fills a fresh `tree`."""
    if tree.state.learned or tree.state.allocated != 1:
        raise ValueError("only a fresh predictor can be restored")
    reader: _Reader = _Reader()
    reader.tree, reader.stream = tree, VarintStream(data)
    reader.alphabet_size = reader.stream.take(alphabet_size, alphabet_size)
    reader.header()
    reader.node(tree.nodes, 0)
    reader.stream.finish()


@cython.final
@cython.cclass
class _Writer:
    tree: SuffixTree
    stream: VarintStream

    @cython.cfunc
    def header(self, alphabet_size: uint32_t) -> cython.void:
        state: cython.pointer[State] = self.tree.state
        self.stream.put(alphabet_size)
        self.stream.put(state.learned)
        self.stream.put(state.closed)
        self.symbols(self.tree.history, state.history_length)
        self.symbols(state.context.symbols, state.context.length)

    @cython.cfunc
    def symbols(self, symbols: cython.pointer[uint32_t], count: uint32_t) -> cython.void:
        self.stream.put(count)
        index: uint32_t
        for index in range(count):
            self.stream.put(0 if symbols[index] == START else symbols[index] + 1)

    @cython.cfunc
    def node(self, node: cython.pointer[Node], above: uint32_t) -> cython.void:
        if node.depth:
            self.stream.put(node.depth - above)
            self.stream.put(node.label)
        if node.depth and self.tree.scores == DELTAS:
            delta: int64_t = node.histogram.score.delta
            self.stream.put(2 * delta if delta >= 0 else -2 * delta - 1)
        if self.tree.state.learned:
            self.histogram(cython.address(node.histogram))
        waiting = cython.declare(uint32_t[32])  # Siblings lie at most 26 deep.
        waiting[0] = node.child
        count: uint32_t = node.child != 0
        while count:
            count -= 1
            child: cython.pointer[Node] = self.tree.nodes + waiting[count]
            self.node(child, node.depth)
            side: uint32_t
            for side in range(2):
                waiting[count] = child.sibling[side]
                count += child.sibling[side] != 0
        self.stream.put(0)

    @cython.cfunc
    def histogram(self, histogram: cython.pointer[Histogram]) -> cython.void:
        self.odds(histogram.score)
        if histogram.link & 1:
            self.stream.put((histogram.link >> 1) + 1)
            self.stream.put(histogram.count)
            return
        branch: cython.pointer[Branch] = self.tree.branches + (histogram.link >> 1)
        self.stream.put(0)
        self.odds(branch.score)
        self.histogram(cython.address(branch.side[0]))
        self.histogram(cython.address(branch.side[1]))

    @cython.cfunc
    def odds(self, score: Score) -> cython.void:
        if self.tree.scores == ODDS:
            self.stream.put(score.raw ^ EVEN_ODDS)


@cython.final
@cython.cclass
class _Reader:
    tree: SuffixTree
    stream: VarintStream
    alphabet_size: uint32_t

    @cython.cfunc
    def header(self) -> cython.void:
        state: cython.pointer[State] = self.tree.state
        state.learned = self.stream.take(0, UINT32_MAX)
        state.closed = self.stream.take(0, 1)
        most: uint32_t = min(state.learned, self.tree.history_capacity)
        state.history_length = self.stream.take(0 if state.closed else state.learned, most)
        self.tree.labels.used = 4 * cython.cast(cython.size_t, state.history_length)
        self.symbols(self.tree.history, state.history_length)
        state.context.length = self.stream.take(self.tree.depth > 0, self.tree.depth)
        self.symbols(state.context.symbols, state.context.length)
        # New nodes read their labels from the history, so it must end with the context.
        index: uint32_t
        for index in range(1, 0 if state.closed else state.context.length):
            self.require(index <= state.history_length)
            back: uint32_t = state.history_length - index
            self.require(self.tree.history[back] == state.context.symbols[index])

    @cython.cfunc
    def symbols(self, symbols: cython.pointer[uint32_t], count: uint32_t) -> cython.void:
        index: uint32_t
        for index in range(count):
            value: uint32_t = self.stream.take(0, self.alphabet_size)
            symbols[index] = value - 1 if value else START

    @cython.cfunc
    def node(self, node: cython.pointer[Node], span: uint32_t) -> cython.void:
        """Reads what follows the label. The root comes with a `span` of 0."""
        tree: SuffixTree = self.tree
        if span and tree.scores == DELTAS:
            folded: int64_t = self.stream.take(0, 2 * cython.cast(uint64_t, DELTA_LIMIT) + 1)
            node.histogram.score.delta = -(folded + 1 >> 1) if folded & 1 else folded >> 1
            self.require(tree.rissanen or node.histogram.score.delta != UNSET_DELTA)
        if tree.state.learned:
            self.histogram(cython.address(node.histogram), START)
        if tree.rissanen and span > 1:
            self.require(node.histogram.link & 1 and node.histogram.count >= span)
        while True:
            span = self.stream.take(0, tree.depth - node.depth)
            if span == 0:
                return
            label: uint32_t = self.stream.take(node.depth + span, tree.state.history_length)
            first: uint32_t = tree.history[label - node.depth - 1]
            link: cython.pointer[uint32_t] = tree.slot(node, first)
            self.require(link[0] == 0)
            link[0] = self.allocate(span if tree.rissanen else 1)
            child: cython.pointer[Node] = tree.nodes + link[0]
            child.label, child.depth, child.tag = label, node.depth + span, tag_of(first)
            self.node(child, span)

    @cython.cfunc
    def histogram(self, histogram: cython.pointer[Histogram], ceiling: uint32_t) -> uint32_t:
        """Reads a histogram whose branches have bits below `ceiling`, and returns its key."""
        self.odds(cython.address(histogram.score))
        value: uint32_t = self.stream.take(ceiling == 1, self.alphabet_size)
        if value:
            histogram.link = 2 * value - 1
            histogram.count = self.stream.take(1, self.tree.state.learned)
            return value - 1
        index: uint32_t = self.allocate(1)
        branch: cython.pointer[Branch] = self.tree.branches + index
        self.odds(cython.address(branch.score))
        left: uint32_t = self.histogram(cython.address(branch.side[0]), ceiling >> 1)
        right: uint32_t = self.histogram(cython.address(branch.side[1]), ceiling >> 1)
        bit: uint32_t = top_bit((left ^ right) + 1)
        self.require(right & bit != 0)
        self.require(branch.side[0].link & 1 or left & (bit - 1) != 0)
        self.require(branch.side[1].link & 1 or right & (bit - 1) != 0)
        self.require(branch.side[0].count <= self.tree.state.learned - branch.side[1].count)
        branch.key = right & (0 - bit)
        histogram.link, histogram.count = 2 * index, branch.side[0].count + branch.side[1].count
        return branch.key

    @cython.cfunc
    def odds(self, score: cython.pointer[Score]) -> cython.void:
        if self.tree.scores == ODDS:
            score.raw = self.stream.take(0, UINT32_MAX) ^ EVEN_ODDS
            self.require(two_to(-ODDS_BITS) <= score.odds <= two_to(ODDS_BITS))

    @cython.cfunc
    def allocate(self, charge: uint32_t) -> uint32_t:
        self.require(charge <= self.tree.capacity - self.tree.state.charged)
        self.tree.state.charged += charge
        return self.tree.allocate()

    @cython.cfunc
    @cython.inline
    def require(self, condition: cython.bint) -> cython.void:
        if not condition:
            raise DamagedError("damaged model: no training builds this tree")
