"""Match models: each predicts the byte that followed the last occurrence of the latest 4 to 32.

A candidate is 64 bits: a position in the history, a 24-bit check and the byte at that position.
Holding the byte spares a second cache miss, and the check spares comparing the strings.
A match survives MAX_MISSES wrong bytes, since records often differ in just a few.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.mix.parts.layout import (
    EXPECTED,
    MATCHES,
    MAX_MISSES,
    POSITION,
    SCATTER1,
    SCATTER2,
    Config,
    Context,
    Match,
    Tables,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

# By a length: 0 for 0, 1 for 1, 2 for 2 and 3, and so on up to 7.
LENGTH_BUCKETS = cython.declare(uint8_t[256])


def _fill_length_buckets() -> None:
    for length in range(256):
        LENGTH_BUCKETS[length] = min(int(length).bit_length(), 7)


_fill_length_buckets()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def candidate_of(
    match: cython.pointer[Match], tables: cython.pointer[Tables]
) -> cython.pointer[uint64_t]:
    return tables.candidates + (match_key(match) >> 32 & tables.candidate_mask)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def roll_hash(match: cython.pointer[Match], shift: uint32_t, byte: uint32_t) -> cython.void:
    """Each byte shifts the hash left, so it forgets a byte after 64 / `shift` more."""
    match.hash = match.hash * (SCATTER1 << shift) + byte + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def match_key(match: cython.pointer[Match]) -> uint64_t:
    return (match.hash ^ match.hash >> 29) * SCATTER2


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def insert_candidate(
    match: cython.pointer[Match], tables: cython.pointer[Tables], position: uint32_t, byte: uint32_t
) -> cython.void:
    """Stores `byte` and its `position` under the hash of the bytes before it."""
    candidate_of(match, tables)[0] = (
        cython.cast(uint64_t, position) << 32
        | cython.cast(uint32_t, match_key(match)) >> 8 << 8
        | byte
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_matches(
    context: cython.pointer[Context],
    tables: cython.pointer[Tables],
    config: cython.pointer[Config],
    count: cython.size_t,
    byte: uint32_t,
) -> cython.void:
    """Moves each match past `byte`."""
    expected: uint64_t = 0
    index: cython.size_t
    for index in range(count):
        match: cython.pointer[Match] = context.matches + index
        roll_hash(match, config.match_shifts[index], byte)
        hit: uint32_t = match.expected == byte
        match.length = (match.length + (match.length < 255)) & -hit
        match.misses += hit ^ 1
        alive: uint32_t = -cython.cast(
            uint32_t, (match.pointer != 0) & (match.misses <= MAX_MISSES)
        )
        match.pointer = (match.pointer + 1) & alive
        match.expected = tables.history[match.pointer & tables.history_mask] & alive
        strength: uint32_t = (1 + (match.length > 0) + (match.length > 15)) & alive
        expected |= cython.cast(uint64_t, match.expected | strength << 8) << 16 * index
    context.features[EXPECTED] = expected


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_candidates(
    context: cython.pointer[Context], tables: cython.pointer[Tables], count: cython.size_t
) -> cython.void:
    index: cython.size_t
    for index in range(count):
        prefetch(candidate_of(context.matches + index, tables))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_up_candidates(
    context: cython.pointer[Context],
    tables: cython.pointer[Tables],
    config: cython.pointer[Config],
    count: cython.size_t,
) -> cython.void:
    """Replaces matches that were recently wrong, and sets each confidence: 0 (none) to 48."""
    summary: uint64_t = 0
    index: cython.size_t
    for index in range(count):
        match: cython.pointer[Match] = context.matches + index
        candidate: uint64_t = candidate_of(match, tables)[0]
        offered: uint32_t = cython.cast(uint32_t, candidate ^ match_key(match)) < 256
        offered &= candidate >> 32 != 0
        if config.is_separate:
            offered &= context.features[POSITION] * config.match_shifts[index] >= 64
        agrees: uint32_t = candidate & 255 == match.expected
        is_weak: uint32_t = (match.misses > 0) & (match.length * config.match_shifts[index] < 64)
        taken: uint32_t = -(offered & ((match.pointer == 0) | is_weak))  # A mask, not a branch.
        match.pointer ^= (match.pointer ^ candidate >> 32) & taken
        match.expected ^= (match.expected ^ candidate & 255) & taken
        match.length &= ~taken
        match.misses &= ~taken
        prefetch(tables.history + ((match.pointer + 1) & tables.history_mask))
        confidence: uint32_t = (
            1
            + LENGTH_BUCKETS[match.length & 255]
            + 8 * (match.misses > 0)
            + 16 * (offered + (offered & agrees))
        )
        match.confidence = confidence & -cython.cast(uint32_t, match.pointer != 0)
        summary |= cython.cast(uint64_t, match.expected | match.confidence << 8) << 16 * index
    context.features[MATCHES] = summary
