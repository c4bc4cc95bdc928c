# cython: language_level=3
"""Codes a token as a walk down the sorted vocabulary. docs/format/neural.md is the contract.

At each fork the network gives odds, and counts of what this text did at the same fork, in several
contexts, correct them. Doubles see only +, -, × and ÷, in a fixed order.
"""

from typing import Any

import cython
from cython import double, size_t
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER, hash_combine
from cython.cimports.codec._kernels.logistic import stretch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.neural.buffers import address_of
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memmove, memset

from codec._models.neural.priors import FOLD_WEIGHTS, TOKEN_WEIGHTS

# How often each side was taken, and how often the network expected it to be.
Tally = cython.struct(check=uint32_t, taken=cython.float[2], expected=cython.float[2])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hashed(key: uint64_t, value: uint64_t) -> uint64_t:
    return hash_combine(key, value, GOLDEN_MULTIPLIER)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def log_ratio(one: double, zero: double) -> double:
    return stretch(one / (one + zero))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def chance_of(logit: double) -> double:
    """The logistic function, from a rational form of exp on a 64th of the logit."""
    x: double = min(logit, 16.0) / 64.0 if logit > -16.0 else -0.25
    odds: double = (12.0 + x * (6.0 + x)) / (12.0 - x * (6.0 - x))
    _: cython.int
    for _ in range(6):
        odds *= odds
    return odds / (1.0 + odds)


@cython.final
@cython.cclass
class Judge:
    """Decides forks. The inputs are the prior's logit, three for each context, and the caller's.

    A Kalman filter learns their weights, which takes far fewer forks than gradient descent.
    """

    contexts: size_t
    count: size_t
    shift: cython.int
    table: Region
    keys: uint64_t[12]
    inputs: double[40]
    weights: double[40]
    covariance = cython.declare(double[40][40])
    measuring: cython.bint
    bits: double

    def __init__(self, contexts: size_t, weights: Any, doubt: double, table_bits: int) -> None:
        self.contexts, self.count, self.shift = contexts, len(weights), 64 - table_bits
        self.table = Region(contexts * cython.sizeof(Tally) << table_bits)
        index: size_t
        for index in range(self.count):
            self.weights[index] = weights[index]
            self.covariance[index][index] = doubt

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def decide(self, coder: Coder, prior: double, bit: uint32_t) -> uint32_t:
        """`prior` is the probability of a 1."""
        tallies = cython.declare(cython.pointer[Tally][12])
        checks = cython.declare(uint32_t[12])
        index: size_t
        prior = min(max(prior, 5e-8), 1.0 - 5e-8)
        logit: double = stretch(prior)
        self.inputs[0] = logit
        for index in range(self.contexts):
            key: uint64_t = self.keys[index] * GOLDEN_MULTIPLIER
            slot: size_t = (index << (64 - self.shift)) + (key >> self.shift)
            tallies[index] = cython.cast(cython.pointer[Tally], self.table.data) + slot
            checks[index] = cython.cast(uint32_t, key >> 8) | 1
        for index in range(self.contexts):
            if tallies[index].check == checks[index]:
                self.consult(tallies[index], prior, self.inputs + 1 + 3 * index)
            else:
                memset(self.inputs + 1 + 3 * index, 0, 3 * cython.sizeof(double))
        for index in range(self.count):
            logit += self.weights[index] * self.inputs[index]
        one: double = chance_of(logit)
        width: uint32_t = cython.cast(uint32_t, one * TOTAL)  # From 1 to TOTAL - 2.
        bit = coder.code_bit(TOTAL - width, bit)
        if self.measuring:
            self.bits += 24.0 - log2(width if bit else TOTAL - width)
        if abs(bit - one) >= 0.002:
            self.learn(one, bit - one)
        for index in range(self.contexts):
            tally: cython.pointer[Tally] = tallies[index]
            if tally.check != checks[index]:
                if abs(bit - prior) < 0.01:  # Not worth the room.
                    continue
                memset(tally, 0, cython.sizeof(Tally))
                tally.check = checks[index]
            # A side that is never taken fades to 1e-9 or so, and not to a denormal.
            tally.taken[bit] = 0.99 * tally.taken[bit] + 1.0
            tally.taken[1 - bit] = 0.99 * tally.taken[1 - bit] + 1e-11
            tally.expected[0] = 0.99 * tally.expected[0] + (1.0 - prior)
            tally.expected[1] = 0.99 * tally.expected[1] + prior
        return bit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def consult(
        self, tally: cython.pointer[Tally], prior: double, out: cython.p_double
    ) -> cython.void:
        """The odds by which the network erred, warily and boldly, and the counts' own odds."""
        zeros: double = tally.taken[0]
        ones: double = tally.taken[1]
        due_zeros: double = tally.expected[0]
        due_ones: double = tally.expected[1]
        out[0] = log_ratio((ones + 1.0) * (due_zeros + 1.0), (zeros + 1.0) * (due_ones + 1.0))
        out[1] = log_ratio(ones + 8.0 * prior, zeros + 8.0 * (1.0 - prior)) - self.inputs[0]
        out[2] = log_ratio((ones + 0.03) * (due_zeros + 0.03), (zeros + 0.03) * (due_ones + 0.03))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, one: double, error: double) -> cython.void:
        pull = cython.declare(double[40])
        memset(pull, 0, 40 * cython.sizeof(double))
        row: size_t
        column: size_t
        for row in range(self.count):
            value: double = self.inputs[row]
            if value != 0.0:
                for column in range(40):
                    pull[column] += self.covariance[row][column] * value
        spread: double = 0.0
        for row in range(self.count):
            spread += pull[row] * self.inputs[row]
        evidence: double = 0.75 * (one * (1.0 - one)) + 0.25 * (error * error)
        gain: double = 1.0 / (1.0 + evidence * max(spread, 0.0))
        for row in range(self.count):
            self.weights[row] += pull[row] * (error * gain)
            value = pull[row] * (evidence * gain)
            for column in range(40):
                self.covariance[row][column] -= value * pull[column]
            self.covariance[row][row] += 2e-6 * evidence


