# cython: language_level=3
"""Two online logistic regressions: one on the experts' log odds, one on the last symbols."""

import cython
from cython.cimports.codec._kernels.logistic import squash
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.ensemble.logistic import Term, Weights
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memmove, memset

ADDITIVE_LAGS = cython.declare(cython.int, 32)


@cython.final
@cython.cclass
class Mixer:
    """Weights for `count` inputs at each level, learned by an extended Kalman filter.

    Experts mostly agree, and a filter finds the few directions in which they differ far sooner
    than gradient descent. At first the first expert has all the weight.
    """

    def __init__(self, count: cython.int) -> None:
        self.count = count
        level: cython.int
        row: cython.int
        column: cython.int
        for level in range(24):
            self.levels[level].means[0] = 1.0
            for row in range(count):
                for column in range(count):
                    self.levels[level].covariance[row][column] = -0.09 / count
                self.levels[level].covariance[row][row] += 0.1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, level: cython.int) -> cython.double:
        logit: cython.double = 0.0
        row: cython.int
        for row in range(self.count):
            logit += self.levels[level].means[row] * self.inputs[row]
        self.one = squash(logit)
        return self.one

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, level: cython.int, bit: uint32_t) -> cython.void:
        weights: cython.pointer[Weights] = self.levels + level
        error: cython.double = bit - self.one
        # The squared error keeps a great surprise from throwing the weights far.
        curvature: cython.double = 0.75 * (self.one * (1.0 - self.one)) + 0.25 * (error * error)
        leverage = cython.declare(cython.double[14])
        doubt: cython.double = 0.0
        row: cython.int
        column: cython.int
        for row in range(self.count):
            total: cython.double = 0.0
            for column in range(self.count):
                total += weights.covariance[row][column] * self.inputs[column]
            leverage[row] = total
            doubt += total * self.inputs[row]
        gain: cython.double = 1.0 / (1.0 + curvature * max(doubt, 0.0))
        weights.steps += 1.0
        # The experts go on learning, so the best weights move, ever more slowly.
        wander: cython.double = 5.0 / ((weights.steps + 100.0) * (weights.steps + 100.0)) + 1e-9
        shrink: cython.double = gain * curvature
        for row in range(self.count):
            weights.means[row] += leverage[row] * (gain * error)
            for column in range(self.count):
                weights.covariance[row][column] -= leverage[row] * leverage[column] * shrink
            weights.covariance[row][row] += wander


@cython.final
@cython.cclass
class Additive:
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
    def predict(self, branch: uint32_t) -> cython.double:
        """The log odds of a 1."""
        self.terms = cython.cast(cython.pointer[Term], self.table.data)
        self.terms += branch * ADDITIVE_LAGS * self.columns
        logit: cython.double = 0.0
        lag: cython.int
        for lag in range(ADDITIVE_LAGS):
            logit += self.terms[lag * self.columns + self.recent[lag]].weight
        self.one = squash(logit)
        return min(max(logit, -17.0), 17.0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, bit: uint32_t) -> cython.void:
        error: cython.double = bit - self.one
        information: cython.double = self.one * (1.0 - self.one)
        lag: cython.int
        for lag in range(ADDITIVE_LAGS):
            term: cython.pointer[Term] = self.terms + lag * self.columns + self.recent[lag]
            term.information += information
            term.weight += error / (term.information + 32.0)
