"""Repeats in DNA, direct and inverted: two hints, from the last 12 and the last 22 bases.

A byte is a base if its spelling is one nibble below the run's parameter, and the nibble's low two
bits say which: A, C, G, T, so that 3 less a base is its complement. Other bytes, such as line
ends, are passed over. A word and its reverse complement share one candidate, whose low bit says
which of the two was seen, so one look finds either. That look comes a base late, when the
candidate has arrived from memory.

A hint's `length` holds its direction (1 for backwards) over its age, and `misses` a bit for each
of its last 32 bases.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.mix.parts.layout import (
    BASE_COUNT,
    CODON,
    OPPOSITE_STRAND,
    REPEATS,
    SCATTER1,
    STRAND,
    Context,
    Match,
    Workbench,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.match import OCTAVES, candidate_of, match_key

ONES = cython.declare(uint8_t[256])


def _fill_ones() -> None:
    byte: cython.int
    for byte in range(1, 256):
        ONES[byte] = ONES[byte >> 1] + (byte & 1)


_fill_ones()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def nibble_at(bench: cython.pointer[Workbench], position: uint32_t) -> uint32_t:
    return bench.spelling.nibbles[bench.tables.history[position & bench.tables.history_mask]]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def next_base(
    bench: cython.pointer[Workbench], position: uint32_t, backwards: uint32_t
) -> uint32_t:
    """The position of the next base in the history, past at most two other bytes."""
    _: cython.int
    for _ in range(3):
        position += 1 - 2 * backwards
        if nibble_at(bench, position) < bench.tables.parameter:
            break
    return position


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def base_of(bench: cython.pointer[Workbench], position: uint32_t, backwards: uint32_t) -> uint32_t:
    return (nibble_at(bench, position) ^ 3 * backwards) & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def recent_misses(hint: cython.pointer[Match]) -> uint32_t:
    """Among the last sixteen bases."""
    return ONES[hint.misses & 255] + ONES[hint.misses >> 8 & 255]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def adopt_repeat(
    bench: cython.pointer[Workbench],
    hint: cython.pointer[Match],
    position: uint32_t,
    backwards: uint32_t,
    span: uint32_t,
    base: uint32_t,
) -> cython.void:
    """Follows the word of `span` bases before `position`, if it foretold `base`."""
    _: uint32_t
    for _ in range((span + 1) * backwards):
        position = next_base(bench, position, 1)
    if base_of(bench, position, backwards) == base:
        hint.pointer = position
        hint.length = backwards << 8
        hint.misses = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_repeat(
    bench: cython.pointer[Workbench],
    context: cython.pointer[Context],
    hint: cython.pointer[Match],
    span: uint32_t,
    nibble: uint32_t,
) -> uint64_t:
    """Moves `hint` past a base, and returns its next base over its rating."""
    base: uint32_t = nibble & 3
    if hint.pointer:
        hint.misses = hint.misses << 1 | (
            base_of(bench, hint.pointer, hint.length >> 8 & 1) != base
        )
        hint.length += hint.length & 255 < 255
        if recent_misses(hint) > 8:
            hint.pointer = 0

    forwards: uint64_t = context.features[STRAND] << 64 - 2 * span >> 64 - 2 * span
    mirrored: uint64_t = context.features[OPPOSITE_STRAND] >> 64 - 2 * span
    if context.features[BASE_COUNT] >= span:
        place: cython.pointer[uint64_t] = candidate_of(hint, cython.address(bench.tables))
        candidate: uint64_t = place[0]
        mark: uint32_t = cython.cast(uint32_t, match_key(hint)) >> 8 << 8 | (mirrored < forwards)
        place[0] = cython.cast(uint64_t, context.position - 1) << 32 | mark
        differences: uint32_t = cython.cast(uint32_t, candidate) ^ mark
        if differences < 2 and (hint.pointer == 0 or recent_misses(hint) > 3):
            adopt_repeat(bench, hint, candidate >> 32, differences, span, base)

    forwards = (forwards << 2 | base) << 64 - 2 * span >> 64 - 2 * span
    mirrored = mirrored >> 2 | cython.cast(uint64_t, 3 - base) << 2 * span - 2
    hint.hash = (min(forwards, mirrored) + 1) * SCATTER1 + span
    prefetch(candidate_of(hint, cython.address(bench.tables)))
    hint.expected = hint.confidence = 0
    if hint.pointer == 0:
        return 0
    hint.pointer = next_base(bench, hint.pointer, hint.length >> 8 & 1)
    base = base_of(bench, hint.pointer, hint.length >> 8 & 1)
    hint.expected = bench.spelling.children[nibble & 12 | base] & 255
    misses: uint32_t = recent_misses(hint) + ONES[hint.misses >> 16 & 255] + ONES[hint.misses >> 24]
    age: uint32_t = max(OCTAVES[hint.length & 255], 2) - 2
    hint.confidence = 1 + min(misses if misses < 4 else misses // 2 + 2, 7) + 8 * age
    return base << 6 | hint.confidence


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_repeats(
    bench: cython.pointer[Workbench], context: cython.pointer[Context], byte: uint32_t
) -> cython.void:
    """Unlike the other scanners it writes to a table, so no frozen query may use it."""
    nibble: uint32_t = bench.spelling.nibbles[byte]
    if nibble >= min(bench.tables.parameter, 8):
        return
    features: cython.pointer[uint64_t] = context.features
    hints: cython.pointer[Match] = context.matches + bench.recipe.match_count
    features[REPEATS] = follow_repeat(bench, context, hints, 12, nibble)
    features[REPEATS] |= follow_repeat(bench, context, hints + 1, 22, nibble) << 8
    features[STRAND] = features[STRAND] << 2 | nibble & 3
    features[OPPOSITE_STRAND] = (
        features[OPPOSITE_STRAND] >> 2 | cython.cast(uint64_t, ~nibble) << 62
    )
    features[BASE_COUNT] += 1
    features[CODON] = features[BASE_COUNT] % 3
