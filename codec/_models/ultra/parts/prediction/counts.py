"""The hash tables of contexts: what has followed each of them.

Most contexts are deterministic: only one byte has ever followed them. So each starts with just an
*entry*, of a 16-bit check, a run count from 0 to 127 and that byte's rank in the tree. Beside it
lies a *stamp*: 16 bits of the time of the last visit, in units of 16 bytes, and an *error log*,
which has two bits for the size of the model's error at each of the byte's first eight decisions.

A context that has seen two different bytes is *varied*. Its error log tells instead whether the
last two bytes were repeats, and it has a *slot* for each three levels of the tree that it has
visited: a check, seven nodes, a gap and their seven residuals (see counters.py).
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import single
from cython.cimports.codec._models.ultra.parts.layout import CONTEXTS, VARIED, State, Step, Tables
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import byte_salt, hash_of
    from codec._models.ultra.parts.prediction.counters import (
        node_after,
        node_of_run,
        residual_after,
        select,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bucket_of(tables: cython.pointer[Tables], hashed: uint64_t) -> cython.pointer[uint32_t]:
    return tables.entries + 16 * ((hashed >> 32) * tables.buckets >> 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def home_of(tables: cython.pointer[Tables], hashed: uint64_t, node: uint32_t) -> uint64_t:
    """The table has 256 slots more than `slot_count`."""
    return ((hashed >> 32) * tables.slot_count >> 32) + node


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_pair(tables: cython.pointer[Tables], home: uint64_t) -> cython.void:
    prefetch(tables.slots + 16 * home)
    prefetch(tables.slots + 16 * (home ^ 1))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_entry(tables: cython.pointer[Tables], hashed: uint64_t) -> cython.pointer[uint32_t]:
    """A new context replaces the shortest run, and the hash breaks ties."""
    bucket: cython.pointer[uint32_t] = bucket_of(tables, hashed)
    check: uint32_t = hashed >> 16 & 0xFFFF | 1
    turn: uint32_t = hashed >> 8 & 7
    best: uint32_t = 1 << 20
    way: uint32_t
    for way in range(8):
        worth: uint32_t = (bucket[way] & 0xFF00) + 256 + (way + turn & 7) * 8
        best = min(best, worth * (bucket[way] >> 16 != check) + way)
    if best >= 8:
        bucket[best & 7] = check << 16
    return bucket + (best & 7)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slot(
    tables: cython.pointer[Tables], hashed: uint64_t, node: uint32_t
) -> cython.pointer[uint32_t]:
    """It is at home or next door, and a new one replaces the less used of the two."""
    home: uint64_t = home_of(tables, hashed, node)
    check: uint32_t = cython.cast(uint32_t, hashed) + 2 * node | 1
    slot: cython.pointer[uint32_t] = tables.slots + 16 * home
    if slot[0] == check:
        return slot
    if slot[0]:
        other: cython.pointer[uint32_t] = tables.slots + 16 * (home ^ 1)
        if other[0] == check:
            return other
        if other[1] & 0xFF00 < slot[1] & 0xFF00:
            slot = other
        memset(slot, 0, 64)
    slot[0] = check
    return slot


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def hash_contexts(state: cython.pointer[State]) -> cython.void:
    salt: uint32_t = byte_salt(state)
    index: uint32_t
    for index in range(state.config.context_count):
        state.step.hashes[index] = hash_of(state, state.config.contexts + index, salt)
        prefetch(bucket_of(cython.address(state.tables), state.step.hashes[index]))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def find_entries(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    count: uint32_t = 0
    index: cython.int
    for index in range(cython.cast(cython.int, state.config.context_count)):
        step.entries[index] = find_entry(cython.address(state.tables), step.hashes[index])
        entry: uint32_t = step.entries[index][0]
        step.found[index] = entry
        step.varied[count] = index
        count += entry >> 15 & 1
        home: uint64_t = home_of(cython.address(state.tables), step.hashes[index], state.tree.root)
        fetch_pair(cython.address(state.tables), home * (entry >> 15 & 1))  # Saves a branch.
        step.stamps[index] = step.entries[index][8]
    step.varied_count = count
    now: uint32_t = state.position >> 4
    for index in range(CONTEXTS):
        step.last_ranks[index] = step.found[index] & 255
        step.runs[index] = step.found[index] >> 8 & VARIED - 1
        age: int32_t = now - (step.stamps[index] >> 16) & 0xFFFF
        step.ages[index] = (age > 1) + (age > 6) + (age > 18) + (age > 62) + (age > 250)
        step.ages[index] += (age > 1000) + (age > 4000)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_slots(state: cython.pointer[State], node: uint32_t) -> cython.void:
    index: uint32_t
    for index in range(state.step.varied_count):
        hashed: uint64_t = state.step.hashes[state.step.varied[index]]
        fetch_pair(
            cython.address(state.tables), home_of(cython.address(state.tables), hashed, node)
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slots(state: cython.pointer[State], node: uint32_t) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: uint32_t
    for index in range(step.varied_count):
        step.slots[index] = find_slot(
            cython.address(state.tables), step.hashes[step.varied[index]], node
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def update_entries(state: cython.pointer[State], rank: uint32_t) -> cython.void:
    """Afterwards `varied` lists the contexts whose run this byte has broken."""
    step: cython.pointer[Step] = cython.address(state.step)
    entries = cython.declare(uint32_t[48])
    stamps = cython.declare(uint32_t[48])
    broken = cython.declare(uint32_t[48])
    now: uint32_t = state.position >> 4 << 16
    error_log: uint32_t = step.error_log
    index: cython.int
    for index in range(CONTEXTS):
        run: int32_t = step.found[index] >> 8 & 255
        repeated: int32_t = step.last_ranks[index] == rank
        broken[index] = (step.runs[index] != 0) & (repeated ^ 1)
        is_varied: int32_t = run >> 7 | broken[index]
        before: uint32_t = step.stamps[index] & 0xFFFF
        mean: uint32_t = (before & error_log) + ((before ^ error_log) >> 1 & 0x5555)
        repeats: uint32_t = select(run >> 7, before << 1 & 2, 2) | repeated
        stamps[index] = now | select(is_varied, repeats, select(run != 0, mean, error_log))
        run = select(is_varied, VARIED, run + (run < VARIED - 1))
        entries[index] = step.found[index] >> 16 << 16 | run << 8 | rank
    count: uint32_t = 0
    for index in range(cython.cast(cython.int, state.config.context_count)):
        step.entries[index][0], step.entries[index][8] = entries[index], stamps[index]
        step.varied[count] = index
        count += broken[index]
    step.varied_count = count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def write_run(state: cython.pointer[State], context: uint32_t) -> cython.void:
    """Sets the nodes on the way to the context's last byte to what its run stands for."""
    step: cython.pointer[Step] = cython.address(state.step)
    error_log: uint32_t = step.stamps[context] & 0xFFFF
    node: uint32_t = state.tree.root
    place: uint32_t = 8
    slot: cython.pointer[uint32_t] = cython.NULL
    while node:
        if place >= 8:
            slot = find_slot(cython.address(state.tables), step.hashes[context], node)
            place = 1
        bit: uint32_t = step.last_ranks[context] >= node
        size: int32_t = (error_log & 3) * (2 * bit - 1)
        slot[place] = node_of_run(step.runs[context], bit)
        slot[8 + place] = residual_after(0, cython.cast(cython.float, size) * single(0.3))
        error_log >>= 2
        place = 2 * place + bit
        node = state.tree.children[2 * node + bit]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def write_byte(state: cython.pointer[State], context: uint32_t, rank: uint32_t) -> cython.void:
    """Counts the byte that was just coded."""
    error: cython.pointer[cython.float] = state.step.errors
    node: uint32_t = state.tree.root
    place: uint32_t = 8
    slot: cython.pointer[uint32_t] = cython.NULL
    while node:
        if place >= 8:
            slot = find_slot(cython.address(state.tables), state.step.hashes[context], node)
            place = 1
        bit: uint32_t = rank >= node
        slot[place] = node_after(slot[place], bit)
        slot[8 + place] = residual_after(slot[8 + place], error[0])
        error += 1
        place = 2 * place + bit
        node = state.tree.children[2 * node + bit]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def open_slots(state: cython.pointer[State], rank: uint32_t) -> cython.void:
    """Gives each context whose run broke the slots that it would have had from the start."""
    index: uint32_t
    for index in range(state.step.varied_count):
        write_run(state, state.step.varied[index])
        write_byte(state, state.step.varied[index], rank)
