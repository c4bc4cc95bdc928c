"""Candidates for an exact repeat: a neighbour's value, a match model's, and the typical one.

Seven sources each propose a value. Each distinct one is a point mass on top of the density. Its
weight is learned as in a mixture, from the part of each hit that the density does not explain.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    MAX_CHANNELS,
    REPEAT_TAPS,
    SOURCES,
    Candidates,
    HitRate,
    Match,
    Sample,
    State,
)
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.fixed_point import hash_pair, logarithm, squash


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_match(state: cython.pointer[State], which: cython.int, key: uint64_t) -> int64_t:
    """The index of the sample that came after the same neighbours in this sequence, or 0."""
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    match: cython.pointer[Match] = cython.address(candidates.matches[which])
    entry: cython.pointer[uint64_t] = candidates.table + (key >> (64 - candidates.table_bits))
    if not match.followed:
        match.index = (
            cython.cast(uint32_t, entry[0]) if entry[0] >> 32 == cython.cast(uint32_t, key) else 0
        )
    entry[0] = key << 32 | state.scan.index
    first: int64_t = state.scan.index - state.scan.age + state.scan.channels
    return match.index if match.index >= first else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_candidates(state: cython.pointer[State]) -> cython.void:
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    near: cython.pointer[cython.pointer[Sample]] = state.scan.near
    index: cython.int
    previous: uint64_t = near[0].value
    candidates.proposed[0] = previous
    candidates.proposed[1] = state.channel.typical
    for index in range(REPEAT_TAPS):
        candidates.proposed[2 + index] = near[state.stencil.repeat_taps[index]].value
    key: uint64_t = hash_pair(hash_pair(state.scan.channel, previous), near[1].value)
    found: int64_t = follow_match(state, 0, key)
    candidates.proposed[5] = state.values[found] if found else previous
    key = state.scan.channel + MAX_CHANNELS
    for index in range(1, state.stencil.neighbours):
        key = hash_pair(key, near[index].value - previous)
    found = follow_match(state, 1, key)
    candidates.proposed[6] = previous
    if found:
        candidates.proposed[6] += state.values[found] - state.values[found - state.scan.channels]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_candidates(state: cython.pointer[State], flat: cython.bint) -> cython.void:
    """Lists the distinct candidates, with odds that depend on their sources' past hits."""
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    source: cython.int
    other: cython.int
    hits: cython.pointer[uint32_t] = state.channel.hits
    listed: uint32_t = 0
    candidates.count = 0
    for source in range(SOURCES):
        value: uint64_t = candidates.proposed[source]
        if listed >> source & 1 or value > state.channel.quantizer.top:
            continue
        sources: uint32_t = 0
        streak: cython.int = 0
        for other in range(source, SOURCES):
            if candidates.proposed[other] == value:
                sources |= 1 << other
                streak = max(streak, bit_length(hits[other] ^ (hits[other] + 1)) - 1)
        listed |= sources
        history: cython.int = bit_length(streak) if hits[source] or streak else 7
        key: uint64_t = hash_pair(0, sources | history << 7 | flat << 10 | state.scan.channel << 11)
        chance: cython.pointer[HitRate] = candidates.known + (key >> 52)
        if not chance.seen:
            chance.share = 3 << 18  # About 5%.
        candidates.values[candidates.count] = value
        candidates.chances[candidates.count] = chance
        candidates.odds[candidates.count] = logarithm(chance.share) - logarithm(
            (1 << 24) - chance.share
        )
        candidates.count += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_candidates(
    state: cython.pointer[State], value: uint64_t, log_mass: cython.int
) -> cython.void:
    """`log_mass` is what the density alone gave `value`."""
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    index: cython.int
    for index in range(candidates.count):
        chance: cython.pointer[HitRate] = candidates.chances[index]
        credit: cython.int = 4096  # The floor, of 2**24.
        if candidates.values[index] == value:
            credit = max(squash(min(candidates.odds[index] - log_mass, 11 * 256)), 4096)
        chance.seen = min(chance.seen + 1, 250)
        chance.share += (credit - chance.share) // (chance.seen + 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def record_hits(state: cython.pointer[State], value: uint64_t) -> cython.void:
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    hits: cython.pointer[uint32_t] = state.channel.hits
    index: cython.int
    for index in range(SOURCES):
        hits[index] = (hits[index] << 1 | (candidates.proposed[index] == value)) & 0x7FFFFFFF
    for index in range(2):
        match: cython.pointer[Match] = cython.address(candidates.matches[index])
        # A match that has hit is followed past one miss, and not past two.
        recent: uint32_t = hits[5 + index] & (3 if match.followed else 1)
        match.followed = match.index != 0 and recent != 0
        match.index += match.followed
