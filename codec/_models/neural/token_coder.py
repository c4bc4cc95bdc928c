# cython: language_level=3
"""Codes a token as binary decisions down the sorted vocabulary. See docs/format/neural.md.

The inputs are the running sums of the network's masses and of the cache's, by token, as uint64. At
each decision the network gives a prior, and a mixer corrects it with the cache and with counts of
what this text did at the same node in twelve contexts. Doubles see only +, -, × and ÷, in a fixed
order, so every machine gets the same bits.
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

LEAST_PRIOR = cython.declare(double, 5e-8)  # About one of the coder's 2**24 values.
NEGLIGIBLE_ERROR = cython.declare(double, 0.002)  # An update would not repay its time.
DECAY = cython.declare(double, 0.99)  # Of the counts, at each use.
# How often each side was taken, and how often the network expected it to be.
Counts = cython.struct(check=uint32_t, taken=cython.float[2], expected=cython.float[2])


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
def logistic(logit: double) -> double:
    """The logistic function, from a rational form of exp on a 64th of the logit."""
    x: double = min(logit, 16.0) / 64.0 if logit > -16.0 else -0.25
    odds: double = (12.0 + x * (6.0 + x)) / (12.0 - x * (6.0 - x))
    _: cython.int
    for _ in range(6):
        odds *= odds
    return odds / (1.0 + odds)


@cython.final
@cython.cclass
class KalmanMixer:
    """Codes decisions. The inputs are the prior's logit, three for each context, and the caller's.

    A Kalman filter learns their weights, which takes far fewer decisions than gradient descent.
    """

    contexts: size_t
    count: size_t
    shift: cython.int
    table: Region
    # The sizes are those of a token's decisions: 12 contexts, and 1 + 3 * 12 + 3 inputs.
    keys: uint64_t[12]
    inputs: double[40]
    weights: double[40]
    covariance = cython.declare(double[40][40])
    measuring: cython.bint
    bits: double

    def __init__(self, contexts: size_t, weights: Any, variance: double, table_bits: int) -> None:
        self.contexts, self.count, self.shift = contexts, len(weights), 64 - table_bits
        self.table = Region(contexts * cython.sizeof(Counts) << table_bits)
        index: size_t
        for index in range(self.count):
            self.weights[index] = weights[index]
            self.covariance[index][index] = variance

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def decide(self, coder: Coder, prior: double, bit: uint32_t) -> uint32_t:
        """`prior` is the probability of a 1."""
        counts = cython.declare(cython.pointer[Counts][12])
        checks = cython.declare(uint32_t[12])
        index: size_t
        prior = min(max(prior, LEAST_PRIOR), 1.0 - LEAST_PRIOR)
        logit: double = stretch(prior)
        self.inputs[0] = logit
        for index in range(self.contexts):
            key: uint64_t = self.keys[index] * GOLDEN_MULTIPLIER
            slot: size_t = (index << (64 - self.shift)) + (key >> self.shift)
            counts[index] = cython.cast(cython.pointer[Counts], self.table.data) + slot
            checks[index] = cython.cast(uint32_t, key >> 8) | 1
        for index in range(self.contexts):
            if counts[index].check == checks[index]:
                self.count_inputs(counts[index], prior, self.inputs + 1 + 3 * index)
            else:
                memset(self.inputs + 1 + 3 * index, 0, 3 * cython.sizeof(double))
        for index in range(self.count):
            logit += self.weights[index] * self.inputs[index]
        one: double = logistic(logit)
        width: uint32_t = cython.cast(uint32_t, one * TOTAL)  # From 1 to TOTAL - 2.
        bit = coder.code_bit(TOTAL - width, bit)
        if self.measuring:
            self.bits += 24.0 - log2(width if bit else TOTAL - width)
        if abs(bit - one) >= NEGLIGIBLE_ERROR:
            self.learn(one, bit - one)
        for index in range(self.contexts):
            slot_counts: cython.pointer[Counts] = counts[index]
            if slot_counts.check != checks[index]:
                if abs(bit - prior) < 0.01:  # Not worth the room.
                    continue
                memset(slot_counts, 0, cython.sizeof(Counts))
                slot_counts.check = checks[index]
            # A side that is never taken fades to 1e-9 or so, and not to a denormal.
            slot_counts.taken[bit] = DECAY * slot_counts.taken[bit] + 1.0
            slot_counts.taken[1 - bit] = DECAY * slot_counts.taken[1 - bit] + 1e-11
            slot_counts.expected[0] = DECAY * slot_counts.expected[0] + (1.0 - prior)
            slot_counts.expected[1] = DECAY * slot_counts.expected[1] + prior
        return bit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_inputs(
        self, slot_counts: cython.pointer[Counts], prior: double, out: cython.p_double
    ) -> cython.void:
        """Three log-odds: the network's past error, smoothed much; the counts' against the prior;
        and the past error, smoothed little.
        """
        zeros: double = slot_counts.taken[0]
        ones: double = slot_counts.taken[1]
        expected_zeros: double = slot_counts.expected[0]
        expected_ones: double = slot_counts.expected[1]
        out[0] = log_ratio(
            (ones + 1.0) * (expected_zeros + 1.0), (zeros + 1.0) * (expected_ones + 1.0)
        )
        out[1] = log_ratio(ones + 8.0 * prior, zeros + 8.0 * (1.0 - prior)) - self.inputs[0]
        out[2] = log_ratio(
            (ones + 0.03) * (expected_zeros + 0.03), (zeros + 0.03) * (expected_ones + 0.03)
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, one: double, error: double) -> cython.void:
        direction = cython.declare(double[40])
        memset(direction, 0, 40 * cython.sizeof(double))
        row: size_t
        column: size_t
        for row in range(self.count):
            value: double = self.inputs[row]
            if value != 0.0:
                for column in range(40):
                    direction[column] += self.covariance[row][column] * value
        variance: double = 0.0
        for row in range(self.count):
            variance += direction[row] * self.inputs[row]
        # The curvature of the loss, blended with the squared error to damp surprises.
        curvature: double = 0.75 * (one * (1.0 - one)) + 0.25 * (error * error)
        gain: double = 1.0 / (1.0 + curvature * max(variance, 0.0))
        for row in range(self.count):
            self.weights[row] += direction[row] * (error * gain)
            value = direction[row] * (curvature * gain)
            for column in range(40):
                self.covariance[row][column] -= value * direction[column]
            self.covariance[row][row] += 2e-6 * curvature  # Process noise: the weights drift.


@cython.final
@cython.cclass
class History:
    """The features of one stream's past."""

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
    def add_byte(self, byte: uint32_t) -> cython.void:
        self.recent = self.recent << 8 | byte
        letter: cython.bint = byte >= 128 or 97 <= byte | 32 <= 122 or 48 <= byte <= 57
        self.word = hashed(self.word, byte | 32 if byte < 128 else byte) if letter else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_to_line(self, token: uint32_t, byte: uint32_t) -> cython.void:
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
class TokenCoder:
    """Holds all that the streams of a text learn together."""

    vocabulary: object
    size: uint32_t
    first_token: uint32_t  # The first token that has bytes.
    token_bytes: cython.pointer[uint8_t]
    offsets: cython.pointer[uint32_t]
    cache_sums: Region  # Running sums by token, as the network's edges are.
    contexts: uint64_t[10]
    decisions: KalmanMixer
    folds: KalmanMixer

    def __init__(self, vocabulary: Any, table_bits: int) -> None:
        self.vocabulary, self.size = vocabulary, len(vocabulary.spellings)
        self.first_token = vocabulary.find(b"\0")
        offsets = address_of(vocabulary.offsets, 4 * self.size + 4)
        self.offsets = cython.cast(cython.pointer[uint32_t], offsets)
        token_bytes = address_of(vocabulary.token_bytes, self.offsets[self.size])
        self.token_bytes = cython.cast(cython.pointer[uint8_t], token_bytes)
        self.cache_sums = Region(8 * self.size + 8)
        self.decisions = KalmanMixer(12, TOKEN_WEIGHTS, 0.002, table_bits)
        self.folds = KalmanMixer(4, FOLD_WEIGHTS, 0.02, 14)

    def set_cache_masses(self, tokens: Any, edges: Any, count: size_t) -> None:
        """For the next token: each of the uint32 `tokens` has the mass between two `edges`."""
        each = cython.cast(cython.pointer[uint32_t], address_of(tokens, 4 * count))
        sums = cython.cast(cython.pointer[uint64_t], address_of(edges, 8 * count + 8))
        out = cython.cast(cython.pointer[uint64_t], self.cache_sums.data)
        memset(out, 0, self.cache_sums.size)
        index: size_t
        total: uint64_t = 0
        for index in range(count):
            if each[index] < self.size:
                out[each[index] + 1] += sums[index + 1] - sums[index]
        for index in range(self.cache_sums.size // 8):
            total += out[index]
            out[index] = total

    def code(
        self, coder: Coder, history: History, edges: Any, token: uint32_t, may_fold: cython.bint,
        folded: cython.bint, measuring: cython.bint,
    ) -> tuple[int, bool, float]:  # fmt: skip
        """Returns the token, whether its blank is a fold, and, if `measuring`, their bits."""
        masses = cython.cast(cython.pointer[uint64_t], address_of(edges, 8 * self.size + 8))
        self.decisions.measuring = self.folds.measuring = measuring
        self.decisions.bits = self.folds.bits = 0.0
        index: uint32_t
        with cython.nogil:
            self.hash_contexts(history)
            token = self.walk(coder, history, masses, token)
            spelling: cython.pointer[uint8_t] = self.token_bytes + self.offsets[token]
            may_fold = may_fold and spelling[0] == 32
            folded = may_fold and self.code_fold(coder, history, token, folded)
            for index in range(self.length(token)):
                history.add_to_line(token, 10 if folded and index == 0 else spelling[index])
            memmove(history.tokens + 1, history.tokens, 11 * cython.sizeof(uint32_t))
            history.tokens[0] = token
        return token, folded, self.decisions.bits + self.folds.bits

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def length(self, token: uint32_t) -> uint32_t:
        return self.offsets[token + 1] - self.offsets[token]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def hash_contexts(self, history: History) -> cython.void:
        orders = cython.declare(uint64_t[13])
        orders[0] = 0
        order: size_t
        for order in range(12):
            orders[order + 1] = hashed(orders[order], history.tokens[order])
        for order in range(4):
            self.contexts[order] = orders[order]
        self.contexts[4], self.contexts[5] = orders[5], orders[12]
        self.contexts[6] = hashed(0, history.tokens[1])
        if history.first:
            self.contexts[7] = hashed(0, history.last)
            self.contexts[8] = hashed(hashed(0, history.first), history.last)
        else:
            self.contexts[7] = hashed(
                hashed(0, history.last), history.column - history.indent_above
            )
            self.contexts[8] = hashed(0, history.first_above)
        self.contexts[9] = hashed(0, history.column if history.column < 100 else 100)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def walk(
        self, coder: Coder, history: History, masses: cython.pointer[uint64_t], token: uint32_t
    ) -> uint32_t:
        """Tokens `low` to `high` share `depth` bytes. Those that end there come first."""
        low: uint32_t = self.first_token
        high: uint32_t = self.size
        depth: uint32_t = 0
        middle: uint32_t
        shift: cython.int
        while self.length(high - 1) > depth:
            middle = low
            while self.length(middle) == depth:
                middle += 1
            if middle > low and not self.code_decision(
                coder, history, masses, low, middle, high, 0, token
            ):
                break
            low = middle
            partial: uint32_t = 1
            for shift in range(7, -1, -1):
                middle = self.first_with_bit(low, high, depth, shift)
                bit: uint32_t = middle == low
                if low < middle < high:
                    step: uint32_t = partial + 256 * (depth == 0)
                    bit = self.code_decision(coder, history, masses, low, middle, high, step, token)
                low, high = (middle if bit else low), (high if bit else middle)
                partial = 2 * partial + bit
            history.add_byte(partial - 256)
            depth += 1
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def first_with_bit(
        self, low: uint32_t, high: uint32_t, depth: uint32_t, shift: cython.int
    ) -> uint32_t:
        while low < high:
            middle: uint32_t = (low + high) // 2
            if self.token_bytes[self.offsets[middle] + depth] >> shift & 1:
                high = middle
            else:
                low = middle + 1
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_decision(
        self, coder: Coder, history: History, masses: cython.pointer[uint64_t], low: uint32_t,
        middle: uint32_t, high: uint32_t, step: uint32_t, token: uint32_t,
    ) -> uint32_t:  # fmt: skip
        """Codes whether `token` is `middle` or later. `step` tells which bit of a byte that is."""
        index: size_t
        for index in range(10):
            self.decisions.keys[index] = hashed(self.contexts[index], middle)
        self.decisions.keys[10] = hashed(history.word, step)
        self.decisions.keys[11] = hashed(hashed(0, history.recent), step)
        prior: double = masses[high] - masses[middle]
        prior = min(max(prior / (masses[high] - masses[low]), LEAST_PRIOR), 1.0 - LEAST_PRIOR)
        logit: double = stretch(prior)
        cache_sums = cython.cast(cython.pointer[uint64_t], self.cache_sums.data)
        zeros: double = cache_sums[middle] - cache_sums[low]
        ones: double = cache_sums[high] - cache_sums[middle]
        # The cache's odds, smoothed towards the prior by three masses, are the last three inputs.
        smoothing: double = 1 << 23
        for index in range(37, 40):
            odds: double = log_ratio(ones + smoothing * prior, zeros + smoothing * (1.0 - prior))
            self.decisions.inputs[index] = odds - logit
            smoothing *= 32.0
        return self.decisions.decide(coder, prior, token >= middle)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_fold(
        self, coder: Coder, history: History, token: uint32_t, folded: uint32_t
    ) -> uint32_t:
        """A line ends where the next word would pass the width of the lines before."""
        width: uint32_t = 0  # Before any fold, 70 is assumed.
        index: size_t
        for index in range(16):
            width = max(width, history.widths[index])
        column: cython.int = history.column if history.column < 1000 else 1000
        left: cython.int = cython.cast(cython.int, width or 70) - column
        spare: cython.int = min(max(left - cython.cast(cython.int, self.length(token)), -6), 24)
        self.folds.keys[0] = hashed(0, spare + 6)
        self.folds.keys[1] = hashed(0, min(max(left, -6), 30) + 6)
        self.folds.keys[2] = hashed(0, (column + self.length(token)) // 2)
        self.folds.keys[3] = hashed(hashed(0, token), spare < 8)
        prior: double = 0.85 if spare < 0 else 2.0 / (8 + spare * spare * spare)
        folded = self.folds.decide(coder, prior, folded)
        if folded:
            memmove(history.widths + 1, history.widths, 15 * cython.sizeof(uint32_t))
            history.widths[0] = column
        return folded
