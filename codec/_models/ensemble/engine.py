# cython: language_level=3
"""The engine of `ensemble`: context trees, an additive expert and a hidden Markov model, mixed.

It takes symbols of any alphabet, and a plan that says which experts run.

A coding step wastes about 0.00015 bits, which would be 1% of the entropy of rare events. So the
decisions cut one interval ever finer, and only once it has lost two bits does it become a step.
"""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.logistic import stretch
from cython.cimports.codec._models.bitwise_model import BitwiseModel
from cython.cimports.codec._models.block_model import Block
from cython.cimports.codec._models.ensemble.additive import AdditiveExpert
from cython.cimports.codec._models.ensemble.history import History
from cython.cimports.codec._models.ensemble.hmm import HiddenMarkovModel
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import uint32_t

from codec._models.ensemble.config import EnsembleConfig, Part


@cython.cclass
class EnsembleEngine(BitwiseModel):
    """The decoder's half of `ensemble`: it follows plans, and makes none."""

    history: History
    additive: AdditiveExpert
    hmm: HiddenMarkovModel
    difference: uint32_t
    tolerated_evictions: cython.Py_ssize_t
    low: uint32_t  # With `width`, the interval that has not yet gone to the coder.
    width: uint32_t
    point: uint32_t
    chance: cython.double  # Of the symbol at hand.
    missed: cython.bint

    def __init__(self, alphabet_size: int, memory: int) -> None:
        super().__init__(alphabet_size, memory)
        self.span_limit = (1 << 15) // max(1, self.levels)
        self.history = History()
        self.tolerated_evictions = memory >> 10  # One in 32 nodes.

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        if plan:
            self._configure(EnsembleConfig.unpack(plan, self.alphabet_size))
        elif self.mixer is None:
            self._configure(EnsembleConfig.default(self.alphabet_size))
        self.low, self.width = 0, TOTAL
        self.code_range(coder, block, 0, block.count)
        if self.width < TOTAL:
            coder.narrow(self.low, self.width)
        self.full = self.forest.evictions > cython.cast(cython.size_t, self.tolerated_evictions)

    def _configure(self, config: EnsembleConfig) -> None:
        size = self.alphabet_size
        self.difference = config.difference
        trees = config.all_trees(size)
        self.history.set_features(trees)
        self.additive = (
            AdditiveExpert(size, self.levels) if Part.ADDITIVE in config.standard else None
        )
        self.hmm = HiddenMarkovModel(config.hmm, size, self.levels) if config.hmm else None
        others = (self.additive is not None) + (self.hmm is not None)
        self.set_experts([len(tree) for tree in trees], others)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.history.clear()
        if self.additive is not None:
            self.additive.clear()
        if self.hmm is not None:
            self.hmm.clear()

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
            self.chance, self.missed = 1.0, False
            self.history.set_keys(self.forest)
            symbol: uint32_t = self.code_symbol(coder, (block.get(index) + size - base) % size)
            block.put(index, (symbol + base) % size)
            self.history.append(symbol, block.get(index), self.missed)
            if self.additive is not None:
                self.additive.append(symbol)
            if self.hmm is not None:
                self.hmm.append(symbol)
            if block.surprisal != cython.NULL:
                block.surprisal[index] = 0.0 - log2(self.chance)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict_others(self, prefix: uint32_t) -> cython.void:
        inputs: cython.p_double = self.mixer.inputs
        if self.additive is not None:
            inputs[self.forest.count] = self.additive.predict(prefix)
        if self.hmm is not None:
            inputs[self.mixer.count - 1] = stretch(self.hmm.predict(prefix))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update_others(self, bit: uint32_t) -> cython.void:
        if self.additive is not None:
            self.additive.learn(bit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_decision(
        self, coder: Coder, level: cython.int, one: cython.double, bit: uint32_t
    ) -> uint32_t:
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
        self.missed |= bit != (one > 0.5)
        return bit
