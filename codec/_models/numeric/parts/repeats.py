"""Values that may come again exactly: a neighbour's, a match's, and the usual one.

Each distinct offer is a spike on top of the bell curve. Its share is learned as in a mixture, by
the part of each hit that the curve does not explain.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    ECHOES,
    MAX_CHANNELS,
    SOURCES,
    Chance,
    Match,
    Past,
    Repeats,
    State,
)
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.curves import logarithm, scatter, squash


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_match(state: cython.pointer[State], which: cython.int, key: uint64_t) -> int64_t:
    """The index of the sample that came after the same neighbours in this sequence, or 0."""
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    match: cython.pointer[Match] = cython.address(repeats.matches[which])
    entry: cython.pointer[uint64_t] = repeats.table + (key >> (64 - repeats.table_bits))
    if not match.followed:
        match.index = (
            cython.cast(uint32_t, entry[0]) if entry[0] >> 32 == cython.cast(uint32_t, key) else 0
        )
    entry[0] = key << 32 | state.walk.index
    first: int64_t = state.walk.index - state.walk.age + state.walk.channels
    return match.index if match.index >= first else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_offers(state: cython.pointer[State]) -> cython.void:
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    near: cython.pointer[cython.pointer[Past]] = state.walk.near
    index: cython.int
    previous: uint64_t = near[0].value
    repeats.offers[0] = previous
    repeats.offers[1] = state.channel.usual
    for index in range(ECHOES):
        repeats.offers[2 + index] = near[state.stencil.echoes[index]].value
    key: uint64_t = scatter(scatter(state.walk.channel, previous), near[1].value)
    found: int64_t = follow_match(state, 0, key)
    repeats.offers[5] = state.values[found] if found else previous
    key = state.walk.channel + MAX_CHANNELS
    for index in range(1, state.stencil.kin):
        key = scatter(key, near[index].value - previous)
    found = follow_match(state, 1, key)
    repeats.offers[6] = previous
    if found:
        repeats.offers[6] += state.values[found] - state.values[found - state.walk.channels]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_offers(state: cython.pointer[State], calm: cython.bint) -> cython.void:
    """Lists the distinct offers, with odds that depend on who makes each and on their record."""
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    source: cython.int
    other: cython.int
    hits: cython.pointer[uint32_t] = state.channel.hits
    listed: uint32_t = 0
    repeats.count = 0
    for source in range(SOURCES):
        value: uint64_t = repeats.offers[source]
        if listed >> source & 1 or value > state.channel.ruler.top:
            continue
        makers: uint32_t = 0
        streak: cython.int = 0
        for other in range(source, SOURCES):
            if repeats.offers[other] == value:
                makers |= 1 << other
                streak = max(streak, bit_length(hits[other] ^ (hits[other] + 1)) - 1)
        listed |= makers
        record: cython.int = bit_length(streak) if hits[source] or streak else 7
        key: uint64_t = scatter(0, makers | record << 7 | calm << 10 | state.walk.channel << 11)
        chance: cython.pointer[Chance] = repeats.known + (key >> 52)
        if not chance.seen:
            chance.share = 3 << 18
        repeats.values[repeats.count] = value
        repeats.chances[repeats.count] = chance
        repeats.odds[repeats.count] = logarithm(chance.share) - logarithm((1 << 24) - chance.share)
        repeats.count += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_offers(
    state: cython.pointer[State], value: uint64_t, log_mass: cython.int
) -> cython.void:
    """`log_mass` is what the curve alone gave `value`."""
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    index: cython.int
    for index in range(repeats.count):
        chance: cython.pointer[Chance] = repeats.chances[index]
        credit: cython.int = 4096
        if repeats.values[index] == value:
            credit = max(squash(min(repeats.odds[index] - log_mass, 11 * 256)), 4096)
        chance.seen = min(chance.seen + 1, 250)
        chance.share += (credit - chance.share) // (chance.seen + 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def record_hits(state: cython.pointer[State], value: uint64_t) -> cython.void:
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    hits: cython.pointer[uint32_t] = state.channel.hits
    index: cython.int
    for index in range(SOURCES):
        hits[index] = (hits[index] << 1 | (repeats.offers[index] == value)) & 0x7FFFFFFF
    for index in range(2):
        match: cython.pointer[Match] = cython.address(repeats.matches[index])
        # A match that has hit is followed past one miss, and not past two.
        recent: uint32_t = hits[5 + index] & (3 if match.followed else 1)
        match.followed = match.index != 0 and recent != 0
        match.index += match.followed
