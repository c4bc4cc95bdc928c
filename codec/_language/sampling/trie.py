# cython: language_level=3
"""The trie of the known symbols, and a search of it for the likeliest.

The input is a frozen predictor of up to 256 codes, and a context. A symbol is a path of codes from
the root to a leaf, and its probability is the product of theirs. A depth-first search that prunes
below a threshold finds the top of the distribution without visiting the rest.
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.codec._language.sampling.nodes import Branch, Node
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.stdlib import free, qsort, realloc
from cython.cimports.libc.string import memcpy, memset

from codec._language.text.kinds import END

# From this many children on, one whole distribution is cheaper than a query for each.
MANY_CHILDREN = cython.declare(cython.int, 4)
SIGNAL_INTERVAL = cython.declare(cython.Py_ssize_t, 1 << 14)  # Codes between two checks for Ctrl-C.
TINY = cython.declare(cython.double, 1e-300)  # The least probability, so that none is 0.


@cython.cfunc
@cython.nogil
def resized(memory: cython.p_void, size: cython.size_t) -> cython.p_void:
    memory = realloc(memory, size + 1)
    if memory == cython.NULL:
        with cython.gil:
            raise MemoryError
    return memory


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def likelier_first(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    first = cython.cast(cython.pointer[Branch], left)
    second = cython.cast(cython.pointer[Branch], right)
    if first.probability != second.probability:
        return -1 if first.probability > second.probability else 1
    return -1 if first.rank < second.rank else first.rank > second.rank


@cython.final
@cython.cclass
class Trie:
    """The spellings of `symbols`. Searches do not depend on the order in which they were added."""

    def __cinit__(self) -> None:
        self.symbols = []
        self.nodes = cython.cast(cython.pointer[Node], resized(cython.NULL, cython.sizeof(Node)))
        memset(self.nodes, 0, cython.sizeof(Node))
        self.size = self.capacity = 1

    def __dealloc__(self) -> None:
        free(self.nodes)

    def add(self, symbol: Any, spelling: bytes) -> None:
        """Adds a new symbol. No search may be in use."""
        needed: cython.size_t = self.size + len(spelling)
        if needed >> 31:
            raise MemoryError("the known symbols are too many to hold")
        if needed > self.capacity:
            memory = resized(self.nodes, 2 * needed * cython.sizeof(Node))
            self.nodes = cython.cast(cython.pointer[Node], memory)
            self.capacity = 2 * needed
        self.symbols.append(symbol)
        if symbol is END:
            self.end = len(self.symbols)
        self.depth = max(self.depth, cython.cast(cython.size_t, len(spelling)))
        node: uint32_t = 0
        code: uint8_t
        self.nodes[0].leaves += 1
        for code in spelling:
            node = self.descend(node, code)
            self.nodes[node].leaves += 1
        self.nodes[node].symbol = len(self.symbols) - 1

    @cython.cfunc
    def descend(self, parent: uint32_t, code: uint8_t) -> uint32_t:
        """The child of `parent` for `code`, made if need be."""
        link = cython.address(self.nodes[parent].child)
        while link[0] and self.nodes[link[0]].code < code:
            link = cython.address(self.nodes[link[0]].sibling)
        if link[0] and self.nodes[link[0]].code == code:
            return link[0]
        self.nodes[self.size] = Node(0, link[0], parent, 0, 0, code, False)
        link[0] = self.size
        self.size += 1
        child: uint32_t = self.nodes[parent].child
        children: cython.int = 0
        while child and children < MANY_CHILDREN:
            child = self.nodes[child].sibling
            children += 1
        self.nodes[parent].many_children = children == MANY_CHILDREN
        return link[0]


@cython.cclass
class TrieSearch:
    """One thread's queries from one context, while the predictor and the trie stay unchanged.

    `context` is an earlier search's `saved_context()`, or None for the start of a sequence.
    """

    def __init__(self, predictor: Predictor, trie: Trie, context: bytes | None) -> None:
        if predictor.alphabet_size > 256:
            raise ValueError("codes must fit a byte")
        self.predictor = predictor
        self.trie = trie
        self.root_probability = 1.0  # The probability of `root`, below which symbols are ranked.
        self.symbol_count = len(trie.symbols)
        self.stride = (predictor.context_size + 15) // 16 * 16
        self.context = cython.cast(cython.pointer[uint8_t], resized(cython.NULL, 2 * self.stride))
        self.scratch = self.context + self.stride
        memset(self.context, 0, self.stride)
        if context is None:
            predictor.start(self.context)
        elif cython.cast(cython.size_t, len(context)) == self.stride:
            memcpy(self.context, cython.cast(cython.p_char, context), self.stride)
        else:
            raise ValueError("the context belongs to another predictor")

    def __dealloc__(self) -> None:
        free(self.context)
        free(self.pending)
        free(self.found)

    def saved_context(self) -> bytes:
        return self.context[: self.stride]

    def advance(self, codes: bytes, surprisal: cython.double[::1] = None) -> None:
        """Appends `codes` to the context, and writes each one's -log2 p to `surprisal`."""
        count: cython.Py_ssize_t = len(codes)
        data: cython.p_uchar = codes
        measuring: cython.bint = surprisal is not None
        if measuring and len(surprisal) != count:
            raise ValueError("surprisal must have one entry for each code")
        index: cython.Py_ssize_t
        for index in range(count):
            if data[index] >= self.predictor.alphabet_size:
                raise ValueError(f"code {data[index]} is outside the alphabet")
        start: cython.Py_ssize_t = 0
        while start < count:
            stop: cython.Py_ssize_t = min(count, start + SIGNAL_INTERVAL)
            with cython.nogil:
                if measuring:
                    out = cython.address(surprisal[start])
                    self.predictor.score(self.context, data + start, stop - start, out)
                for index in range(start, stop):
                    if measuring:
                        surprisal[index] = 0.0 - log2(max(surprisal[index], TINY))
                    else:
                        self.predictor.advance(self.context, data[index])
            PyErr_CheckSignals()
            start += SIGNAL_INTERVAL

    def likeliest(self, count: cython.size_t, prefix: bytes = b"") -> list[tuple[Any, float]]:
        """At most `count` known symbols whose spellings start with `prefix`, the likeliest first.

        The search moves past `prefix`, and is of no further use if there is any.
        """
        nodes = self.trie.nodes
        code: uint8_t
        for code in prefix:
            self.root = nodes[self.root].child
            while self.root and nodes[self.root].code != code:
                self.root = nodes[self.root].sibling
            if not self.root:
                return []
            self.root_probability = max(
                self.root_probability * self.predictor.probability(self.context, code), TINY
            )
            self.predictor.advance(self.context, code)
        with cython.nogil:
            self.rank(count)
        symbols: list = self.trie.symbols
        return [
            (
                symbols[nodes[self.found[index].node].symbol],
                max(self.root_probability * self.found[index].probability, TINY),
            )
            for index in range(self.found_count)
        ]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict_children(
        self, node: uint32_t, context: cython.p_void, floor: cython.double
    ) -> cython.void:
        """Sets `weights` at the codes of the children of `node`. Those below `floor` may be 0."""
        nodes = self.trie.nodes
        if nodes[node].many_children:
            self.predictor.distribution(context, self.weights, floor)
            return
        child: uint32_t = nodes[node].child
        while child:
            self.weights[nodes[child].code] = self.predictor.probability(context, nodes[child].code)
            child = nodes[child].sibling

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def check_signals(self) -> cython.int:
        """Counts a step of work, and checks for Ctrl-C. One symbol can take millions."""
        self.work += 1
        if self.work % 4096 == 0:
            with cython.gil:
                PyErr_CheckSignals()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pending_slot(self, index: cython.size_t) -> cython.pointer[Branch]:
        """An entry in the stack of branches still to visit. Its context follows it in memory."""
        size: cython.size_t = cython.sizeof(Branch) + self.stride
        return cython.cast(cython.pointer[Branch], self.pending + index * size)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def push_pending(self, branch: Branch, height: cython.size_t) -> cython.int:
        """Puts `branch` on the stack, with the context of its parent, which is in `scratch`."""
        if height == self.pending_capacity:
            slots: cython.size_t = 2 * height + 1
            memory = resized(self.pending, slots * (cython.sizeof(Branch) + self.stride))
            self.pending = cython.cast(cython.pointer[uint8_t], memory)
            self.pending_capacity = slots
        self.pending_slot(height)[0] = branch
        memcpy(self.pending_slot(height) + 1, self.scratch, self.stride)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def collect(self, floor: cython.double) -> cython.int:
        """Fills `found` with the symbols whose probability is at least `floor`."""
        nodes = self.trie.nodes
        branch: Branch = Branch(1.0, self.root, 0)
        height: cython.size_t = 0
        self.found_count = 0
        memcpy(self.scratch, self.context, self.stride)
        while True:
            self.check_signals()
            self.predict_children(branch.node, self.scratch, floor / branch.probability)
            # The last branch goes on in `scratch`, with no copy.
            onward: Branch = Branch(0.0, 0, 0)
            child: uint32_t = nodes[branch.node].child
            while child:
                weight: cython.double = self.weights[nodes[child].code]
                # Some hundreds of unlikely codes would multiply to 0.
                probability: cython.double = max(branch.probability * weight, TINY)
                if weight >= 0 and probability >= floor:
                    if nodes[child].child:
                        if onward.node:
                            self.push_pending(onward, height)
                            height += 1
                        onward = Branch(probability, child, 0)
                    else:
                        self.found[self.found_count] = Branch(probability, child, self.found_count)
                        self.found_count += 1
                child = nodes[child].sibling
            if onward.node:
                branch = onward
            elif height:
                height -= 1
                branch = self.pending_slot(height)[0]
                memcpy(self.scratch, self.pending_slot(height) + 1, self.stride)
            else:
                return 0
            self.predictor.advance(self.scratch, nodes[branch.node].code)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def clear_found(self) -> cython.int:
        if self.found == cython.NULL:
            memory = resized(cython.NULL, self.symbol_count * cython.sizeof(Branch))
            self.found = cython.cast(cython.pointer[Branch], memory)
        self.found_count = 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sort_found(self) -> cython.void:
        qsort(self.found, self.found_count, cython.sizeof(Branch), likelier_first)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def rank(self, wanted: cython.size_t) -> cython.int:
        """Fills `found` with the `wanted` likeliest symbols in order, lowering a threshold."""
        self.clear_found()
        # The thresholds change only the time taken: the result is exact.
        floor: cython.double = 0.03 / wanted if 0 < wanted < self.symbol_count else 0.0
        before: cython.size_t = self.work
        self.collect(floor)
        while self.found_count < wanted and floor > 0:
            # Among symbols that are all alike, each lower floor would repeat most of the search.
            flat: cython.bint = not self.found_count and self.work - before > self.trie.size // 32
            floor = 0.0 if flat or floor <= 1e-9 else floor / 16
            self.collect(floor)
        self.sort_found()
        self.found_count = min(self.found_count, wanted)
        return 0
