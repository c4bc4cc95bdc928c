"""The hash table of contexts. A slot is a counter for each node of a nibble; a cache line has two.

Lanes 1 to 15 hold (P(1) - 1/2) * 2**16 in their top 13 bits, and a count from 0 to 7 below that.
Lane 0 holds a check of the context (1 to 255) over a history byte: the last nibble and a state.

    0        empty, so that zeroed memory is an empty table
    1 to 7   only one nibble was ever seen, about 1, 2, 3, 4, 6, 12 or 30 times
    8 to 15  several were; the low bits say which of the last three repeated the one before

A `stationary` configuration is for models that are later frozen, when recency means nothing.
Its states 8 to 15 go on counting visits instead, and keep no nibble.

High counts and states advance at random, as in a Morris counter.
"""

import cython
from cython.cimports.codec._kernels.across import heads_of, signs_of
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.lanes import (
    Lanes,
    add,
    both,
    equal,
    excess,
    flip,
    greater,
    left,
    load,
    magnitude,
    pick,
    right,
    scale,
    splat,
    store,
    sub,
    with_sign,
)
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.mix.parts.layout import (
    INPUT_LANES,
    SCATTER4,
    Config,
    Places,
    Step,
    Tables,
)
from cython.cimports.libc.stdint import int16_t, uint8_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.prediction.paths import ON_PATH, TURNS


BLANK_LINE = cython.declare(int16_t[32])
# The next history byte, by `stationary`, the random limit on a rise, the nibble and the history.
NEXT_HISTORY = cython.declare(uint8_t[2 * 4 * 16 * 256])


def _fill_histories() -> None:
    index: cython.int
    for index in range(2 * 4 * 16 * 256):
        nibble: cython.int = index >> 8 & 15
        state: cython.int = index & 15
        repeated: cython.bint = state == 0 or index >> 4 & 15 == nibble
        rises: cython.bint = state & 7 <= 3 + (index >> 12 & 3)
        if repeated and state < 8:
            state += rises
        elif index >> 14:
            state = state + rises if state >= 8 else 7 + state
            nibble = 0
        else:
            state = 8 | (state << 1 & 6 if state >= 8 else 6 * (state > 2)) | repeated
        NEXT_HISTORY[index] = nibble << 4 | state


