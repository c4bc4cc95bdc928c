"""Match models: each points to an earlier occurrence of the context, and survives a few misses.

The first two hold on to a place unless a candidate is clearly longer. The third takes a later one
that is as long, and the fourth any. In DNA a match skips line ends, and may run backwards along the
opposite strand.
"""

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.ultra.parts.layout import (
    COPY,
    HASHED_MATCHES,
    OPPOSITE_STRAND,
    Features,
    Match,
    Past,
    State,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.ultra.parts.features.binary import complement, is_base
    from codec._models.ultra.parts.features.hashing import byte_at, byte_back, combine, hash_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_match(match: cython.pointer[Match], is_right: cython.bint, step: int32_t) -> cython.void:
    if match.at:
        match.misses = match.misses << 1 | (not is_right)
        match.length = min(match.length + 1, 255) if is_right else 0
        match.at = 0 if popcount(match.misses & 0xFFFF) > 8 else match.at + step


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def seek_copy(
    state: cython.pointer[State], index: cython.int, entry: cython.pointer[uint32_t]
) -> cython.void:
    match: cython.pointer[Match] = state.past.matches + index
    candidate: uint32_t = entry[0]
    entry[0] = state.position
    if not candidate or candidate == match.at or (match.at and match.length >= 32):
        return
    length: uint32_t = 0
    most: uint32_t = min(32, candidate, state.position - state.past.start)
    while length < most and byte_at(state, candidate - 1 - length) == byte_back(state, length + 1):
        length += 1
    needed: uint32_t = 1
    if match.at and index < 2:
        needed = match.length + 1 + 8 * (0 < popcount(match.misses) < 3)
    elif match.at and index == 2:
        needed = max(match.length, 1)
    if length >= needed:
        match.at, match.length, match.misses = candidate, length, 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def strand_entry(
    state: cython.pointer[State], index: cython.int, bases: uint64_t
) -> cython.pointer[uint32_t]:
    hashed: uint32_t = combine(combine(index, bases >> 32), cython.cast(uint32_t, bases))
    return state.tables.candidates + (hashed & state.tables.candidate_mask)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def agreeing_bases(state: cython.pointer[State], at: uint32_t, opposite: cython.bint) -> uint32_t:
    """How many of the latest bases, up to 32, lead to `at` as well."""
    length: uint32_t = 0
    _: cython.int
    for _ in range(36):
        at += 1 if opposite else -1
        byte: uint32_t = byte_at(state, at)
        if byte != 10:
            base: uint32_t = byte >> 1 & 3 ^ 2 * opposite
            if length == 32 or not is_base(byte) or base != state.past.strand >> 2 * length & 3:
                break
            length += 1
    return length


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def seek_strand(
    state: cython.pointer[State], index: cython.int, opposite: cython.bint
) -> cython.void:
    past: cython.pointer[Past] = cython.address(state.past)
    match: cython.pointer[Match] = past.matches + index
    bases: uint32_t = state.config.finders[index].bases
    entry: cython.pointer[uint32_t] = strand_entry(
        state, index, past.strand << 64 - 2 * bases >> 64 - 2 * bases
    )
    candidate: uint32_t = entry[0]
    if not opposite:
        entry[0] = state.position
    elif state.position > bases:
        entry = strand_entry(state, index, past.opposite >> 64 - 2 * bases)
        entry[0] = state.position - bases - 1
    if candidate and (not match.at or popcount(match.misses & 255) > 1):
        length: uint32_t = agreeing_bases(state, candidate, opposite)
        if length >= bases:
            match.at, match.length, match.misses = candidate, length, 0
    if match.at and byte_at(state, match.at) == 10:
        match.at += -1 if opposite else 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def rating_of(match: cython.pointer[Match]) -> uint32_t:
    length: uint32_t = match.length
    rating: uint32_t = (length > 0) + (length > 2) + (length > 5) + (length > 9) + (length > 15)
    return rating + (length > 31) + (length > 99) + 8 * min(popcount(match.misses), 3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_matches(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    entries = cython.declare(cython.pointer[uint32_t][4])
    index: cython.int
    for index in range(HASHED_MATCHES):
        key: uint64_t = hash_of(
            state, cython.address(state.config.finders[index].key), features.partial
        )
        entries[index] = state.tables.candidates + (key >> 32 & state.tables.candidate_mask)
        prefetch(entries[index])
    for index in range(HASHED_MATCHES):
        match: cython.pointer[Match] = state.past.matches + index
        follows: uint32_t = state.config.finders[index].follows
        opposite: cython.bint = follows == OPPOSITE_STRAND
        if follows == COPY:
            follow_match(match, features.e[index] == 256 + byte, 1)
            seek_copy(state, index, entries[index])
        elif is_base(byte):
            follow_match(match, (features.e[index] ^ byte) & 0xDF == 0, -1 if opposite else 1)
            seek_strand(state, index, opposite)
        elif byte != 10:
            match.at = 0
        expected: uint32_t = byte_at(state, match.at)
        features.e[index] = (
            256 + (complement(expected) if opposite else expected) if match.at else 0
        )
        features.m[index] = rating_of(match) if match.at else 0
