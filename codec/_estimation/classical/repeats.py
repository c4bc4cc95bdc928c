# cython: language_level=3
"""The inner loops of the Lempel-Ziv estimators. They trust their arguments."""

import cython
import numpy as np
from cython.cimports.codec._estimation.classical.repeats import Code, Index
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.libc.stdint import int64_t, uint8_t, uint32_t

AHEAD = cython.declare(cython.Py_ssize_t, 32)  # Steps from a prefetch to its use.
LINE = cython.declare(cython.Py_ssize_t, 16)  # Edges of the trie in a cache line.


def longest_repeats(codes: Code[::1], order: Index[::1]) -> None:
    """Overwrites the suffix array `order` with the length of the longest repeat at each position.

    Of the suffixes that start earlier, the two next to it in order share the most with it.
    """
    count: cython.Py_ssize_t = len(order)
    neighbours: Index[:, ::1] = np.empty((count, 2), np.asarray(order).dtype)
    at: cython.Py_ssize_t
    top: cython.Py_ssize_t = -1
    before: cython.Py_ssize_t = 0
    after: cython.Py_ssize_t = 0
    with cython.nogil:
        # The part of `order` that has been read holds a stack of rising positions.
        for at in range(count + 1):
            position: Index = order[at] if at < count else -1
            if at + AHEAD < count:
                prefetch(cython.address(neighbours[order[at + AHEAD], 0]))
            while top >= 0 and order[top] > position:
                neighbours[order[top], 0] = order[top - 1] if top else -1
                neighbours[order[top], 1] = position
                top -= 1
            if at < count:
                top += 1
                order[top] = position
        for at in range(count):
            if at + AHEAD < count:
                prefetch(cython.address(codes[0]) + neighbours[at + AHEAD, 0] + before)
                prefetch(cython.address(codes[0]) + neighbours[at + AHEAD, 1] + after)
            before = _shared(cython.address(codes[0]), count, at, neighbours[at, 0], before)
            after = _shared(cython.address(codes[0]), count, at, neighbours[at, 1], after)
            order[at] = max(before, after)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shared(
    codes: cython.pointer[Code],
    count: cython.Py_ssize_t,
    at: cython.Py_ssize_t,
    earlier: cython.Py_ssize_t,
    last: cython.Py_ssize_t,
) -> cython.Py_ssize_t:
    """How far two suffixes agree, which is at most 1 less than at the `last` position."""
    if earlier < 0:
        return 0
    length: cython.Py_ssize_t = max(last - 1, 0)
    while at + length < count and codes[at + length] == codes[earlier + length]:
        length += 1
    return length


def lz78_ends(codes: Code[::1], alphabet_size: int, stops: int64_t[::1]) -> np.ndarray:
    """Where each phrase ends, in sequences that end at `stops`.

    The phrases are a binary trie of their symbols' bits, so no node grows with the alphabet.
    """
    levels: cython.int = max(1, (alphabet_size - 1).bit_length())
    children: uint32_t[::1] = np.zeros(1 << 12, np.uint32)  # Two for each node; 0 is none.
    last: uint8_t[::1] = np.zeros(len(codes), np.uint8)
    used: cython.Py_ssize_t = 2
    at: cython.Py_ssize_t = 0
    sequence: cython.Py_ssize_t
    level: cython.int
    with cython.nogil:
        for sequence in range(len(stops)):
            node: uint32_t = 0
            while at < stops[sequence]:
                if used + 2 * levels > len(children):
                    with cython.gil:
                        children = _regrown(children)
                known: cython.Py_ssize_t = used
                for level in range(levels - 1, -1, -1):
                    edge: uint32_t = node + (codes[at] >> level & 1)
                    node = children[edge]
                    # The rest of the path most likely lies just behind this node.
                    prefetch(cython.address(children[node]) + LINE)
                    prefetch(cython.address(children[node]) + 2 * LINE)
                    prefetch(cython.address(children[node]) + 3 * LINE)
                    if not node:
                        node = children[edge] = used
                        used += 2
                if used > known:
                    last[at], node = 1, 0
                at += 1
            last[at - 1] = 1
    return np.flatnonzero(np.asarray(last).view(bool)) + 1


def _regrown(children: uint32_t[::1]) -> np.ndarray:
    """The trie with more room, in depth-first order: the end of a path then shares cache lines."""
    if len(children) >= 1 << 31:
        raise MemoryError("there are too many phrases for LZ78 to count")
    larger: uint32_t[::1] = np.zeros(2 * len(children), np.uint32)
    pending: uint32_t[::1] = np.empty(len(children) // 2, np.uint32)  # Edges to old nodes.
    count: cython.Py_ssize_t = 0
    node: uint32_t = 0
    new: uint32_t = 0
    bit: cython.int
    with cython.nogil:
        while True:
            for bit in range(2):
                larger[new + bit] = children[node + bit]
                prefetch(cython.address(children[children[node + bit]]))
                pending[count] = new + bit
                count += children[node + bit] != 0
            if not count:
                break
            count -= 1
            new += 2
            node, larger[pending[count]] = larger[pending[count]], new
    return np.asarray(larger)
