# cython: language_level=3
"""Logistic mixing, with weights learned by an extended Kalman filter.

The inputs are up to 14 natural log odds, within ±17, and the output is the probability of a 1.
Experts mostly agree, and a filter finds the few directions in which they differ far sooner than
gradient descent. docs/format/ensemble.md fixes the arithmetic.
"""

import cython
from cython.cimports.codec._kernels.kalman_mixer import MAX_INPUTS, MAX_WEIGHT_SETS, Weights
from cython.cimports.codec._kernels.logistic import squash
from cython.cimports.libc.stdint import uint32_t


@cython.final
@cython.cclass
class KalmanMixer:
    """Fill `inputs`, then `predict` and `learn`. Each `level`, or bit position, has its weights."""

    def __init__(self, count: cython.int) -> None:
        if not 1 <= count <= MAX_INPUTS:
            raise ValueError(f"a mixer has 1 to {MAX_INPUTS} inputs, not {count}")
        self.count = count
        level: cython.int
        row: cython.int
        column: cython.int
        for level in range(MAX_WEIGHT_SETS):
            # The first expert starts with all the weight. The variance is 0.1 in every direction
            # but that of the sum of the weights, which is surer to stay near 1.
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
        self.probability = squash(logit)
        return self.probability

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, level: cython.int, bit: uint32_t) -> cython.void:
        weights: cython.pointer[Weights] = self.levels + level
        error: cython.double = bit - self.probability
        # The squared error keeps a great surprise from throwing the weights far.
        curvature: cython.double = 0.75 * (self.probability * (1.0 - self.probability)) + 0.25 * (
            error * error
        )
        direction = cython.declare(cython.double[MAX_INPUTS])
        logit_variance: cython.double = 0.0
        row: cython.int
        column: cython.int
        for row in range(self.count):
            total: cython.double = 0.0
            for column in range(self.count):
                total += weights.covariance[row][column] * self.inputs[column]
            direction[row] = total
            logit_variance += total * self.inputs[row]
        gain: cython.double = 1.0 / (1.0 + curvature * max(logit_variance, 0.0))
        weights.steps += 1.0
        # The experts go on learning, so the best weights move, ever more slowly.
        process_noise: cython.double = (
            5.0 / ((weights.steps + 100.0) * (weights.steps + 100.0)) + 1e-9
        )
        shrink: cython.double = gain * curvature
        for row in range(self.count):
            weights.means[row] += direction[row] * (gain * error)
            for column in range(self.count):
                weights.covariance[row][column] -= direction[row] * direction[column] * shrink
            weights.covariance[row][row] += process_noise
