"""Slots: what has followed one context, in 32 bytes. A cache line holds two.

Lanes 1 to 15 hold (P(1) - 1/2) * 2**16 in their top 13 bits, and a count from 0 to 7 below that.
Lane 0 holds an 8-bit check of the context, the last nibble, and a 4-bit state:

    0        empty, so that zeroed memory is an empty table
    1 to 7   only one nibble was ever seen, about 1, 2, 3, 4, 6, 12 or 30 times
    8 to 15  several were; the low bits say which of the last three repeated the one before

High counts and states advance by chance, which makes them logarithmic.
"""

import cython
from cython.cimports.codec._models.mix.parts.lanes import *
from cython.cimports.codec._models.mix.parts.layout import *
from cython.cimports.libc.stdint import int16_t, uint16_t, uint32_t, uint64_t

from codec._models.mix.parts import kernel
from codec._models.mix.parts.paths import ON_PATH, TURNS


@kernel
def locate_slots(
    places: cython.pointer[Places],
    tables: cython.pointer[Tables],
    hashes: cython.pointer[uint64_t],
    count: uint32_t,
    salt: uint64_t,
) -> cython.void:
    """Finds each context's cache line and starts to fetch it. `salt` tells steps apart."""
    index: uint32_t
    for index in range(count):
        spread: uint64_t = (hashes[index] + salt) * SCATTER4
        places.lines[index] = tables.slots + 32 * ((spread >> 32) * tables.slot_lines >> 32)
        places.checks[index] = spread >> 16 & 0xFF00
        prefetch(places.lines[index])


@kernel
def read_slot(
    step: cython.pointer[Step], places: cython.pointer[Places], index: uint32_t
) -> uint32_t:
    """Copies a context's slot into `step` and returns its history byte, 0 if it is absent.

    An absent context will take the slot with the lower count at the root. Nothing here branches,
    since no processor could predict it.
    """
    line: cython.pointer[int16_t] = places.lines[index]
    check: uint32_t = places.checks[index]
    first: uint32_t = cython.cast(uint16_t, line[0]) ^ check
    second: uint32_t = cython.cast(uint16_t, line[16]) ^ check
    in_first: uint32_t = first - 1 < 255
    in_second: uint32_t = second - 1 < 255
    weaker: uint32_t = (line[17] & 7) < (line[1] & 7)
    slot: cython.pointer[int16_t] = line + 16 * ((in_second | weaker) & (in_first ^ 1))
    found: uint32_t = -(in_first | in_second)
    step.slots[index] = slot
    step.checks[index] = check
    store(step.seen + 16 * index, both(load(slot), splat(found)))
    return slot[0] & found & 255


@kernel
def confidence_of(history: uint32_t, root: int16_t) -> uint32_t:
    """0 to 15: the state of a slot with one nibble, else 8 plus its count at the root."""
    mixed: uint32_t = -(history >> 3 & 1)
    return history & 8 | (root & mixed | history & ~mixed) & 7


@kernel
def stretch(centred: Lanes) -> Lanes:
    """About log2(p / (1 - p)) * 2**11, in five straight pieces; at most 12 bits either way."""
    sign: Lanes = right(centred, 15)
    size: Lanes = flip(centred, sign)
    low: Lanes = add(scale(size, splat(6554)), right(excess(size, splat(19661)), 2))
    high: Lanes = add(excess(size, splat(28672)), left(excess(size, splat(31744)), 2))
    total: Lanes = add(add(low, high), left(excess(size, splat(32512)), 4))
    return sub(flip(total, sign), sign)


@kernel
def update_slots(
    step: cython.pointer[Step], recipe: cython.pointer[Recipe], nibble: uint32_t, noise: uint64_t
) -> cython.void:
    """Moves the four lanes on the path of `nibble` towards it, in every context's slot."""
    on_path: Lanes = load(ON_PATH + 16 * nibble)
    target: Lanes = right(load(TURNS + 16 * nibble), 1)
    rates: Lanes = load(recipe.count_rates)
    chance: uint32_t = noise >> 56
    bumps: Lanes = both(greater(load(recipe.count_odds), splat(chance)), splat(1))
    dither: Lanes = splat(noise >> 52 & 7)
    rising_below: uint32_t = 4 + (chance < 128) + (chance < 43) + (chance < 14)
    index: uint32_t
    for index in range(recipe.context_count):
        old: Lanes = load(step.seen + 16 * index)
        count: Lanes = both(old, splat(7))
        centred: Lanes = flip(old, count)
        move: Lanes = left(scale(sub(target, right(centred, 1)), pick(rates, count)), 1)
        moved: Lanes = both(add(centred, add(move, dither)), splat(-8))
        new: Lanes = flip(moved, add(count, pick(bumps, count)))
        store(step.slots[index], flip(old, both(flip(old, new), on_path)))

        history: uint32_t = step.seen[16 * index] & 255
        state: uint32_t = history & 15
        repeated: uint32_t = (history >> 4 == nibble) | (state == 0)
        as_mixed: uint32_t = 8 | (state << 1 & 6) | repeated
        as_single: uint32_t = state + (state < rising_below)
        single: uint32_t = -(repeated & (state < 8))
        state = as_single & single | as_mixed & ~single
        step.slots[index][0] = step.checks[index] | nibble << 4 | state
