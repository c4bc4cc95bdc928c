"""For each symbol, the Huffman tree of those that follow it."""

from collections import Counter
from collections.abc import Mapping
from heapq import heapify, heappop, heapreplace
from itertools import groupby
from typing import NamedTuple

BREAK, ESCAPE = 256, 257
Pairs = Mapping[tuple[int, int], int]  # How often the second symbol follows the first.
_Node = tuple[int, int, int, int]  # Weight, number, rows, and rows that end a line.
_SPARSE = 100  # Rows for each different follower, below which a tree takes its class's shape.
_LINE_ENDS = 10, 0xFE  # The second is how END is spelled.


class Fork(NamedTuple):
    """`start` is in words of 32 bits. The other fields are those of the engine's `Fork`."""

    start: int
    sizes: tuple[int, int]
    children: tuple[int, int]
    ending: int
    flag: int


class PairTrees:
    """A child is the number of a fork, or -1 - leaf. The heavier one comes first."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.forks: list[Fork] = []
        # Last, symbol, path, count, base and weight.
        self.leaves: list[tuple[int, int, int, int, int, int]] = []
        self.roots = [-1 - ESCAPE] * 257
        self.tops = [-1 - ESCAPE] * 257  # Below the fork that splits off breaks.
        self.sizes = [0] * 257
        self.words = 0
        self._arrived = [0] * 257
        self._pooled: list[Counter[int]] = [Counter() for _ in range(3)]
        for (last, symbol), count in pairs.items():
            self._pooled[_class_of(last)][symbol] += count
        # The rows that end in one symbol are sorted by the symbol before, with BREAK first.
        ordered = sorted(pairs, key=lambda pair: ((pair[0] + 1) % 257, pair[1]))
        for last, group in groupby(ordered, lambda pair: pair[0]):
            self._plant(last, {symbol: pairs[last, symbol] for _, symbol in group})

    @property
    def is_closed(self) -> bool:
        """Whether as many rows lead to each symbol as end in it, as in any real text."""
        return self._arrived == self.sizes

    @property
    def opening(self) -> int:
        """A few long units say little of how a sequence starts, and lines or words say more."""
        units = self.sizes[BREAK]
        if units >= 16 or sum(self.sizes) < 1000 * units:
            return BREAK
        going_on = {last: self.sizes[last] - self.pairs.get((last, BREAK), 0) for last in b"\n \0"}
        return next((last for last, rows in going_on.items() if rows >= 16), BREAK)

    def _weights(self, last: int, counts: dict[int, int]) -> dict[int, int]:
        """A tree made from a few rows would give each of them away, even when it is left out."""
        sparse = sum(counts.values()) < _SPARSE * len(counts)
        weights = self._pooled[_class_of(last)] if sparse else counts
        return {symbol: weight for symbol, weight in weights.items() if symbol != BREAK}

    def _plant(self, last: int, counts: dict[int, int]) -> None:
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
            root = self._join(root, _leaf(BREAK, 0, counts[BREAK]), rank=64)
        _, self.roots[last], self.sizes[last], _ = root
        pending = [(root[1], 0, 1)]
        while pending:
            node, path, bit = pending.pop()
            if node >= 0:
                first, second = self.forks[node].children
                pending += (first, path, 2 * bit), (second, path | bit, 2 * bit)
            elif (symbol := -1 - node) == ESCAPE:
                self.leaves.append((last, ESCAPE, path, 0, 1, 0))
            else:
                count, base = counts.get(symbol, 0), self._arrived[symbol]
                self.leaves.append((last, symbol, path, count, base, weights.get(symbol, 0)))
                self._arrived[symbol] += count

    def _join(self, first: _Node, second: _Node, rank: int) -> _Node:
        """`rank` counts the forks of the tree that are yet to be made, which are the heavier."""
        weights, children, sizes, ends = zip(first, second, strict=True)
        side = ends[1] > ends[0]
        rarity = (ends[side] < sizes[side]) + (16 * ends[side] < sizes[side])
        ending = ends[side] and 1 + 3 * side + rarity
        self.forks.append(Fork(self.words, sizes, children, ending, (1 << rank) % (1 << 64)))
        self.words += sum(sizes) // 32 + 1
        return sum(weights), len(self.forks) - 1, sum(sizes), sum(ends)


def _class_of(symbol: int) -> int:
    """As `class_of` in the engine."""
    return (symbol >> 7 == 1) + (symbol >> 6 == 3)


def _leaf(symbol: int, weight: int, rows: int) -> _Node:
    return weight, -1 - symbol, rows, rows * (symbol in _LINE_ENDS)