@cython.final
@cython.cclass
class Trail:
    """What the contexts need of one stretch's past."""

    tokens: uint32_t[12]  # The latest first.
    recent: uint32_t  # Four bytes.
    word: uint64_t
    column: uint32_t
    indent: uint32_t
    first: uint32_t  # 1 more than the line's first token that is not blank, or 0.
    last: uint32_t  # The last byte that was not blank.
    indent_above: uint32_t
    first_above: uint32_t
    widths: uint32_t[16]  # Of the latest folded lines.

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spell(self, byte: uint32_t) -> cython.void:
        self.recent = self.recent << 8 | byte
        letter: cython.bint = byte >= 128 or 97 <= byte | 32 <= 122 or 48 <= byte <= 57
        self.word = hashed(self.word, byte | 32 if byte < 128 else byte) if letter else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place(self, token: uint32_t, byte: uint32_t) -> cython.void:
        if byte == 10:
            if self.first:
                self.indent_above, self.first_above = self.indent, self.first
            self.column = self.indent = self.first = 0
            return
        self.column += 1
        if byte > 32:
            self.first, self.last = self.first or token + 1, byte
        elif not self.first:
            self.indent += 1


@cython.final
@cython.cclass
class Blend:
    """All that the stretches of a text learn together."""

    vocabulary: object
    size: uint32_t
    spelt: uint32_t  # The first token that has bytes.
    letters: cython.pointer[uint8_t]
    offsets: cython.pointer[uint32_t]
    recalled: Region  # Running sums by token, as the network's edges are.
    contexts: uint64_t[10]
    forks: Judge
    folds: Judge

    def __init__(self, vocabulary: Any, table_bits: int) -> None:
        self.vocabulary, self.size = vocabulary, len(vocabulary.spellings)
        self.spelt = vocabulary.find(b"\0")
        offsets = address_of(vocabulary.offsets, 4 * self.size + 4)
        self.offsets = cython.cast(cython.pointer[uint32_t], offsets)
        letters = address_of(vocabulary.letters, self.offsets[self.size])
        self.letters = cython.cast(cython.pointer[uint8_t], letters)
        self.recalled = Region(8 * self.size + 8)
        self.forks = Judge(12, TOKEN_WEIGHTS, 0.002, table_bits)
        self.folds = Judge(4, FOLD_WEIGHTS, 0.02, 14)

    def recall(self, tokens: Any, edges: Any, count: size_t) -> None:
        """For the next token: each of the uint32 `tokens` has the mass between two `edges`."""
        each = cython.cast(cython.pointer[uint32_t], address_of(tokens, 4 * count))
        sums = cython.cast(cython.pointer[uint64_t], address_of(edges, 8 * count + 8))
        out = cython.cast(cython.pointer[uint64_t], self.recalled.data)
        memset(out, 0, self.recalled.size)
        index: size_t
        total: uint64_t = 0
        for index in range(count):
            if each[index] < self.size:
                out[each[index] + 1] += sums[index + 1] - sums[index]
        for index in range(self.recalled.size // 8):
            total += out[index]
            out[index] = total

    def code(
        self, coder: Coder, trail: Trail, edges: Any, token: uint32_t, may_fold: cython.bint,
        folded: cython.bint, measuring: cython.bint,
    ) -> tuple[int, bool, float]:  # fmt: skip
        """Returns the token, whether its blank is a fold, and, if `measuring`, their bits."""
        masses = cython.cast(cython.pointer[uint64_t], address_of(edges, 8 * self.size + 8))
        self.forks.measuring = self.folds.measuring = measuring
        self.forks.bits = self.folds.bits = 0.0
        index: uint32_t
        with cython.nogil:
            self.hash_contexts(trail)
            token = self.walk(coder, trail, masses, token)
            spelling: cython.pointer[uint8_t] = self.letters + self.offsets[token]
            may_fold = may_fold and spelling[0] == 32
            folded = may_fold and self.code_fold(coder, trail, token, folded)
            for index in range(self.length(token)):
                trail.place(token, 10 if folded and index == 0 else spelling[index])
            memmove(trail.tokens + 1, trail.tokens, 11 * cython.sizeof(uint32_t))
            trail.tokens[0] = token
        return token, folded, self.forks.bits + self.folds.bits

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def length(self, token: uint32_t) -> uint32_t:
        return self.offsets[token + 1] - self.offsets[token]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def hash_contexts(self, trail: Trail) -> cython.void:
        orders = cython.declare(uint64_t[13])
        orders[0] = 0
        order: size_t
        for order in range(12):
            orders[order + 1] = hashed(orders[order], trail.tokens[order])
        for order in range(4):
            self.contexts[order] = orders[order]
        self.contexts[4], self.contexts[5] = orders[5], orders[12]
        self.contexts[6] = hashed(0, trail.tokens[1])
        if trail.first:
            self.contexts[7] = hashed(0, trail.last)
            self.contexts[8] = hashed(hashed(0, trail.first), trail.last)
        else:
            self.contexts[7] = hashed(hashed(0, trail.last), trail.column - trail.indent_above)
            self.contexts[8] = hashed(0, trail.first_above)
        self.contexts[9] = hashed(0, trail.column if trail.column < 100 else 100)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def walk(
        self, coder: Coder, trail: Trail, masses: cython.pointer[uint64_t], token: uint32_t
    ) -> uint32_t:
        """Tokens `low` to `high` share `depth` bytes. Those that end there come first."""
        low: uint32_t = self.spelt
        high: uint32_t = self.size
        depth: uint32_t = 0
        middle: uint32_t
        place: cython.int
        while self.length(high - 1) > depth:
            middle = low
            while self.length(middle) == depth:
                middle += 1
            if middle > low and not self.fork(coder, trail, masses, low, middle, high, 0, token):
                break
            low = middle
            partial: uint32_t = 1
            for place in range(7, -1, -1):
                middle = self.first_with_bit(low, high, depth, place)
                bit: uint32_t = middle == low
                if low < middle < high:
                    step: uint32_t = partial + 256 * (depth == 0)
                    bit = self.fork(coder, trail, masses, low, middle, high, step, token)
                low, high = (middle if bit else low), (high if bit else middle)
                partial = 2 * partial + bit
            trail.spell(partial - 256)
            depth += 1
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def first_with_bit(
        self, low: uint32_t, high: uint32_t, depth: uint32_t, place: cython.int
    ) -> uint32_t:
        while low < high:
            middle: uint32_t = (low + high) // 2
            if self.letters[self.offsets[middle] + depth] >> place & 1:
                high = middle
            else:
                low = middle + 1
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fork(
        self, coder: Coder, trail: Trail, masses: cython.pointer[uint64_t], low: uint32_t,
        middle: uint32_t, high: uint32_t, step: uint32_t, token: uint32_t,
    ) -> uint32_t:  # fmt: skip
        """Codes whether `token` is `middle` or later. `step` tells which bit of a byte that is."""
        index: size_t
        for index in range(10):
            self.forks.keys[index] = hashed(self.contexts[index], middle)
        self.forks.keys[10] = hashed(trail.word, step)
        self.forks.keys[11] = hashed(hashed(0, trail.recent), step)
        prior: double = masses[high] - masses[middle]
        prior = min(max(prior / (masses[high] - masses[low]), 5e-8), 1.0 - 5e-8)
        logit: double = stretch(prior)
        recalled = cython.cast(cython.pointer[uint64_t], self.recalled.data)
        zeros: double = recalled[middle] - recalled[low]
        ones: double = recalled[high] - recalled[middle]
        trust: double = 1 << 23
        for index in range(37, 40):
            odds: double = log_ratio(ones + trust * prior, zeros + trust * (1.0 - prior))
            self.forks.inputs[index] = odds - logit
            trust *= 32.0
        return self.forks.decide(coder, prior, token >= middle)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_fold(self, coder: Coder, trail: Trail, token: uint32_t, folded: uint32_t) -> uint32_t:
        """A line ends where the next word would pass the width of the lines before."""
        width: uint32_t = 0
        index: size_t
        for index in range(16):
            width = max(width, trail.widths[index])
        column: cython.int = trail.column if trail.column < 1000 else 1000
        left: cython.int = cython.cast(cython.int, width or 70) - column
        spare: cython.int = min(max(left - cython.cast(cython.int, self.length(token)), -6), 24)
        self.folds.keys[0] = hashed(0, spare + 6)
        self.folds.keys[1] = hashed(0, min(max(left, -6), 30) + 6)
        self.folds.keys[2] = hashed(0, (column + self.length(token)) // 2)
        self.folds.keys[3] = hashed(hashed(0, token), spare < 8)
        prior: double = 0.85 if spare < 0 else 2.0 / (8 + spare * spare * spare)
        folded = self.folds.decide(coder, prior, folded)
        if folded:
            memmove(trail.widths + 1, trail.widths, 15 * cython.sizeof(uint32_t))
            trail.widths[0] = column
        return folded
