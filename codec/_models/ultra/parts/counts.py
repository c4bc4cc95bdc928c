"""What has followed each context.

Most contexts are only ever followed by one byte, so a *head* is all they need: a 16-bit check, the
run and the byte's rank. Beside it lies a *note*: 16 bits of the time of the last visit, and a
*trail*. A run's trail has two bits for the size of the model's error at each of eight decisions.

A context that has seen two different bytes is *mixed*. Its trail tells whether the last two bytes
were repeats, and it has a *slot* for each three levels of the tree that it has visited: a check,
seven nodes, a gap and their seven residuals.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import single
from cython.cimports.codec._models.ultra.parts.layout import CONTEXTS, MIXED, State, Step, Tables
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.hashing import byte_salt, hash_of
    from codec._models.ultra.parts.nodes import either, node_after, node_of_run, residual_after


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bucket_of(tables: cython.pointer[Tables], hashed: uint64_t) -> cython.pointer[uint32_t]:
    return tables.heads + 16 * ((hashed >> 32) * tables.buckets >> 32)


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
def find_head(tables: cython.pointer[Tables], hashed: uint64_t) -> cython.pointer[uint32_t]:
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
    for index in range(state.recipe.context_count):
        state.step.hashes[index] = hash_of(state, state.recipe.contexts + index, salt)
        prefetch(bucket_of(cython.address(state.tables), state.step.hashes[index]))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def find_heads(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    count: uint32_t = 0
    index: cython.int
    for index in range(cython.cast(cython.int, state.recipe.context_count)):
        step.heads[index] = find_head(cython.address(state.tables), step.hashes[index])
        head: uint32_t = step.heads[index][0]
        step.found[index] = head
        step.mixed[count] = index
        count += head >> 15 & 1
        home: uint64_t = home_of(cython.address(state.tables), step.hashes[index], state.tree.root)
        fetch_pair(cython.address(state.tables), home * (head >> 15 & 1))  # Saves a branch.
        step.notes[index] = step.heads[index][8]
    step.mixed_count = count
    now: uint32_t = state.position >> 4
    for index in range(CONTEXTS):
        step.last_ranks[index] = step.found[index] & 255
        step.runs[index] = step.found[index] >> 8 & MIXED - 1
        age: int32_t = now - (step.notes[index] >> 16) & 0xFFFF
        step.ages[index] = (age > 1) + (age > 6) + (age > 18) + (age > 62) + (age > 250)
        step.ages[index] += (age > 1000) + (age > 4000)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_slots(state: cython.pointer[State], node: uint32_t) -> cython.void:
    index: uint32_t
    for index in range(state.step.mixed_count):
        hashed: uint64_t = state.step.hashes[state.step.mixed[index]]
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
    for index in range(step.mixed_count):
        step.slots[index] = find_slot(
            cython.address(state.tables), step.hashes[step.mixed[index]], node
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def learn_heads(state: cython.pointer[State], rank: uint32_t) -> cython.void:
    """Afterwards `mixed` lists the contexts whose run this byte has broken."""
    step: cython.pointer[Step] = cython.address(state.step)
    heads = cython.declare(uint32_t[48])
    notes = cython.declare(uint32_t[48])
    broken = cython.declare(uint32_t[48])
    now: uint32_t = state.position >> 4 << 16
    trail: uint32_t = step.trail
    index: cython.int
    for index in range(CONTEXTS):
        run: int32_t = step.found[index] >> 8 & 255
        repeated: int32_t = step.last_ranks[index] == rank
        broken[index] = (step.runs[index] != 0) & (repeated ^ 1)
        is_mixed: int32_t = run >> 7 | broken[index]
        before: uint32_t = step.notes[index] & 0xFFFF
        mean: uint32_t = (before & trail) + ((before ^ trail) >> 1 & 0x5555)
        repeats: uint32_t = either(run >> 7, before << 1 & 2, 2) | repeated
        notes[index] = now | either(is_mixed, repeats, either(run != 0, mean, trail))
        run = either(is_mixed, MIXED, run + (run < MIXED - 1))
        heads[index] = step.found[index] >> 16 << 16 | run << 8 | rank
    count: uint32_t = 0
    for index in range(cython.cast(cython.int, state.recipe.context_count)):
        step.heads[index][0], step.heads[index][8] = heads[index], notes[index]
        step.mixed[count] = index
        count += broken[index]
    step.mixed_count = count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def write_run(state: cython.pointer[State], context: uint32_t) -> cython.void:
    """Sets the nodes on the way to the context's last byte to what its run stands for."""
    step: cython.pointer[Step] = cython.address(state.step)
    trail: uint32_t = step.notes[context] & 0xFFFF
    node: uint32_t = state.tree.root
    place: uint32_t = 8
    slot: cython.pointer[uint32_t] = cython.NULL
    while node:
        if place >= 8:
            slot = find_slot(cython.address(state.tables), step.hashes[context], node)
            place = 1
        bit: uint32_t = step.last_ranks[context] >= node
        size: int32_t = (trail & 3) * (2 * bit - 1)
        slot[place] = node_of_run(step.runs[context], bit)
        slot[8 + place] = residual_after(0, cython.cast(cython.float, size) * single(0.3))
        trail >>= 2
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
    for index in range(state.step.mixed_count):
        write_run(state, state.step.mixed[index])
        write_byte(state, state.step.mixed[index], rank)
