# cython: language_level=3
"""The inner loops of the search for lags. None of this touches a coded probability.

A tap's value at a row is `flat[offset + row]`, below its width. aligned.py makes sure of both.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import int32_t, int64_t, uint8_t, uint32_t, uint64_t


def residual_scores(
    flat: uint8_t[::1],
    offsets: int64_t[::1],
    widths: int64_t[::1],
    pairs: int64_t[:, ::1],
    rows: int64_t[::1],
    nodes: uint8_t[::1],
    packed: int64_t[::1],
    unit: cython.double,
    damping: cython.double,
) -> Any:
    """χ² and its degrees of freedom, for residuals sorted into cells by node and a pair of taps.

    `packed` holds each residual above bit 32 and its variance below, both times `unit`.
    """
    scores = np.zeros((2, len(pairs)))
    out: cython.double[:, ::1] = scores
    node_count: int64_t = int(np.max(nodes, initial=0)) + 1
    widest = np.asarray(widths)[np.asarray(pairs)].prod(axis=1).max(initial=1)
    cells: int64_t[::1] = np.zeros(node_count * widest, np.int64)
    bases: int32_t[::1] = np.zeros(len(rows), np.int32)
    index: cython.Py_ssize_t
    row: cython.Py_ssize_t
    for index in range(pairs.shape[0]):
        first: int64_t = pairs[index, 0]
        offset: int64_t = offsets[first]
        stride: int64_t = node_count * widths[first]
        if index == 0 or first != pairs[index - 1, 0]:
            for row in range(rows.shape[0]):
                bases[row] = flat[offset + rows[row]] * node_count + nodes[row]
        offset = offsets[pairs[index, 1]]
        chi: cython.double = 0.0
        freedom: cython.double = 0.0
        with cython.nogil:
            for row in range(rows.shape[0]):
                cells[flat[offset + rows[row]] * stride + bases[row]] += packed[row]
            for row in range(stride * widths[pairs[index, 1]]):
                if cells[row]:
                    total: cython.double = cells[row] >> 32
                    variance: cython.double = cython.cast(uint32_t, cells[row])
                    share: cython.double = 1.0 / (variance + damping * unit)
                    chi += total * total * share
                    freedom += variance * share
                    cells[row] = 0
        out[0, index], out[1, index] = chi / unit, freedom
        PyErr_CheckSignals()
    return scores


def table_costs(
    flat: uint8_t[::1],
    offsets: int64_t[::1],
    widths: int64_t[::1],
    rows: int64_t[::1],
    contexts: int64_t[::1],
    targets: uint8_t[::1],
    prior: cython.double[::1],
) -> Any:
    """For each tap, the bits for the targets, each predicted by the other rows of its cell.

    A cell is a context and the tap's value. `prior` has a share of one count for each target.
    """
    costs = np.zeros(len(offsets))
    size: int64_t = len(prior)
    count: int64_t = int(np.max(contexts, initial=0)) + 1
    cells: int32_t[::1] = np.zeros(count * size * np.max(widths, initial=1), np.int32)
    bases: int32_t[::1] = (np.asarray(contexts) * size + targets).astype(np.int32)
    index: cython.Py_ssize_t
    row: cython.Py_ssize_t
    cell: cython.Py_ssize_t
    for index in range(offsets.shape[0]):
        offset: int64_t = offsets[index]
        bits: cython.double = 0.0
        with cython.nogil:
            for row in range(rows.shape[0]):
                cells[flat[offset + rows[row]] * (count * size) + bases[row]] += 1
            for cell in range(count * widths[index]):
                total: int64_t = 0
                for row in range(size):
                    seen: int32_t = cells[cell * size + row]
                    if seen:
                        bits -= seen * log2(seen - 1 + prior[row])
                        total += seen
                        cells[cell * size + row] = 0
                if total:
                    bits += total * log2(total)
        costs[index] = bits
        PyErr_CheckSignals()
    return costs


def best_parity(
    bits: uint64_t[:, ::1], signs: uint64_t[::1], count: int64_t, leading: cython.Py_ssize_t
) -> tuple[int, tuple[int, int, int]]:
    """The three rows of `bits` whose parity follows or opposes `signs` best, and by how many.

    One of them is among the `leading` rows. Past `count` bits, all words are zero.
    """
    partial: uint64_t[::1] = np.zeros(len(signs), np.uint64)
    best: int64_t = -1
    found = (0, 0, 0)
    a: cython.Py_ssize_t
    b: cython.Py_ssize_t
    c: cython.Py_ssize_t
    word: cython.Py_ssize_t
    for a in range(leading):
        for b in range(a + 1, bits.shape[0]):
            for word in range(signs.shape[0]):
                partial[word] = signs[word] ^ bits[a, word] ^ bits[b, word]
            for c in range(b + 1, bits.shape[0]):
                margin: int64_t = count
                for word in range(signs.shape[0]):
                    margin -= 2 * popcount(partial[word] ^ bits[c, word])
                if max(margin, -margin) > best:
                    best, found = max(margin, -margin), (a, b, c)
        PyErr_CheckSignals()
    return best, found
