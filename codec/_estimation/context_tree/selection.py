"""Rissanen's choice of a context tree by code length, in two passes over the data.

A leaf codes its symbols adaptively, from counts that start at β. The tree costs a bit for each
node. Growing counts every context that could gain, and pruning keeps the cheapest subtree.
"""

from typing import NamedTuple

import numpy as np

from codec._workers.jobs import checkpoint

MAX_DEPTH = 64
_FEWEST_SPLIT = 6  # Occurrences. A rarer context cannot repay its children.
_FEWEST_PERSONAL = 3  # The mean count at which an owner's own counts can give an entropy.


class Selection(NamedTuple):
    """`nodes` numbers each symbol's context, and `depths` has its length.

    `is_leaf` is false where a sequence began too recently for the whole context.
    `is_personal` marks the contexts in which each owner is better off with counts of its own.
    """

    nodes: np.ndarray
    depths: np.ndarray
    is_leaf: np.ndarray
    is_personal: np.ndarray
    bits: float


class _Level(NamedTuple):
    """The contexts of one length. Costs have a row for each β."""

    keys: np.ndarray  # The parent times the alphabet's size, plus the earliest symbol.
    shared: np.ndarray
    personal: np.ndarray
    stranded: np.ndarray  # The bits of the symbols that have no longer context.
    grown: np.ndarray


def numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct keys, each key's place among them, and their counts. Small ones need no sort."""
    if keys.max(initial=0) > 4 * len(keys):
        return np.unique(keys, return_inverse=True, return_counts=True)
    counts = np.bincount(keys)
    distinct = np.flatnonzero(counts)
    return distinct, (np.cumsum(counts > 0) - 1)[keys], counts[distinct]


class _LeafCosts:
    def __init__(self, size: int, length: int) -> None:
        self._size = size
        self.betas = sorted({0.5 / size, 1 / size, min(4 / size, 0.5), 0.5, 1.0, 2.0, 8.0})
        self._steps = np.arange(length)

    def __call__(self, nodes: np.ndarray, codes: np.ndarray) -> np.ndarray:
        cells, _, counts = numbered(nodes * self._size + codes)
        totals = np.bincount(nodes)
        return np.array(
            [
                self._rising(beta * self._size, totals)
                - np.bincount(cells // self._size, self._rising(beta, counts))
                for beta in self.betas
            ]
        )

    def _rising(self, start: float, counts: np.ndarray) -> np.ndarray:
        """log2 of start · (start + 1) · …, with as many factors as each count."""
        return np.log2(self._steps[: counts.max()] + start).cumsum()[counts - 1]


def select_tree(
    codes: np.ndarray,
    ages: np.ndarray,
    size: int,
    max_depth: int = MAX_DEPTH,
    owners: np.ndarray | None = None,
    split_bits: float = 0.0,
) -> Selection:
    """`ages` are the positions in each sequence. `owners` says whose recording a symbol is in.

    `split_bits` is a price for each split beyond that of its nodes.
    """
    codes = codes.astype(np.int64)
    levels = _grow(codes, ages, size, max_depth, owners)
    bits, splits = _prune(levels, size, split_bits)
    beta = int(bits.argmin())
    count = len(codes)
    numbers, depths = np.zeros((2, count), np.int64)
    is_leaf, is_personal = np.zeros((2, count), bool)
    rows, nodes, first = np.arange(count), np.zeros(count, np.int64), 0
    for depth, (level, split) in enumerate(zip(levels, splits, strict=True)):
        if depth:
            nodes = level.keys.searchsorted(nodes * size + codes[rows - depth])
        numbers[rows], depths[rows] = first + nodes, depth
        is_leaf[rows] = ~split[beta, nodes]
        is_personal[rows] = (level.personal[beta] < level.shared[beta])[nodes]
        onward = split[beta, nodes] & (ages[rows] > depth)
        rows, nodes, first = rows[onward], nodes[onward], first + len(level.keys)
    total = float(bits[beta] + np.log2(len(bits)))
    return Selection(numbered(numbers)[1], depths, is_leaf, is_personal, total)


def _grow(
    codes: np.ndarray, ages: np.ndarray, size: int, max_depth: int, owners: np.ndarray | None
) -> list[_Level]:
    costs, levels = _LeafCosts(size, len(codes)), list[_Level]()
    rows, keys = np.arange(len(codes)), np.zeros(len(codes), np.int64)
    while len(rows):
        checkpoint()
        depth = len(levels)
        keys, nodes, totals = numbered(keys)
        shared = personal = costs(nodes, codes[rows])
        if owners is not None:
            many = int(owners.max()) + 1
            pairs, places, _ = numbered(nodes * many + owners[rows])
            personal = _sums(pairs // many, costs(places, codes[rows]), len(keys)) + 1
            own_cells = pairs[numbered(places * size + codes[rows])[0] // size] // many
            personal[:, totals < _FEWEST_PERSONAL * np.bincount(own_cells)] = np.inf
        _, cells, counts = numbered(nodes * size + codes[rows])
        shares, ends = counts[cells] / totals[nodes], ages[rows] == depth
        stranded = np.bincount(nodes[ends], -np.log2(shares[ends]), len(keys))
        onward = ~ends & (shares < 1) & (totals[nodes] >= _FEWEST_SPLIT) & (depth < max_depth)
        grown = np.bincount(nodes[onward], minlength=len(keys)) > 0
        levels.append(_Level(keys, shared, personal, stranded, grown))
        rows = rows[onward]
        keys = nodes[onward] * size + codes[rows - depth - 1]
    return levels


def _prune(
    levels: list[_Level], size: int, split_bits: float
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The bits of the best tree for each β, and for each level the nodes that are best split."""
    best, parents, splits = np.zeros((len(levels[0].shared), 0)), np.zeros(0, np.int64), []
    for level in reversed(levels):
        whole = np.minimum(level.shared, level.personal)
        parted = _sums(parents, best, len(level.keys)) + level.stranded + split_bits
        splits.append(level.grown & (parted < whole))
        best, parents = 1 + np.where(splits[-1], parted, whole), level.keys // size
    return best[:, 0], splits[::-1]


def _sums(groups: np.ndarray, table: np.ndarray, count: int) -> np.ndarray:
    return np.array([np.bincount(groups, row, count) for row in table], float)
