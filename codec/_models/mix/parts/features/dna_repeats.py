"""Two auxiliary match models for DNA: repeats of the last 12 and 22 bases, on either strand.

A byte is a base if it is coded as one nibble below the run's parameter, and the nibble's low two
bits say which: A, C, G, T, so that 3 less a base is its complement. Other bytes, such as line
ends, are passed over. A k-mer and its reverse complement share one candidate, whose low bit says
which of the two was seen, so one lookup finds either. That lookup comes a base late, when the
candidate has arrived from memory.

Here a Match's `length` is 256 times its direction (1 for backwards) plus its age in bases, and
`misses` has a bit for each of its last 32 bases.
"""

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.mix.parts.layout import (
    BASE_COUNT,
    CODON,
    MAX_MISSES,
    OPPOSITE_STRAND,
    REPEATS,
    SCATTER1,
    STRAND,
    Context,
    Match,
    Workspace,
)
from cython.cimports.libc.stdint import uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.features.match import LENGTH_BUCKETS, candidate_of, match_key


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def nibble_at(work: cython.pointer[Workspace], position: uint32_t) -> uint32_t:
    return work.binarisation.nibbles[work.tables.history[position & work.tables.history_mask]]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def next_base(work: cython.pointer[Workspace], position: uint32_t, backwards: uint32_t) -> uint32_t:
    """The position of the next base in the history, past at most two other bytes."""
    _: cython.int
    for _ in range(3):
        position += 1 - 2 * backwards
        if nibble_at(work, position) < work.tables.parameter:
            break
    return position


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def base_of(work: cython.pointer[Workspace], position: uint32_t, backwards: uint32_t) -> uint32_t:
    return (nibble_at(work, position) ^ 3 * backwards) & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def recent_misses(match: cython.pointer[Match]) -> uint32_t:
    """Among the last sixteen bases."""
    return popcount(match.misses & 0xFFFF)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def adopt_repeat(
    work: cython.pointer[Workspace],
    match: cython.pointer[Match],
    position: uint32_t,
    backwards: uint32_t,
    span: uint32_t,
    base: uint32_t,
) -> cython.void:
    """Follows the `span` bases before `position`, if they predicted `base`."""
    _: uint32_t
    for _ in range((span + 1) * backwards):
        position = next_base(work, position, 1)
    if base_of(work, position, backwards) == base:
        match.pointer = position
        match.length = backwards << 8
        match.misses = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_repeat(
    work: cython.pointer[Workspace],
    context: cython.pointer[Context],
    match: cython.pointer[Match],
    span: uint32_t,
    nibble: uint32_t,
) -> uint64_t:
    """Moves `match` past a base, and returns 64 times its next base plus its confidence."""
    base: uint32_t = nibble & 3
    if match.pointer:
        match.misses = match.misses << 1 | (
            base_of(work, match.pointer, match.length >> 8 & 1) != base
        )
        match.length += match.length & 255 < 255
        if recent_misses(match) > MAX_MISSES:
            match.pointer = 0

    forwards: uint64_t = context.features[STRAND] << 64 - 2 * span >> 64 - 2 * span
    mirrored: uint64_t = context.features[OPPOSITE_STRAND] >> 64 - 2 * span
    if context.features[BASE_COUNT] >= span:
        place: cython.pointer[uint64_t] = candidate_of(match, cython.address(work.tables))
        candidate: uint64_t = place[0]
        mark: uint32_t = cython.cast(uint32_t, match_key(match)) >> 8 << 8 | (mirrored < forwards)
        place[0] = cython.cast(uint64_t, context.position - 1) << 32 | mark
        differences: uint32_t = cython.cast(uint32_t, candidate) ^ mark
        if differences < 2 and (match.pointer == 0 or recent_misses(match) > 3):
            adopt_repeat(work, match, candidate >> 32, differences, span, base)

    forwards = (forwards << 2 | base) << 64 - 2 * span >> 64 - 2 * span
    mirrored = mirrored >> 2 | cython.cast(uint64_t, 3 - base) << 2 * span - 2
    match.hash = (min(forwards, mirrored) + 1) * SCATTER1 + span
    prefetch(candidate_of(match, cython.address(work.tables)))
    match.expected = match.confidence = 0
    if match.pointer == 0:
        return 0
    match.pointer = next_base(work, match.pointer, match.length >> 8 & 1)
    base = base_of(work, match.pointer, match.length >> 8 & 1)
    match.expected = work.binarisation.children[nibble & 12 | base] & 255
    misses: uint32_t = popcount(match.misses)
    age: uint32_t = max(LENGTH_BUCKETS[match.length & 255], 2) - 2
    match.confidence = 1 + min(misses if misses < 4 else misses // 2 + 2, 7) + 8 * age
    return base << 6 | match.confidence


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_repeats(
    work: cython.pointer[Workspace], context: cython.pointer[Context], byte: uint32_t
) -> cython.void:
    """Unlike the other scanners it writes to a table, so no frozen query may use it."""
    nibble: uint32_t = work.binarisation.nibbles[byte]
    if nibble >= min(work.tables.parameter, 8):
        return
    features: cython.pointer[uint64_t] = context.features
    auxiliary: cython.pointer[Match] = context.matches + work.config.match_count
    features[REPEATS] = follow_repeat(work, context, auxiliary, 12, nibble)
    features[REPEATS] |= follow_repeat(work, context, auxiliary + 1, 22, nibble) << 8
    features[STRAND] = features[STRAND] << 2 | nibble & 3
    features[OPPOSITE_STRAND] = (
        features[OPPOSITE_STRAND] >> 2 | cython.cast(uint64_t, ~nibble) << 62
    )
    features[BASE_COUNT] += 1
    features[CODON] = features[BASE_COUNT] % 3
