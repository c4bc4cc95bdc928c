# cython: language_level=3
"""Codes a signal, rounded to a step, by a fitted regression. One loop encodes and decodes.

These codes are measured and decoded in one process and never stored. So they are no format, and
unlike the models' they may use libm.

The predictor sees only the cells that are already coded. If they are fine, their centres stand
for the values. If they are coarse, a particle filter keeps track of where in them the signal was.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._coding.widths import zero_width
from cython.cimports.libc.math import atan, erfc, exp, floor, log, log2, sqrt
from cython.cimports.libc.stdint import int32_t, int64_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

# The share of the probability that goes to the cells that no particle reached, in particles.
STRAY = cython.declare(cython.double, 0.25)


def moving_averages(values: cython.double[::1], decays: cython.double[::1]) -> np.ndarray:
    """For each decay, the exponential average of the values before each one, starting from 1."""
    found = np.empty((len(decays), len(values)))
    out: cython.double[:, ::1] = found
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for row in range(decays.shape[0]):
        average: cython.double = 1.0
        for at in range(values.shape[0]):
            out[row, at] = average
            average = decays[row] * average + (1 - decays[row]) * values[at]
    return found


@cython.final
@cython.cclass
class SignalCoder:
    """The state of one pass. `code.py` prepares every array, and nothing here checks them.

    A particle is a row of numbers: the target's last `reach` values, the latest first, then the
    place of each among the knots, and then the moving averages of its squared errors.
    """

    coder: Coder
    # For each factor its channel, its lag, its row in `tables` or -1, and what it ends: nothing
    # (0), a term of the mean (1), or one of the log scale (2). It is slope · z + table(z).
    factors: int32_t[:, ::1]
    slopes: cython.double[::1]
    tables: cython.double[:, ::1]
    knots: cython.double[:, ::1]  # For each channel, the first knot and the knots in a unit.
    sides: cython.double[:, ::1]  # The channels. Row 0, the target's, is never read.
    volatilities: cython.double[:, ::1]  # Decay, floor and weight.
    gaussians: cython.double[:, ::1]  # Weight, mean and deviation.
    draws: cython.double[::1]  # Errors to sample from: a power of two of them.
    particles: cython.double[:, ::1]
    spare: cython.double[:, ::1]
    means: cython.double[::1]
    values: cython.double[::1]
    survivors: int32_t[::1]
    reach: cython.Py_ssize_t
    mean_constant: cython.double
    scale_constant: cython.double
    least_scale: cython.double
    typical_square: cython.double
    tail: cython.double
    tail_scale: cython.double
    step: cython.double
    origin: cython.double  # The centre of cell 0.
    top: int64_t  # The last cell.
    random: uint64_t
    mean: cython.double
    scale: cython.double

    def __init__(self, coder: Coder, plan: Any, grid: Any, particles: int) -> None:
        self.coder = coder
        self.factors, self.slopes, self.tables = plan.factors, plan.slopes, plan.tables
        self.knots, self.sides, self.volatilities = plan.knots, plan.sides, plan.volatilities
        self.gaussians, self.draws, self.reach = plan.gaussians, plan.draws, plan.reach
        self.mean_constant, self.scale_constant = plan.constants
        self.least_scale, self.typical_square = plan.least_scale, plan.typical_square
        self.tail, self.tail_scale = plan.tail
        self.step, self.origin, self.top = grid
        self.particles = np.ones((particles, 2 * self.reach + len(plan.volatilities)))
        self.spare = np.ones_like(self.particles)
        self.means, self.values = np.zeros(particles), np.zeros(particles)
        self.survivors = np.zeros(particles, np.int32)
        self.random = 1

    def code(
        self,
        places: int64_t[::1],
        fresh: cython.uchar[::1],
        cells: int64_t[::1],
        bits: cython.double[::1],
    ) -> None:
        """Codes the next `cells`, or fills them in if decoding, and writes their costs in `bits`.

        `places` are their columns in the sides, and `fresh` marks those that start a trial.
        """
        at: cython.Py_ssize_t
        with cython.nogil:
            for at in range(places.shape[0]):
                if fresh[at]:
                    self._forget()
                if self.particles.shape[0] == 1:
                    self._predict(0, places[at])
                    self.means[0] = self.mean
                else:
                    self._propose(places[at])
                cells[at] = self._code_cell(cells[at], cython.address(bits[at]))
                self._observe(cells[at])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _forget(self) -> cython.void:
        particle: cython.Py_ssize_t
        lag: cython.Py_ssize_t
        for particle in range(self.particles.shape[0]):
            for lag in range(self.reach):
                self.particles[particle, lag] = 0
                self.particles[particle, self.reach + lag] = self._place(0, 0)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _place(self, channel: cython.Py_ssize_t, z: cython.double) -> cython.double:
        place: cython.double = (z / sqrt(4 + z * z) - self.knots[channel, 0]) * self.knots[
            channel, 1
        ]
        return min(place, self.tables.shape[1] - 1.000001) if place > 0 else 0.0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _next_random(self) -> uint32_t:
        """Knuth's linear congruential generator."""
        self.random = self.random * cython.cast(uint64_t, 6364136223846793005) + 1
        return self.random >> 32

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _predict(self, particle: cython.Py_ssize_t, column: int64_t) -> cython.void:
        """Sets `mean` and `scale`."""
        state: cython.p_double = cython.address(self.particles[particle, 0])
        mean: cython.double = self.mean_constant
        log_scale: cython.double = self.scale_constant
        term: cython.double = 1.0
        z: cython.double
        place: cython.double
        at: cython.Py_ssize_t
        for at in range(self.factors.shape[0]):
            channel: int32_t = self.factors[at, 0]
            lag: int32_t = self.factors[at, 1]
            z = self.sides[channel, column - lag] if channel else state[lag - 1]
            value: cython.double = self.slopes[at] * z
            if self.factors[at, 2] >= 0:
                place = self._place(channel, z) if channel else state[self.reach + lag - 1]
                knot: int32_t = cython.cast(int32_t, place)
                table: cython.p_double = cython.address(self.tables[self.factors[at, 2], knot])
                value += table[0] + (place - knot) * (table[1] - table[0])
            term *= value
            if self.factors[at, 3] == 1:
                mean += term
                term = 1.0
            elif self.factors[at, 3] == 2:
                log_scale += term
                term = 1.0
        for at in range(self.volatilities.shape[0]):
            log_scale += self.volatilities[at, 2] * log(
                state[2 * self.reach + at] + self.volatilities[at, 1]
            )
        self.mean = mean
        self.scale = max(exp(min(log_scale, 100.0)), self.least_scale)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _propose(self, column: int64_t) -> cython.void:
        """Draws each particle's next value."""
        particle: cython.Py_ssize_t
        for particle in range(self.particles.shape[0]):
            self._predict(particle, column)
            self.means[particle] = self.mean
            error: cython.double = self.draws[self._next_random() & (self.draws.shape[0] - 1)]
            self.values[particle] = self.mean + self.scale * error

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _below(self, cell: int64_t) -> cython.double:
        """The mass of the cells before `cell`, up to a constant term and factor."""
        edge: cython.double = self.origin + (cell - 0.5) * self.step
        at: cython.Py_ssize_t
        if self.particles.shape[0] > 1:
            count: int64_t = 0
            for at in range(self.values.shape[0]):
                count += self.values[at] < edge
            return count + STRAY * cell / (self.top + 1.0)
        error: cython.double = (edge - self.mean) / self.scale
        mass: cython.double = self.tail * atan(error / self.tail_scale) / 3.141592653589793
        for at in range(self.gaussians.shape[0]):
            distance: cython.double = (self.gaussians[at, 1] - error) / self.gaussians[at, 2]
            mass += self.gaussians[at, 0] * erfc(distance * 0.7071067811865476) / 2
        return mass

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _code_cell(self, cell: int64_t, bits: cython.p_double) -> int64_t:
        """Halves the range of cells until one is left, with a binary decision each time."""
        low: int64_t = 0
        high: int64_t = self.top + 1
        before: cython.double = self._below(low)
        after: cython.double = self._below(high)
        probability: cython.double = 1.0
        while high - low > 1:
            middle: int64_t = (low + high) >> 1
            between: cython.double = self._below(middle)
            # Far out in a tail the masses cancel, and the halves become equally likely.
            lower: cython.double = max(between - before, 0.0) + 1e-18
            upper: cython.double = max(after - between, 0.0) + 1e-18
            width: uint32_t = zero_width(lower / (lower + upper))
            if self.coder.code_bit(width, cell >= middle):
                low, before = middle, between
                probability *= 1 - width / 16777216.0
            else:
                high, after = middle, between
                probability *= width / 16777216.0
        bits[0] = -log2(max(probability, 1e-300))
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _observe(self, cell: int64_t) -> cython.void:
        """Replaces the particles by copies of those that fell in `cell`."""
        size: cython.Py_ssize_t = self.particles.shape[0]
        reach: cython.Py_ssize_t = self.reach
        centre: cython.double = self.origin + cell * self.step
        count: cython.Py_ssize_t = 0
        particle: cython.Py_ssize_t
        at: cython.Py_ssize_t
        if size > 1:
            for particle in range(size):
                self.survivors[count] = particle
                count += floor((self.values[particle] - centre) / self.step + 0.5) == 0
        # With few survivors the filter may be lost, so some start anywhere in the cell.
        scattered: cython.Py_ssize_t = size // (1 + count * count)
        turn: cython.Py_ssize_t = self._next_random() % max(count, 1)
        for particle in range(size):
            parent: cython.Py_ssize_t = particle
            value: cython.double = centre
            if particle >= scattered:
                turn = turn + 1 if turn + 1 < count else 0
                parent = self.survivors[turn]
                value = self.values[parent]
            elif size > 1:
                value += (self._next_random() / 4294967296.0 - 0.5) * self.step
            old: cython.p_double = cython.address(self.particles[parent, 0])
            new: cython.p_double = cython.address(self.spare[particle, 0])
            for at in range(2 * reach - 1):
                new[at + 1] = old[at]
            new[0], new[reach] = value, self._place(0, value)
            error: cython.double = value - self.means[parent]
            for at in range(self.volatilities.shape[0]):
                decay: cython.double = self.volatilities[at, 0]
                new[2 * reach + at] = (
                    decay * old[2 * reach + at] + (1 - decay) * error * error / self.typical_square
                )
        memcpy(
            cython.address(self.particles[0, 0]),
            cython.address(self.spare[0, 0]),
            size * self.particles.shape[1] * cython.sizeof(cython.double),
        )
