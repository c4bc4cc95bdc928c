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
    Fork,
    Node,
    Score,
    State,
    Tally,
    tag_of,
)
from cython.cimports.codec._models.trees.tape import Tape
from cython.cimports.codec._models.trees.tree import SuffixTree
from cython.cimports.libc.stdint import UINT32_MAX, int64_t, uint32_t, uint64_t

from codec._util.errors import DamagedError

EVEN_ODDS = cython.declare(uint32_t, 0x3F800000)  # The float 1.0, which most odds are.


def dump_tree(tree: SuffixTree, alphabet_size: int) -> bytes:
    writer: _Writer = _Writer()
    writer.tree, writer.tape = tree, Tape()
    writer.header(alphabet_size)
    writer.node(tree.nodes, 0)
    return writer.tape.written()


def restore_tree(tree: SuffixTree, data: Any, alphabet_size: int) -> None:
    """Fills a fresh `tree`."""
    if tree.state.learned or tree.state.allocated != 1:
        raise ValueError("only a fresh predictor can be restored")
    reader: _Reader = _Reader()
    reader.tree, reader.tape = tree, Tape(data)
    reader.alphabet_size = reader.tape.take(alphabet_size, alphabet_size)
    reader.header()
    reader.node(tree.nodes, 0)
    reader.tape.finish()


@cython.final
@cython.cclass
class _Writer:
    tree: SuffixTree
    tape: Tape

    @cython.cfunc
    def header(self, alphabet_size: uint32_t) -> cython.void:
        state: cython.pointer[State] = self.tree.state
        self.tape.put(alphabet_size)
        self.tape.put(state.learned)
        self.tape.put(state.closed)
        self.symbols(self.tree.history, state.history_length)
        self.symbols(state.context.symbols, state.context.length)

    @cython.cfunc
    def symbols(self, symbols: cython.pointer[uint32_t], count: uint32_t) -> cython.void:
        self.tape.put(count)
        index: uint32_t
        for index in range(count):
            self.tape.put(0 if symbols[index] == START else symbols[index] + 1)

    @cython.cfunc
    def node(self, node: cython.pointer[Node], above: uint32_t) -> cython.void:
        if node.depth:
            self.tape.put(node.depth - above)
            self.tape.put(node.label)
        if node.depth and self.tree.scores == DELTAS:
            delta: int64_t = node.tally.score.delta
            self.tape.put(2 * delta if delta >= 0 else -2 * delta - 1)
        if self.tree.state.learned:
            self.tally(cython.address(node.tally))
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
        self.tape.put(0)

    @cython.cfunc
    def tally(self, tally: cython.pointer[Tally]) -> cython.void:
        self.odds(tally.score)
        if tally.link & 1:
            self.tape.put((tally.link >> 1) + 1)
            self.tape.put(tally.count)
            return
        fork: cython.pointer[Fork] = self.tree.forks + (tally.link >> 1)
        self.tape.put(0)
        self.odds(fork.score)
        self.tally(cython.address(fork.side[0]))
        self.tally(cython.address(fork.side[1]))

    @cython.cfunc
    def odds(self, score: Score) -> cython.void:
        if self.tree.scores == ODDS:
            self.tape.put(score.raw ^ EVEN_ODDS)


@cython.final
@cython.cclass
class _Reader:
    tree: SuffixTree
    tape: Tape
    alphabet_size: uint32_t

    @cython.cfunc
    def header(self) -> cython.void:
        state: cython.pointer[State] = self.tree.state
        state.learned = self.tape.take(0, UINT32_MAX)
        state.closed = self.tape.take(0, 1)
        most: uint32_t = min(state.learned, self.tree.history_capacity)
        state.history_length = self.tape.take(0 if state.closed else state.learned, most)
        self.tree.labels.used = 4 * cython.cast(cython.size_t, state.history_length)
        self.symbols(self.tree.history, state.history_length)
        state.context.length = self.tape.take(self.tree.depth > 0, self.tree.depth)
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
            value: uint32_t = self.tape.take(0, self.alphabet_size)
            symbols[index] = value - 1 if value else START

    @cython.cfunc
    def node(self, node: cython.pointer[Node], span: uint32_t) -> cython.void:
        """Reads what follows the label. The root comes with a `span` of 0."""
        tree: SuffixTree = self.tree
        if span and tree.scores == DELTAS:
            folded: int64_t = self.tape.take(0, 2 * cython.cast(uint64_t, DELTA_LIMIT) + 1)
            node.tally.score.delta = -(folded + 1 >> 1) if folded & 1 else folded >> 1
            self.require(tree.rissanen or node.tally.score.delta != UNSET_DELTA)
        if tree.state.learned:
            self.tally(cython.address(node.tally), START)
        if tree.rissanen and span > 1:
            self.require(node.tally.link & 1 and node.tally.count >= span)
        while True:
            span = self.tape.take(0, tree.depth - node.depth)
            if span == 0:
                return
            label: uint32_t = self.tape.take(node.depth + span, tree.state.history_length)
            first: uint32_t = tree.history[label - node.depth - 1]
            link: cython.pointer[uint32_t] = tree.slot(node, first)
            self.require(link[0] == 0)
            link[0] = self.allocate(span if tree.rissanen else 1)
            child: cython.pointer[Node] = tree.nodes + link[0]
            child.label, child.depth, child.tag = label, node.depth + span, tag_of(first)
            self.node(child, span)

    @cython.cfunc
    def tally(self, tally: cython.pointer[Tally], ceiling: uint32_t) -> uint32_t:
        """Reads a tally whose forks have bits below `ceiling`, and returns its key."""
        self.odds(cython.address(tally.score))
        value: uint32_t = self.tape.take(ceiling == 1, self.alphabet_size)
        if value:
            tally.link = 2 * value - 1
            tally.count = self.tape.take(1, self.tree.state.learned)
            return value - 1
        index: uint32_t = self.allocate(1)
        fork: cython.pointer[Fork] = self.tree.forks + index
        self.odds(cython.address(fork.score))
        left: uint32_t = self.tally(cython.address(fork.side[0]), ceiling >> 1)
        right: uint32_t = self.tally(cython.address(fork.side[1]), ceiling >> 1)
        bit: uint32_t = top_bit((left ^ right) + 1)
        self.require(right & bit != 0)
        self.require(fork.side[0].link & 1 or left & (bit - 1) != 0)
        self.require(fork.side[1].link & 1 or right & (bit - 1) != 0)
        self.require(fork.side[0].count <= self.tree.state.learned - fork.side[1].count)
        fork.key = right & (0 - bit)
        tally.link, tally.count = 2 * index, fork.side[0].count + fork.side[1].count
        return fork.key

    @cython.cfunc
    def odds(self, score: cython.pointer[Score]) -> cython.void:
        if self.tree.scores == ODDS:
            score.raw = self.tape.take(0, UINT32_MAX) ^ EVEN_ODDS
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
