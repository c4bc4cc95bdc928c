# cython: language_level=3
"""An expert that is an online logistic regression on the last 32 symbols, of at most 32 kinds.

It gives the log odds of a 1, within ±17.
"""

import cython
from cython.cimports.codec._kernels.logistic import clamp_logit, squash
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.bitwise_model import Term
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memmove, memset

ADDITIVE_LAGS = cython.declare(cython.int, 32)


@cython.final
@cython.cclass
class AdditiveExpert:
    """An expert whose log odds are a sum: a term for the symbol at each of the last 32 lags."""

    def __init__(self, alphabet_size: int, levels: int) -> None:
        self.columns = alphabet_size + 1  # Column 0 is for lags before the start.
        self.table = Region((ADDITIVE_LAGS * self.columns << levels) * cython.sizeof(Term))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self) -> cython.void:
        memset(self.recent, 0, ADDITIVE_LAGS)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def append(self, symbol: uint32_t) -> cython.void:
        memmove(self.recent + 1, self.recent, ADDITIVE_LAGS - 1)
        self.recent[0] = symbol + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, prefix: uint32_t) -> cython.double:
        """The log odds of a 1."""
        self.terms = cython.cast(cython.pointer[Term], self.table.data)
        self.terms += prefix * ADDITIVE_LAGS * self.columns
        logit: cython.double = 0.0
        lag: cython.int
        for lag in range(ADDITIVE_LAGS):
            logit += self.terms[lag * self.columns + self.recent[lag]].weight
        self.one = squash(logit)
        return clamp_logit(logit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, bit: uint32_t) -> cython.void:
        """A Newton step for each weight alone, damped since all 32 step together."""
        error: cython.double = bit - self.one
        information: cython.double = self.one * (1.0 - self.one)
        lag: cython.int
        for lag in range(ADDITIVE_LAGS):
            term: cython.pointer[Term] = self.terms + lag * self.columns + self.recent[lag]
            term.information += information
            term.weight += error / (term.information + 32.0)
