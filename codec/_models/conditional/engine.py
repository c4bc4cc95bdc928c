# cython: language_level=3
"""Runs the experts of a wiring, mixes them, and codes each symbol as binary decisions.

The context trees and the mixer are those of `ensemble`.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.logistic import squash, stretch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.codec._models.conditional.engine import Reach
from cython.cimports.codec._models.ensemble.chain import Forest
from cython.cimports.codec._models.ensemble.logistic import Mixer, Term
from cython.cimports.codec._models.trees.arithmetic import zero_width
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t

from codec._models.conditional.wiring import Wiring
from codec._util.errors import DamagedError

BASE = cython.declare(uint64_t, 0x9E3779B97F4A7C15)
SCATTER = cython.declare(uint64_t, 0xD6E8FEB86659FD93)
MOST_WEIGHTS = 1 << 20


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _extended(key: uint64_t, value: uint64_t) -> uint64_t:
    return ((key ^ key >> 32) + value) * BASE


@cython.cclass
class ConditionalEngine(BlockModel):
    """The decoder's half of `conditional`. `side` says where sequences start, so breaks do not."""

    forest: Forest
    mixer: Mixer
    weights: Region
    weight_count: uint64_t
    channels: cython.int
    levels: cython.int
    tape: uint32_t[::1]  # The channels, one after another.
    ends: int64_t[::1]
    length: int64_t
    sizes: list
    sequence: cython.Py_ssize_t
    first: int64_t
    position: int64_t
    # Sized by the limits in wiring.py. The taps of chains, of terms, and of slopes.
    taps: cython.pointer[Reach]
    tap_storage: Region
    slope_count: cython.int
    slope_sizes: cython.double[14]
    sum_count: cython.int
    sum_sizes: cython.int[4]
    term_count: cython.int
    term_sizes: cython.int[512]
    term_keys: uint64_t[512]
    slots: uint32_t[512]
    terms: cython.pointer[Term]
    residuals: cython.float[:, ::1]
    noted_levels: cython.int

    def __init__(self, alphabet_size: int, side: Any, memory: int) -> None:
        super().__init__(alphabet_size)
        self.levels = (alphabet_size - 1).bit_length()
        self.span_limit = (1 << 13) // max(1, self.levels)
        ends = np.array([*side.breaks, side.length], np.int64)
        if (np.diff(ends) <= 0).any() or (len(ends) > 1 and ends[0] <= 0):
            raise ValueError("the breaks must rise, and lie inside the sequence")
        self.ends, self.length = ends, side.length
        self.channels = len(side.channels) + 1
        tape = np.zeros((self.channels, side.length), np.uint32)
        for row, codes in enumerate(side.channels, 1):
            tape[row] = codes
        self.tape = tape.ravel()
        self.sizes = [alphabet_size, *(int(top) + 1 for top in tape[1:].max(axis=1, initial=0))]
        self.forest = Forest(memory // 2)
        self.weight_count = min(memory // 32, MOST_WEIGHTS)

    def note_residuals(self, levels: int) -> Any:
        """An array that will hold bit less probability, for each symbol's first decisions."""
        noted = np.zeros((self.length, levels), np.float32)
        self.residuals, self.noted_levels = noted, levels
        return noted

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        if block.count > self.length - self.position:
            raise DamagedError("damaged block: it runs past the end of the side sequence")
        if self.mixer is None:
            self._follow(Wiring.unpack(plan, self.channels) if plan else Wiring())
        elif plan:
            raise DamagedError("damaged block: only the first may have a plan")
        self.code_range(coder, block, 0, block.count)

    def _follow(self, wiring: Wiring) -> None:
        terms = [term for members in wiring.sums for term in members]
        taps = [tap for group in (*wiring.chains, *terms, wiring.slopes) for tap in group]
        self.tap_storage = Region((len(taps) + 1) * cython.sizeof(Reach))
        self.taps = cython.cast(cython.pointer[Reach], self.tap_storage.data)
        index: cython.int
        for index, (channel, lag, shift) in enumerate(taps):
            self.taps[index] = Reach(channel * self.length, lag, shift)
        for index, term in enumerate(terms):
            self.term_sizes[index] = len(term)
        for index, members in enumerate(wiring.sums):
            self.sum_sizes[index] = len(members)
        for index, (channel, _, shift) in enumerate(wiring.slopes):
            self.slope_sizes[index] = (self.sizes[channel] - 1 >> shift) + 1
        self.sum_count, self.term_count = len(wiring.sums), len(terms)
        self.slope_count = len(wiring.slopes)
        if terms:
            self.weights = Region(self.weight_count * cython.sizeof(Term))
            self.terms = cython.cast(cython.pointer[Term], self.weights.data)
        # The forest's own probes stay idle, since `_look` writes the keys.
        self.forest.plant([[(0, 0, 0)] * len(chain) for chain in wiring.chains], self.levels)
        self.mixer = Mixer(self.forest.count + self.sum_count + self.slope_count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        index: cython.Py_ssize_t
        for index in range(start, stop):
            if self.position == self.ends[self.sequence]:
                self.first = self.position
                self.sequence += 1
            self._look()
            symbol: uint32_t = self._code_symbol(coder, block.get(index))
            block.put(index, symbol)
            self.tape[self.position] = symbol
            self.position += 1
            if block.surprisal != cython.NULL:
                block.surprisal[index] = coder.take_bits()

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _value(self, tap: cython.pointer[Reach]) -> uint64_t:
        place: int64_t = self.position - tap.lag
        if self.first <= place < self.ends[self.sequence]:
            return (self.tape[tap.row + place] >> tap.shift) + 2
        return 1

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _look(self) -> cython.void:
        """Finds the contexts of the next symbol."""
        tap: cython.pointer[Reach] = self.taps
        index: cython.int
        depth: cython.int
        _: cython.int
        for index in range(self.forest.count):
            keys: cython.pointer[uint64_t] = self.forest.chains[index].keys
            for depth in range(self.forest.chains[index].features):
                keys[depth + 1] = _extended(keys[depth], self._value(tap))
                tap += 1
        for index in range(self.term_count):
            key: uint64_t = (index + 1) * BASE
            for _ in range(self.term_sizes[index]):
                key = _extended(key, self._value(tap))
                tap += 1
            self.term_keys[index] = key
        slopes: cython.p_double = self.mixer.inputs + self.forest.count + self.sum_count
        for index in range(self.slope_count):
            value: cython.double = self._value(tap + index)
            size: cython.double = self.slope_sizes[index]
            slopes[index] = 0.0 if value == 1.0 else (2.0 * value - 3.0 - size) * (4.0 / size)

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _code_symbol(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        known: uint32_t = 0
        level: cython.int
        for level in range(self.levels):
            shift: cython.int = self.levels - 1 - level
            if (known | 1 << shift) >= self.alphabet_size:
                continue
            one: cython.double = self._predict(1 << level | known >> shift >> 1, level)
            bit: uint32_t = coder.code_bit(zero_width(1.0 - one), symbol >> shift & 1)
            if level < self.noted_levels:
                self.residuals[self.position, level] = bit - one
            self.mixer.learn(level, bit)
            self.forest.learn(level, bit)
            self._teach_sums(bit)
            known |= bit << shift
        return known

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _predict(self, branch: uint32_t, level: cython.int) -> cython.double:
        inputs: cython.p_double = self.mixer.inputs
        index: cython.int
        self.forest.predict(branch, level, inputs)
        for index in range(self.forest.count):
            inputs[index] = stretch(inputs[index])
        term: cython.int = 0
        _: cython.int
        for index in range(self.sum_count):
            logit: cython.double = 0.0
            for _ in range(self.sum_sizes[index]):
                hashed: uint64_t = (self.term_keys[term] + branch) * SCATTER
                self.slots[term] = (hashed >> 32) * self.weight_count >> 32
                logit += self.terms[self.slots[term]].weight
                term += 1
            inputs[self.forest.count + index] = min(max(logit, -17.0), 17.0)
        return self.mixer.predict(level)

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _teach_sums(self, bit: uint32_t) -> cython.void:
        """A Newton step for each weight alone, damped at first since all step together."""
        term: cython.int = 0
        index: cython.int
        _: cython.int
        for index in range(self.sum_count):
            one: cython.double = squash(self.mixer.inputs[self.forest.count + index])
            error: cython.double = bit - one
            information: cython.double = 0.5 * (one * (1.0 - one))
            damping: cython.double = self.sum_sizes[index] + 2.0
            for _ in range(self.sum_sizes[index]):
                slot: cython.pointer[Term] = self.terms + self.slots[term]
                slot.information += information
                slot.weight += error / (slot.information + damping)
                term += 1
