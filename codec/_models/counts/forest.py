"""For each symbol, the Huffman tree of those that follow it.

The input is the count of each pair of symbols, which are the bytes and BREAK. The trees give the
index its shape, and the bytes their binary decisions.
"""

from collections import Counter
from collections.abc import Mapping
from heapq import heapify, heappop, heapreplace
from itertools import groupby
from typing import NamedTuple

BREAK, ESCAPE = 256, 257
SYMBOLS = 257  # The bytes and BREAK.
Pairs = Mapping[tuple[int, int], int]  # How often the second symbol follows the first.
_Subtree = tuple[int, int, int, int]  # Weight, number, rows, and rows that end a line.
_SPARSE = 100  # Rows for each different follower, below which a tree takes its class's shape.
_UNLISTED = 64  # From this rank on, a node has no flag in the context tables.
_ENOUGH_OPENINGS, _LONG_UNIT = 16, 1000  # In rows.
_LINE_ENDS = 10, 0xFE  # The second is the code of END.


class Node(NamedTuple):
    """`start` is in words of 32 bits. The other fields are those of the engine's `Node`."""

    start: int
    sizes: tuple[int, int]
    children: tuple[int, int]
    line_end: int
    flag: int


class PairTrees:
    """A child is the number of a node, or -1 - leaf. The heavier one comes first."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.nodes: list[Node] = []
        # The symbol before, the symbol, and its path, count, base and weight.
        self.leaves: list[tuple[int, int, int, int, int, int]] = []
        self.roots = [-1 - ESCAPE] * SYMBOLS
        self.tops = [-1 - ESCAPE] * SYMBOLS  # Below the node that splits off breaks.
        self.sizes = [0] * SYMBOLS
        self.classes = list(map(_class_of, range(SYMBOLS)))
        self.words = 0
        self._arrived = [0] * SYMBOLS
        self._pooled: list[Counter[int]] = [Counter() for _ in range(3)]
        for (last, symbol), count in pairs.items():
            self._pooled[_class_of(last)][symbol] += count
        # The rows that end in one symbol are sorted by the symbol before, with BREAK first.
        ordered = sorted(pairs, key=lambda pair: ((pair[0] + 1) % SYMBOLS, pair[1]))
        for last, group in groupby(ordered, lambda pair: pair[0]):
            self._build_tree(last, {symbol: pairs[last, symbol] for _, symbol in group})

    @property
    def is_closed(self) -> bool:
        """Whether as many rows lead to each symbol as end in it, as in any real text."""
        return self._arrived == self.sizes

    @property
    def opening(self) -> int:
        """A few long units say little of how a sequence starts, and lines or words say more."""
        units = self.sizes[BREAK]
        if units >= _ENOUGH_OPENINGS or sum(self.sizes) < _LONG_UNIT * units:
            return BREAK
        going_on = {last: self.sizes[last] - self.pairs.get((last, BREAK), 0) for last in b"\n \0"}
        return next((last for last, rows in going_on.items() if rows >= _ENOUGH_OPENINGS), BREAK)

    def _weights(self, last: int, counts: dict[int, int]) -> dict[int, int]:
        """A tree made from a few rows would give each of them away, even when it is left out."""
        sparse = sum(counts.values()) < _SPARSE * len(counts)
        weights = self._pooled[_class_of(last)] if sparse else counts
        return {symbol: weight for symbol, weight in weights.items() if symbol != BREAK}

    def _build_tree(self, last: int, counts: dict[int, int]) -> None:
        weights = self._weights(last, counts)
        heap = [_leaf(symbol, weight, counts.get(symbol, 0)) for symbol, weight in weights.items()]
        heap += [_leaf(ESCAPE, 0, 0)] * (len(heap) < 256)
        heapify(heap)
        while len(heap) > 1:
            lighter = heappop(heap)
            heapreplace(heap, self._join(heap[0], lighter, rank=len(heap) - 1))
        root = heap[0]
        self.tops[last] = root[1]
        if BREAK in counts:
            root = self._join(root, _leaf(BREAK, 0, counts[BREAK]), rank=_UNLISTED)
        _, self.roots[last], self.sizes[last], _ = root
        pending = [(root[1], 0, 1)]
        while pending:
            node, path, bit = pending.pop()
            if node >= 0:
                first, second = self.nodes[node].children
                pending += (first, path, 2 * bit), (second, path | bit, 2 * bit)
            elif (symbol := -1 - node) == ESCAPE:
                self.leaves.append((last, ESCAPE, path, 0, 1, 0))
            else:
                count, base = counts.get(symbol, 0), self._arrived[symbol]
                self.leaves.append((last, symbol, path, count, base, weights.get(symbol, 0)))
                self._arrived[symbol] += count

    def _join(self, first: _Subtree, second: _Subtree, rank: int) -> _Subtree:
        """`rank` counts the nodes of the tree that are yet to be made, which are the heavier."""
        weights, children, sizes, ends = zip(first, second, strict=True)
        # 0 if no line ends below. Else the side with more ends, and if they are all, some or rare.
        side = ends[1] > ends[0]
        rarity = (ends[side] < sizes[side]) + (16 * ends[side] < sizes[side])
        line_end = ends[side] and 1 + 3 * side + rarity
        self.nodes.append(Node(self.words, sizes, children, line_end, (1 << rank) % (1 << 64)))
        self.words += sum(sizes) // 32 + 1
        return sum(weights), len(self.nodes) - 1, sum(sizes), sum(ends)


def _class_of(symbol: int) -> int:
    """1 for a byte that continues a UTF-8 character, 2 for one that begins it, and else 0."""
    return (symbol >> 7 == 1) + (symbol >> 6 == 3)


def _leaf(symbol: int, weight: int, rows: int) -> _Subtree:
    return weight, -1 - symbol, rows, rows * (symbol in _LINE_ENDS)
