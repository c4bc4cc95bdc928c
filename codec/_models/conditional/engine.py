# cython: language_level=3
"""The engine of `conditional`: predicts a sequence from its own past and from side sequences.

It takes symbols of any alphabet, side sequences of ranks that are as long, and a plan that lists
the experts: context trees, additive logistic models ("sums") and linear regressors.
docs/format/conditional.md fixes the arithmetic.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER, SLOT_MULTIPLIER, slot_of
from cython.cimports.codec._kernels.logistic import clamp_logit, squash
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.bitwise_model import BitwiseModel, Term
from cython.cimports.codec._models.block_model import Block
from cython.cimports.codec._models.conditional.engine import TapOffset
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t

from codec._models.conditional.config import ConditionalConfig
from codec._util.errors import DamagedError

MOST_WEIGHTS = 1 << 20


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _extended(key: uint64_t, value: uint64_t) -> uint64_t:
    return ((key ^ key >> 32) + value) * GOLDEN_MULTIPLIER


@cython.cclass
class ConditionalEngine(BitwiseModel):
    """The decoder's half of `conditional`. `side` says where sequences start, so breaks do not."""

    weights: Region
    weight_count: uint64_t
    channels: cython.int
    symbols: uint32_t[::1]  # The channels, one after another.
    ends: int64_t[::1]
    length: int64_t
    sizes: list
    sequence: cython.Py_ssize_t
    first: int64_t
    position: int64_t
    # Sized by the limits in config.py. The taps of trees, of terms, and of regressors.
    taps: cython.pointer[TapOffset]
    tap_storage: Region
    regressor_count: cython.int
    regressor_sizes: cython.double[14]
    sum_count: cython.int
    sum_sizes: cython.int[4]
    term_count: cython.int
    term_sizes: cython.int[512]
    term_keys: uint64_t[512]
    slots: uint32_t[512]
    terms: cython.pointer[Term]
    residuals: cython.float[:, ::1]
    residual_levels: cython.int

    def __init__(self, alphabet_size: int, side: Any, memory: int) -> None:
        super().__init__(alphabet_size, memory // 2)
        self.span_limit = (1 << 13) // max(1, self.levels)
        ends = np.array([*side.breaks, side.length], np.int64)
        if (np.diff(ends) <= 0).any() or (len(ends) > 1 and ends[0] <= 0):
            raise ValueError("the breaks must rise, and lie inside the sequence")
        self.ends, self.length = ends, side.length
        self.channels = len(side.channels) + 1
        symbols = np.zeros((self.channels, side.length), np.uint32)
        for row, codes in enumerate(side.channels, 1):
            symbols[row] = codes
        self.symbols = symbols.ravel()
        self.sizes = [alphabet_size, *(int(top) + 1 for top in symbols[1:].max(axis=1, initial=0))]
        self.weight_count = min(memory // 32, MOST_WEIGHTS)

    def record_residuals(self, levels: int) -> Any:
        """An array that will hold bit less probability, for each symbol's first decisions."""
        recorded = np.zeros((self.length, levels), np.float32)
        self.residuals, self.residual_levels = recorded, levels
        return recorded

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        if block.count > self.length - self.position:
            raise DamagedError("damaged block: it runs past the end of the side sequence")
        if self.mixer is None:
            self._configure(
                ConditionalConfig.unpack(plan, self.channels) if plan else ConditionalConfig()
            )
        elif plan:
            raise DamagedError("damaged block: only the first may have a plan")
        self.code_range(coder, block, 0, block.count)

    def _configure(self, config: ConditionalConfig) -> None:
        terms = [term for members in config.sums for term in members]
        taps = [tap for group in (*config.trees, *terms, config.regressors) for tap in group]
        self.tap_storage = Region((len(taps) + 1) * cython.sizeof(TapOffset))
        self.taps = cython.cast(cython.pointer[TapOffset], self.tap_storage.data)
        index: cython.int
        for index, (channel, lag, shift) in enumerate(taps):
            self.taps[index] = TapOffset(channel * self.length, lag, shift)
        for index, term in enumerate(terms):
            self.term_sizes[index] = len(term)
        for index, members in enumerate(config.sums):
            self.sum_sizes[index] = len(members)
        for index, (channel, _, shift) in enumerate(config.regressors):
            self.regressor_sizes[index] = (self.sizes[channel] - 1 >> shift) + 1
        self.sum_count, self.term_count = len(config.sums), len(terms)
        self.regressor_count = len(config.regressors)
        if terms:
            self.weights = Region(self.weight_count * cython.sizeof(Term))
            self.terms = cython.cast(cython.pointer[Term], self.weights.data)
        depths = [len(tree) for tree in config.trees]
        self.set_experts(depths, self.sum_count + self.regressor_count)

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
            self._set_contexts()
            symbol: uint32_t = self.code_symbol(coder, block.get(index))
            block.put(index, symbol)
            self.symbols[self.position] = symbol
            self.position += 1
            if block.surprisal != cython.NULL:
                block.surprisal[index] = coder.take_bits()

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _value(self, tap: cython.pointer[TapOffset]) -> uint64_t:
        """The tap's symbol plus 2, or 1 outside the sequence."""
        place: int64_t = self.position - tap.lag
        if self.first <= place < self.ends[self.sequence]:
            return (self.symbols[tap.row + place] >> tap.shift) + 2
        return 1

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _set_contexts(self) -> cython.void:
        """Finds the contexts of the next symbol."""
        tap: cython.pointer[TapOffset] = self.taps
        index: cython.int
        depth: cython.int
        _: cython.int
        for index in range(self.forest.count):
            keys: cython.pointer[uint64_t] = self.forest.trees[index].keys
            for depth in range(self.forest.trees[index].max_depth):
                keys[depth + 1] = _extended(keys[depth], self._value(tap))
                tap += 1
        for index in range(self.term_count):
            key: uint64_t = (index + 1) * GOLDEN_MULTIPLIER
            for _ in range(self.term_sizes[index]):
                key = _extended(key, self._value(tap))
                tap += 1
            self.term_keys[index] = key
        regressors: cython.p_double = self.mixer.inputs + self.forest.count + self.sum_count
        for index in range(self.regressor_count):
            value: cython.double = self._value(tap + index)
            size: cython.double = self.regressor_sizes[index]
            # The ranks, centred and spread over -4 to 4.
            regressors[index] = 0.0 if value == 1.0 else (2.0 * value - 3.0 - size) * (4.0 / size)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_decision(
        self, coder: Coder, level: cython.int, one: cython.double, bit: uint32_t
    ) -> uint32_t:
        bit = BitwiseModel.code_decision(self, coder, level, one, bit)
        if level < self.residual_levels:
            self.residuals[self.position, level] = bit - one
        return bit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict_others(self, prefix: uint32_t) -> cython.void:
        inputs: cython.p_double = self.mixer.inputs
        index: cython.int
        term: cython.int = 0
        _: cython.int
        for index in range(self.sum_count):
            logit: cython.double = 0.0
            for _ in range(self.sum_sizes[index]):
                hashed: uint64_t = (self.term_keys[term] + prefix) * SLOT_MULTIPLIER
                self.slots[term] = slot_of(hashed, self.weight_count)
                logit += self.terms[self.slots[term]].weight
                term += 1
            inputs[self.forest.count + index] = clamp_logit(logit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update_others(self, bit: uint32_t) -> cython.void:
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
