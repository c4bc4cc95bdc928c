# cython: language_level=3
"""The base of `ensemble` and `conditional`: a symbol as binary decisions, by a mix of experts.

The first experts are the trees of a context forest, and a subclass may add others. A Kalman mixer
weighs their log odds. Bits go highest first, and one that the alphabet's size settles is skipped.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._coding.widths import zero_width
from cython.cimports.codec._kernels.context_forest import ContextForest
from cython.cimports.codec._kernels.kalman_mixer import KalmanMixer
from cython.cimports.codec._kernels.logistic import stretch
from cython.cimports.codec._models.block_model import BlockModel
from cython.cimports.libc.stdint import uint32_t


@cython.cclass
class BitwiseModel(BlockModel):
    def __init__(self, alphabet_size: int, forest_memory: int) -> None:
        super().__init__(alphabet_size)
        self.levels = (alphabet_size - 1).bit_length()
        self.forest = ContextForest(forest_memory)

    def set_experts(self, tree_depths: list[int], others: int) -> None:
        """Starts the priors and the mixer afresh, for these trees and so many other experts."""
        self.forest.set_trees(tree_depths, self.levels)
        self.mixer = KalmanMixer(len(tree_depths) + others)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_symbol(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        """Codes, learns and returns a symbol. The caller has set the trees' keys for it."""
        inputs: cython.p_double = self.mixer.inputs
        known: uint32_t = 0
        level: cython.int
        index: cython.int
        for level in range(self.levels):
            shift: cython.int = self.levels - 1 - level
            if (known | 1 << shift) >= self.alphabet_size:
                continue
            prefix: uint32_t = 1 << level | known >> shift >> 1
            self.forest.predict(prefix, level, inputs)
            for index in range(self.forest.count):
                inputs[index] = stretch(inputs[index])
            self.predict_others(prefix)
            one: cython.double = self.mixer.predict(level)
            bit: uint32_t = self.code_decision(coder, level, one, symbol >> shift & 1)
            self.mixer.learn(level, bit)
            self.forest.learn(level, bit)
            self.update_others(bit)
            known |= bit << shift
        return known

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict_others(self, prefix: uint32_t) -> cython.void:
        """Writes the mixer's inputs after the trees'. `prefix` is a 1, then the bits so far."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_decision(
        self, coder: Coder, level: cython.int, one: cython.double, bit: uint32_t
    ) -> uint32_t:
        """Codes and returns a bit that is 1 with the probability `one`."""
        return coder.code_bit(zero_width(1.0 - one), bit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update_others(self, bit: uint32_t) -> cython.void:
        """Trains the experts of `predict_others`."""
