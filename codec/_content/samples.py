# cython: language_level=3
"""Finds arrays of numbers that no header announces, and their type.

Neighbouring numbers differ little, but only if they are read at the right size, byte order and
alignment. A *cost* is about the bits that such differences take, in 256ths. It is all in integers,
so that every machine makes the same choices.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.libc.stdint import int64_t, uint16_t, uint64_t
from cython.cimports.libc.string import memchr, memset

from codec._content.types import Element

WINDOW = cython.declare(cython.Py_ssize_t, 2048)
SAMPLE = cython.declare(
    cython.Py_ssize_t, 384
)  # The bytes of a window that are looked at. All sizes divide it.
MARGIN = cython.declare(cython.Py_ssize_t, 32)  # More are read after it.
SHORTEST = cython.declare(cython.Py_ssize_t, 4)  # Windows in a run.
PATIENCE = cython.declare(cython.Py_ssize_t, 8)  # So many windows of something else end a run.
BLANK = cython.declare(cython.int, -1)  # Too uniform to tell.
OTHER = cython.declare(cython.int, -2)

# A way to read numbers. Each is compared with the one that lies `lag` numbers on.
Reading = cython.struct(size=cython.int, big_endian=cython.int, phase=cython.int, lag=cython.int)
READINGS = cython.declare(Reading[64])
READING_COUNT = cython.declare(cython.int, 0)
for _size, _lags in {1: (1, 3, 4), 2: (1, 2, 3), 3: (2,), 4: (1, 2, 3), 8: (1,)}.items():
    for _big_endian in range(min(_size, 2)):
        for _phase in range(_size):
            for _lag in _lags:
                READINGS[READING_COUNT] = Reading(_size, _big_endian, _phase, _lag)
                READING_COUNT += 1


def number_runs(
    data: bytes, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
) -> list[tuple[int, int, Element]]:
    """The spans between `start` and `stop` that seem to be numbers, each of whole elements."""
    if not 0 <= start <= stop <= len(data):
        raise ValueError("the span lies outside the data")
    text: cython.p_const_uchar = data
    costs, totals = cython.declare(cython.int[64]), cython.declare(int64_t[64])
    runs: list = []
    position: cython.Py_ssize_t = start
    floor: cython.Py_ssize_t = start  # Where the blank windows before `position` begin.
    index: cython.int
    while position + SHORTEST * WINDOW <= stop:
        best: cython.int = judge(text, position, costs)
        if best < 0:
            position += WINDOW if best == BLANK else 2 * WINDOW
            floor = floor if best == BLANK else position
            continue
        memset(totals, 0, cython.sizeof(totals))
        chosen: cython.int = best
        end: cython.Py_ssize_t = position
        ahead: cython.Py_ssize_t = position
        fitting: cython.Py_ssize_t = 0
        misfits: cython.Py_ssize_t = 0
        doubt: cython.Py_ssize_t = 0
        while ahead + WINDOW <= stop and doubt < PATIENCE:
            best = judge(text, ahead, costs)
            ahead += WINDOW
            if best >= 0 and 4 * costs[chosen] <= 5 * costs[best]:
                for index in range(READING_COUNT):
                    totals[index] += costs[index]
                chosen = cheapest(totals, 0)
                end, fitting, misfits, doubt = ahead, fitting + 1, misfits + doubt, 0
            elif best != BLANK:
                doubt += 1
            elif not doubt:
                end = ahead
        if fitting < SHORTEST or fitting < misfits:
            position = floor = position + 2 * WINDOW if fitting < SHORTEST else end
            continue
        size: cython.Py_ssize_t = READINGS[chosen].size
        floor = start if floor <= start + 2 * WINDOW and not runs else floor
        floor += (READINGS[chosen].phase + size - floor % size) % size
        end = stop if end + WINDOW > stop else end
        end -= (end - floor) % size
        runs.append((floor, end, element_of(text + floor, end - floor, READINGS + chosen)))
        position = floor = end
    return runs


def likeliest_element(data: bytes, size: cython.int) -> tuple[int, Element | None]:
    """The least cost of `data` as whole numbers of `size` bytes, or of any size if that is 0.

    The element is None unless the data look like numbers.
    """
    text: cython.p_const_uchar = data
    costs, totals = cython.declare(cython.int[64]), cython.declare(int64_t[64])
    memset(totals, 0, cython.sizeof(totals))
    room: cython.Py_ssize_t = len(data) - SAMPLE - MARGIN - 24
    count: cython.Py_ssize_t = min(len(data) // SAMPLE, 64) if room >= 0 else 0
    as_bytes: int64_t = 0
    index: cython.int
    for sample in range(count):
        position: cython.Py_ssize_t = room * (2 * sample + 1) // (2 * count)
        as_bytes += entropy(text + position)
        measure(text, position, costs)
        for index in range(READING_COUNT):
            totals[index] += costs[index]
    best: cython.int = cheapest(totals, size)
    if best < 0 or totals[best] >= as_bytes:
        return min(totals[max(best, 0)], as_bytes), None
    return totals[best], element_of(text, len(data), READINGS + best)


def lag_costs(
    data: bytes,
    element: Element,
    step: cython.Py_ssize_t,
    most: cython.Py_ssize_t,
    channels: cython.Py_ssize_t,
) -> list[int]:
    """The cost of a number, given the one that lies 0, 1, … up to `most` times `step` before it.

    Unless `channels` is 0, it is the mean of that and the same for the changes from pixel to pixel,
    which tell the number above from those beside it.
    """
    text: cython.p_const_uchar = data
    size: cython.int = element.size
    big_endian: cython.bint = element.big_endian
    if not 1 <= size <= 8 or not 0 < step < 1 << 30 or not 0 <= channels < 1 << 10 or most < 0:
        raise ValueError("the size or a distance is out of range")
    count: cython.Py_ssize_t = len(data) // size
    most = min(most, count // (3 * step))
    first: cython.Py_ssize_t = most * step + channels + 1
    places = cython.declare(cython.Py_ssize_t[512])
    values, changes = cython.declare(uint64_t[512]), cython.declare(uint64_t[512])
    found: cython.Py_ssize_t = 0
    index: cython.Py_ssize_t
    lag: cython.Py_ssize_t
    # Steps of the golden ratio spread evenly, and keep in time with no period.
    for index in range(8192 if first < count else 0):
        place: cython.Py_ssize_t = size * (
            first + (cython.cast(int64_t, index) * 40503 % 65536 * (count - first) >> 16)
        )
        values[found] = load(text + place, size, big_endian)
        changes[found] = values[found] - load(text + place - channels * size, size, big_endian)
        places[found] = place
        found += values[found] != load(text + place - max(channels, 1) * size, size, big_endian)
        if found == 512:
            break
    costs = []
    for lag in range(most + 1 if found else 0):
        total: cython.Py_ssize_t = 0
        for index in range(found):
            there: cython.p_const_uchar = text + places[index] - lag * step * size
            other: uint64_t = load(there, size, big_endian)
            total += bits_of(values[index] - other, size) << (channels == 0)
            if channels:
                total += bits_of(
                    changes[index] - other + load(there - channels * size, size, big_endian), size
                )
        costs.append(128 * total // found)
    return costs


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def load(at: cython.p_const_uchar, size: cython.int, big_endian: cython.bint) -> uint64_t:
    value: uint64_t = 0
    index: cython.int
    for index in range(size):
        value = value << 8 | at[index if big_endian else size - 1 - index]
    return value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bits_of(change: uint64_t, size: cython.int) -> cython.int:
    """Of a difference that wraps at `size` bytes. Round floats end in zeros, which cost little."""
    unused: cython.int = 64 - 8 * size
    change <<= unused
    change = (-change if change >> 63 else change) >> unused
    if size >= 4 and change and not change & 0xFFF:
        return 6 + bit_length(change) - bit_length(change & -change)
    return 1 + bit_length(change) + (change != 0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def measure(
    text: cython.p_const_uchar, position: cython.Py_ssize_t, costs: cython.p_int
) -> cython.void:
    """The cost of a byte in the sample at `position`, in each reading."""
    index: cython.int
    for index in range(READING_COUNT):
        reading: Reading = READINGS[index]
        at: cython.p_const_uchar = (
            text
            + position
            + (reading.phase + reading.size - position % reading.size) % reading.size
        )
        stop: cython.p_const_uchar = at + SAMPLE
        are_floats: cython.bint = reading.size >= 4 and has_exponents(
            at, reading.size, reading.big_endian
        )
        total: cython.int = 0
        while at < stop:
            other: uint64_t = load(
                at + reading.lag * reading.size, reading.size, reading.big_endian
            )
            total += bits_of(load(at, reading.size, reading.big_endian) - other, reading.size)
            at += reading.size
        # The halves of round floats pass for small integers, which would tell a model less.
        costs[index] = (128 if are_floats else 256) * total // SAMPLE + 4 * (
            reading.phase != 0
        )  # Most files align them.


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def has_exponents(
    at: cython.p_const_uchar, size: cython.int, big_endian: cython.bint
) -> cython.bint:
    """Whether the highest bytes are those of everyday floats, and the middle ones are not."""
    top: cython.p_const_uchar = at + (0 if big_endian else size - 1)
    middle: cython.p_const_uchar = at + size // 2 - (0 if big_endian else 1)
    tops: cython.int = 0
    middles: cython.int = 0
    index: cython.int
    for index in range(32):
        tops += 0x36 <= top[index * size] & 0x7F < 0x4A
        middles += 0x36 <= middle[index * size] & 0x7F < 0x4A
    return tops >= 30 and middles < 16


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def cheapest(totals: cython.pointer[int64_t], size: cython.int) -> cython.int:
    """Among all readings, or the aligned ones of `size` if that is not 0. -1 if there is none."""
    best: cython.int = -1
    index: cython.int
    for index in range(READING_COUNT):
        is_allowed: cython.bint = not size or (
            READINGS[index].size == size and not READINGS[index].phase
        )
        if is_allowed and (best < 0 or totals[index] < totals[best]):
            best = index
    return best


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def entropy(sample: cython.p_const_uchar) -> cython.int:
    """The cost of a byte by its frequency alone."""
    counts = cython.declare(uint16_t[256])
    memset(counts, 0, cython.sizeof(counts))
    total: cython.int = 0
    index: cython.Py_ssize_t
    for index in range(SAMPLE):
        counts[sample[index]] += 1
    for index in range(256):
        total += counts[index] * logarithm(counts[index] | (counts[index] == 0))
    return logarithm(SAMPLE) - total // SAMPLE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def logarithm(count: cython.int) -> cython.int:
    """In 256ths, and straight between the powers of two."""
    whole: cython.int = bit_length(count) - 1
    return 256 * (whole - 1) + (count << 8 >> whole)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def judge(
    text: cython.p_const_uchar, position: cython.Py_ssize_t, costs: cython.p_int
) -> cython.int:
    """The best reading of the window at `position`, or BLANK or OTHER."""
    position += WINDOW // 2
    printable: cython.int = 0
    index: cython.int
    for index in range(64):
        printable += 9 <= text[position + index] < 127
    is_text: cython.bint = printable == 64 and memchr(text + position, 10, SAMPLE) != cython.NULL
    as_bytes: cython.int = entropy(text + position)
    if as_bytes < 384:
        return BLANK
    if is_text or as_bytes > 1860:  # A sample of noise has about 1,900.
        return OTHER
    measure(text, position, costs)
    best: cython.int = 0
    for index in range(READING_COUNT):
        if costs[index] < costs[best]:
            best = index
    return best if costs[best] + 32 < as_bytes else OTHER


@cython.cfunc
def element_of(
    text: cython.p_const_uchar, length: cython.Py_ssize_t, reading: cython.pointer[Reading]
) -> object:
    """Floats and negative integers show in their highest bytes."""
    size: cython.int = reading.size
    floats: cython.Py_ssize_t = 0
    others: cython.Py_ssize_t = 0
    signs: cython.Py_ssize_t = 0
    index: cython.Py_ssize_t
    count: cython.Py_ssize_t = length // size
    for index in range(min(count, 1024)):
        top: cython.int = text[
            index * count // min(count, 1024) * size + (0 if reading.big_endian else size - 1)
        ]
        floats += 0x20 <= top & 0x7F < 0x60
        others += 0 < top & 0x7F < 0x20
        signs += (top == 0xFF) - (top in (0x7F, 0x80))
    kind = "f" if size >= 4 and floats > 4 * others else "i" if size > 1 and signs > 0 else "u"
    return Element(kind, size, bool(reading.big_endian))
