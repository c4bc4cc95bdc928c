# cython: language_level=3
"""Runs the experts of a recipe, mixes them, and codes each symbol as binary decisions.

A coding step wastes about 0.00015 bits, which would be 1% of the entropy of rare events. So the
decisions cut one interval ever finer, and only once it has lost two bits does it become a step.
"""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.logistic import stretch
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.codec._models.ensemble.chain import Forest
from cython.cimports.codec._models.ensemble.history import History
from cython.cimports.codec._models.ensemble.logistic import Additive, Mixer
from cython.cimports.codec._models.ensemble.machine import Machine
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import uint32_t

from codec._models.ensemble.recipe import Lineup, Part


@cython.cclass
class EnsembleEngine(BlockModel):
    """The decoder's half of `ensemble`: it follows plans, and makes none."""

    history: History
    forest: Forest
    mixer: Mixer
    additive: Additive
    machine: Machine
    levels: cython.int
    difference: uint32_t
    tolerated_losses: cython.Py_ssize_t
    low: uint32_t
    width: uint32_t
    point: uint32_t
    chance: cython.double
    missed: cython.bint

    def __init__(self, alphabet_size: int, memory: int) -> None:
        super().__init__(alphabet_size)
        self.levels = (alphabet_size - 1).bit_length()
        self.span_limit = (1 << 15) // max(1, self.levels)
        self.history = History()
        self.forest = Forest(memory)
        self.tolerated_losses = memory >> 10

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        if plan:
            self._follow(Lineup.unpack(plan, self.alphabet_size))
        elif self.mixer is None:
            self._follow(Lineup.default(self.alphabet_size))
        self.low, self.width = 0, TOTAL
        self.code_range(coder, block, 0, block.count)
        if self.width < TOTAL:
            coder.narrow(self.low, self.width)
        self.full = self.forest.losses > cython.cast(cython.size_t, self.tolerated_losses)

    def _follow(self, recipe: Lineup) -> None:
        size = self.alphabet_size
        self.difference = recipe.difference
        self.forest.plant(recipe.all_chains(size), self.levels)
        self.additive = Additive(size, self.levels) if Part.ADDITIVE in recipe.standard else None
        self.machine = Machine(recipe.machine, size, self.levels) if recipe.machine else None
        self.mixer = Mixer(self.forest.count + (self.additive is not None) + bool(recipe.machine))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.history.clear()
        if self.additive is not None:
            self.additive.clear()
        if self.machine is not None:
            self.machine.clear()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        index: cython.Py_ssize_t
        size: uint32_t = self.alphabet_size
        for index in range(start, stop):
            base: uint32_t = self.history.original(self.difference)
            symbol: uint32_t = self._code_symbol(coder, (block.get(index) + size - base) % size)
            block.put(index, (symbol + base) % size)
            self.history.append(symbol, block.get(index), self.missed)
            if self.additive is not None:
                self.additive.append(symbol)
            if self.machine is not None:
                self.machine.append(symbol)
            if block.surprisal != cython.NULL:
                block.surprisal[index] = 0.0 - log2(self.chance)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _code_symbol(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        self.chance, self.missed = 1.0, False
        self.forest.look(self.history)
        known: uint32_t = 0
        level: cython.int
        for level in range(self.levels):
            shift: cython.int = self.levels - 1 - level
            if (known | 1 << shift) >= self.alphabet_size:
                continue
            one: cython.double = self._predict(1 << level | known >> shift >> 1, level)
            bit: uint32_t = self._code_bit(coder, one, symbol >> shift & 1)
            self.missed |= bit != (one > 0.5)
            self.mixer.learn(level, bit)
            self.forest.learn(level, bit)
            if self.additive is not None:
                self.additive.learn(bit)
            known |= bit << shift
        return known

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _predict(self, branch: uint32_t, level: cython.int) -> cython.double:
        inputs: cython.p_double = self.mixer.inputs
        index: cython.int
        self.forest.predict(branch, level, inputs)
        for index in range(self.forest.count):
            inputs[index] = stretch(inputs[index])
        if self.additive is not None:
            inputs[self.forest.count] = self.additive.predict(branch)
        if self.machine is not None:
            inputs[self.mixer.count - 1] = stretch(self.machine.predict(branch))
        return self.mixer.predict(level)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _code_bit(self, coder: Coder, one: cython.double, bit: uint32_t) -> uint32_t:
        width: uint32_t = self.width
        zeros: uint32_t = width - 1 - cython.cast(uint32_t, one * (width - 1))
        if coder.decoding:
            if width == TOTAL:
                self.point = coder.quantile()
            bit = self.point >= self.low + zeros
        if bit:
            self.low += zeros
        self.width = width - zeros if bit else zeros
        self.chance *= cython.cast(cython.double, self.width) / width
        if self.width < TOTAL // 4:
            coder.narrow(self.low, self.width)
            self.low, self.width = 0, TOTAL
        return bit