_fill_histories()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def blank_places(places: cython.pointer[Places]) -> cython.void:
    """Lines are read eight at a time, so those that no context sets must be safe to read."""
    index: cython.int
    for index in range(INPUT_LANES):
        places.lines[index], places.checks[index] = BLANK_LINE, 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def locate_slots(
    places: cython.pointer[Places],
    tables: cython.pointer[Tables],
    hashes: cython.pointer[uint64_t],
    count: cython.size_t,
    salt: uint64_t,
) -> cython.void:
    """Finds each context's cache line and starts to fetch it. `salt` tells steps apart."""
    slots: cython.pointer[int16_t] = tables.slots
    lines: uint64_t = tables.slot_lines
    index: cython.size_t
    for index in range(count):
        spread: uint64_t = (hashes[index] ^ salt) * SCATTER4
        line: cython.pointer[int16_t] = slots + 32 * ((spread >> 32) * lines >> 32)
        prefetch(line)
        places.lines[index] = line
        places.checks[index] = spread >> 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_sixteen(
    step: cython.pointer[Step],
    places: cython.pointer[Places],
    start: cython.size_t,
    count: cython.size_t,
) -> Lanes:
    """Looks for the contexts from `start` on, a lane for each, and returns their histories.

    An absent one has 0, and will replace the slot of its line with the lower state.
    """
    high: Lanes = splat(-256)
    check: Lanes = both(load(cython.cast(cython.pointer[int16_t], places.checks + start)), high)
    check = flip(check, both(equal(check, splat(0)), splat(256)))
    # Below 256 if the check is right, and then the history.
    first: Lanes = flip(heads_of(places.lines + start, 0, count - start), check)
    second: Lanes = flip(heads_of(places.lines + start, 16, count - start), check)
    in_first: Lanes = equal(both(first, high), splat(0))
    in_second: Lanes = both(equal(both(second, high), splat(0)), flip(in_first, splat(-1)))
    present: Lanes = flip(in_first, in_second)
    lower: Lanes = greater(both(first, splat(15)), both(second, splat(15)))
    side: Lanes = flip(in_second, flip(lower, both(lower, present)))
    history: Lanes = flip(both(first, in_first), both(second, in_second))
    store(step.present + start, present)
    store(cython.cast(cython.pointer[int16_t], step.sides + start), both(side, splat(16)))
    store(cython.cast(cython.pointer[int16_t], step.heads + start), flip(check, history))
    return history


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def found_among(history: Lanes, start: cython.size_t) -> uint64_t:
    """What sixteen slots add to the feature FOUND."""
    state: Lanes = both(history, splat(15))
    # Two bits for each: 1 if its slot saw one nibble, and 2 if several.
    types: uint32_t = signs_of(
        flip(both(greater(state, splat(0)), splat(255)), greater(state, splat(7)))
    )
    counts: uint64_t = popcount(types) + 256 * popcount(types & 0x55555555)
    return counts if start else counts + (cython.cast(uint64_t, types) << 16)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slots(
    step: cython.pointer[Step], places: cython.pointer[Places], count: cython.size_t
) -> uint64_t:
    """Returns the slots' part of the feature FOUND."""
    found: uint64_t = 0
    start: cython.size_t = 0
    while start < count:
        found += found_among(find_sixteen(step, places, start, count), start)
        start += 16
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_slot(
    step: cython.pointer[Step], places: cython.pointer[Places], index: cython.size_t
) -> Lanes:
    """A context's input, after `find_slots`."""
    slot: cython.pointer[int16_t] = places.lines[index] + step.sides[index]
    step.slots[index] = slot
    seen: Lanes = both(load(slot), splat(step.present[index]))
    value: Lanes = stretch(seen)
    store(step.seen + 16 * index, seen)
    store(step.inputs + 16 * index, value)
    return value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def stretch(centred: Lanes) -> Lanes:
    """About log2(p / (1 - p)) * 2**11, in three straight pieces; at most 10 bits either way."""
    size: Lanes = magnitude(centred)
    steep: Lanes = add(excess(size, splat(26500)), left(excess(size, splat(31800)), 3))
    return with_sign(add(right(size, 2), steep), centred)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def update_slots(
    step: cython.pointer[Step], config: cython.pointer[Config], nibble: uint32_t, rng: uint64_t
) -> cython.void:
    """Moves the four lanes on the path of `nibble` towards it, in every context's slot."""
    on_path: Lanes = load(ON_PATH + 16 * nibble)
    target: Lanes = right(load(TURNS + 16 * nibble), 1)
    # Aiming past the target by some of the mixer's error makes a slot learn what the others lack.
    target = add(target, scale(sub(target, right(load(step.p1), 1)), splat(config.overshoot)))
    draw: uint32_t = rng >> 56
    # One table gives both a count's rate and, in its lowest bit, whether the count rises.
    rises: Lanes = both(greater(load(config.count_odds), splat(draw)), splat(1))
    rates: Lanes = flip(load(config.count_rates), rises)
    dither: Lanes = splat(rng >> 52 & 7)
    rises_allowed: uint32_t = (draw < 128) + (draw < 43) + (draw < 14)  # 1/2, 1/6, 1/18.
    histories: cython.pointer[uint8_t] = NEXT_HISTORY + 256 * (
        64 * config.stationary + 16 * rises_allowed + nibble
    )
    contexts: cython.size_t = config.context_count
    index: cython.size_t
    for index in range(contexts):
        old: Lanes = load(step.seen + 16 * index)
        count: Lanes = both(old, splat(7))
        rate: Lanes = both(pick(rates, count), on_path)
        move: Lanes = scale(sub(target, right(old, 1)), rate)
        moved: Lanes = both(add(flip(old, count), add(add(move, move), dither)), splat(-8))
        slot: cython.pointer[int16_t] = step.slots[index]
        head: cython.size_t = step.heads[index]
        store(slot, flip(moved, add(count, both(rate, splat(1)))))
        slot[0] = head & 0xFF00 | histories[head & 255]
