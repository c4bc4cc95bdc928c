"""Huffman codes: their lengths as zlib chooses them, and the codes that lengths stand for."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

QUICK_BITS = cython.declare(cython.int, 10)

# Codes of up to QUICK_BITS are looked up, as 16 × symbol + length. Longer ones are counted through.
Table = cython.struct(quick=uint16_t[1024], counts=uint16_t[16], symbols=uint16_t[288])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def choose_lengths(
    counts: cython.pointer[uint32_t],
    size: cython.int,
    limit: cython.int,
    lengths: cython.pointer[uint8_t],
) -> cython.void:
    """For `size` <= 286 symbols. Ties must fall as in zlib, so the heap's every move matters."""
    keys = cython.declare(uint64_t[576])  # Of a node: 256 × its count + its height.
    heap = cython.declare(cython.int[288])
    merged = cython.declare(cython.int[576])  # The nodes, in the order in which they left the heap.
    parents = cython.declare(cython.int[576])
    live: cython.int = 0
    node: cython.int
    for node in range(size):
        lengths[node] = 0
        keys[node] = cython.cast(uint64_t, max(counts[node], 1)) << 8
        if counts[node]:
            live += 1
            heap[live] = node
    while live < 2:
        node = heap[live] + 1 if live and heap[live] < 2 else 0
        live += 1
        heap[live] = node
    for node in range(live // 2, 0, -1):
        sift_down(heap, live, keys, node)
    done: cython.int = 0
    node = size
    while live > 1:
        first: cython.int = heap[1]
        heap[1] = heap[live]
        live -= 1
        sift_down(heap, live, keys, 1)
        second: cython.int = heap[1]
        merged[done], merged[done + 1] = first, second
        done += 2
        parents[first] = parents[second] = heap[1] = node
        height: uint64_t = max(keys[first] & 255, keys[second] & 255) + 1
        keys[node] = (keys[first] >> 8) + (keys[second] >> 8) << 8 | height
        sift_down(heap, live, keys, 1)
        node += 1
    limit_lengths(merged, done, parents, size, limit, lengths)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def sift_down(
    heap: cython.p_int, live: cython.int, keys: cython.pointer[uint64_t], place: cython.int
) -> cython.void:
    node: cython.int = heap[place]
    child: cython.int = 2 * place
    while child <= live:
        if child < live and keys[heap[child + 1]] <= keys[heap[child]]:
            child += 1
        if keys[node] <= keys[heap[child]]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child
    heap[place] = node


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def limit_lengths(
    merged: cython.p_int,
    done: cython.int,
    parents: cython.p_int,
    size: cython.int,
    limit: cython.int,
    lengths: cython.pointer[uint8_t],
) -> cython.void:
    """The depths of the leaves. If any passes `limit`, they are dealt out anew."""
    depths = cython.declare(cython.int[576])
    leaves = cython.declare(cython.int[17])  # By depth.
    memset(leaves, 0, cython.sizeof(leaves))
    depths[parents[merged[done - 1]]] = 0
    excess: cython.int = 0
    index: cython.int
    for index in range(done - 1, -1, -1):
        node: cython.int = merged[index]
        excess += depths[parents[node]] == limit
        depths[node] = min(depths[parents[node]] + 1, limit)
        if node < size:
            lengths[node] = depths[node]
            leaves[depths[node]] += 1
    if not excess:
        return
    depth: cython.int
    while excess > 0:
        depth = limit - 1
        while not leaves[depth]:
            depth -= 1
        leaves[depth] -= 1
        leaves[depth + 1] += 2
        leaves[limit] -= 1
        excess -= 2
    depth = limit
    for index in range(done):
        if merged[index] < size:
            while not leaves[depth]:
                depth -= 1
            leaves[depth] -= 1
            lengths[merged[index]] = depth


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def assign_codes(
    lengths: cython.pointer[uint8_t], size: cython.int, codes: cython.pointer[uint16_t]
) -> cython.bint:
    """The canonical codes, first bit lowest. False if `lengths`, each <= 15, are too short."""
    following = cython.declare(uint32_t[17])
    memset(following, 0, cython.sizeof(following))
    index: cython.int
    for index in range(size):
        following[lengths[index] + 1] += lengths[index] != 0
    for index in range(1, 17):
        following[index] = following[index - 1] + following[index] << 1
    for index in range(size):
        code: uint32_t = following[lengths[index]]
        following[lengths[index]] += 1
        code = (code & 0x5555) << 1 | code >> 1 & 0x5555
        code = (code & 0x3333) << 2 | code >> 2 & 0x3333
        code = (code & 0x0F0F) << 4 | code >> 4 & 0x0F0F
        codes[index] = ((code & 0xFF) << 8 | code >> 8) >> 16 - lengths[index]
    return following[16] <= 1 << 16


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def fill_table(
    table: cython.pointer[Table], lengths: cython.pointer[uint8_t], size: cython.int
) -> cython.bint:
    codes = cython.declare(uint16_t[288])
    if not assign_codes(lengths, size, codes):
        return False
    memset(table, 0, cython.sizeof(Table))
    places = cython.declare(cython.int[17])
    symbol: cython.int
    index: cython.int
    for symbol in range(size):
        table.counts[lengths[symbol]] += 1
    places[1] = 0
    for index in range(1, 16):
        places[index + 1] = places[index] + table.counts[index]
    for symbol in range(size):
        length: cython.int = lengths[symbol]
        if length:
            table.symbols[places[length]] = symbol
            places[length] += 1
            index = codes[symbol]
            while length <= QUICK_BITS and index < 1 << QUICK_BITS:
                table.quick[index] = symbol << 4 | length
                index += 1 << length
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_up(table: cython.pointer[Table], bits: uint64_t) -> cython.int:
    """16 × symbol + length for the code at the low end of `bits`, or 0 if there is none."""
    entry: cython.int = table.quick[bits & (1 << QUICK_BITS) - 1]
    if entry:
        return entry
    rank: cython.int = 0  # Among the codes of this length and the beginnings of longer ones.
    shorter: cython.int = 0
    length: cython.int
    for length in range(1, 16):
        rank = 2 * rank + (bits >> length - 1 & 1)
        if rank < table.counts[length]:
            return table.symbols[shorter + rank] << 4 | length
        rank -= table.counts[length]
        shorter += table.counts[length]
    return 0
