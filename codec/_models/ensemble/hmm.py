# cython: language_level=3
"""A hidden Markov model (HMM): the expert that filters by one, and the inner loop of fitting one.

It has up to 64 states, and its edges emit symbols of an alphabet of up to 256.
"""

from operator import attrgetter
from typing import Any

import cython
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.ensemble.hmm import Transition
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.string import memcpy, memset

from codec._models.ensemble.config import MAX_STATES, weight_of


@cython.final
@cython.cclass
class HiddenMarkovModel:
    """Keeps a belief over the states. `masses[prefix][state]` is the chance of taking a prefix."""

    def __init__(self, edges: tuple[Any, ...], alphabet_size: int, levels: int) -> None:
        self.states = max(edge.state for edge in edges) + 1
        self.storage = Region(len(edges) * cython.sizeof(Transition))
        self.transitions = cython.cast(cython.pointer[Transition], self.storage.data)
        totals = [0] * self.states
        for edge in edges:
            totals[edge.state] += weight_of(edge.code)
        index: cython.int
        for index, edge in enumerate(sorted(edges, key=attrgetter("symbol"))):
            chance: cython.double = weight_of(edge.code) / totals[edge.state]
            self.transitions[index] = Transition(edge.state, edge.target, chance)
            self.first_transitions[edge.symbol + 1] += 1
            prefix: cython.int = (1 << levels) + edge.symbol
            while prefix:
                self.masses[prefix][edge.state] += chance
                prefix >>= 1
        for index in range(alphabet_size):
            self.first_transitions[index + 1] += self.first_transitions[index]
        self.clear()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self) -> cython.void:
        state: cython.int
        for state in range(self.states):
            self.belief[state] = 1.0 / self.states

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def append(self, symbol: uint32_t) -> cython.void:
        moved = cython.declare(cython.double[64])
        index: cython.int
        for index in range(self.states):
            moved[index] = 1e-7  # No state is ever ruled out, whatever edges were dropped.
        for index in range(self.first_transitions[symbol], self.first_transitions[symbol + 1]):
            transition: Transition = self.transitions[index]
            moved[transition.target] += self.belief[transition.state] * transition.chance
        total: cython.double = 0.0
        for index in range(self.states):
            total += moved[index]
        total = 1.0 / total
        for index in range(self.states):
            self.belief[index] = moved[index] * total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, prefix: uint32_t) -> cython.double:
        one: cython.double = 1e-6
        both: cython.double = 2e-6
        state: cython.int
        for state in range(self.states):
            one += self.belief[state] * self.masses[2 * prefix + 1][state]
            both += self.belief[state] * self.masses[prefix][state]
        return one / both


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_scaled(
    target: cython.p_float, source: cython.p_float, factor: cython.float, count: cython.int
) -> cython.void:
    """Fours through a local array, which compilers turn into vectors with the same rounding."""
    four = cython.declare(cython.float[4])
    start: cython.int
    for start in range(0, count, 4):
        four[0] = target[start] + factor * source[start]
        four[1] = target[start + 1] + factor * source[start + 1]
        four[2] = target[start + 2] + factor * source[start + 2]
        four[3] = target[start + 3] + factor * source[start + 3]
        memcpy(target + start, four, 16)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _propagate(
    vector: cython.p_float, matrix: cython.p_float, result: cython.p_float, states: cython.int
) -> cython.float:
    """`result` = `vector` times `matrix`, scaled to sum to 1; returns the sum before that."""
    state: cython.int
    memset(result, 0, 4 * states)
    for state in range(states):
        if vector[state] > 1e-5:
            _add_scaled(result, matrix + state * states, vector[state], states)
    total: cython.float = 0
    for state in range(states):
        total += result[state]
    inverse: cython.float = cython.cast(cython.float, 1) / total
    for state in range(states):
        result[state] *= inverse
    return total


def forward_backward(
    symbols: cython.const[uint8_t][::1],  # type: ignore[valid-type]
    chances: cython.float[:, :, ::1],
    reverse: cython.float[:, :, ::1],
    gradient: cython.float[:, :, ::1],
    fits: cython.float[::1],
) -> None:
    """The forward-backward pass. `chances[symbol, state, target]` are all at least 1e-9.

    `reverse` has the last two axes swapped. Adds to `gradient` the expected uses of each edge
    over its chance, and writes to `fits` the probability of each symbol.
    """
    states: cython.int = chances.shape[1]
    count: cython.Py_ssize_t = len(symbols)
    if states % 4 or states > MAX_STATES or len(fits) != count:
        raise ValueError("the arrays do not fit each other")
    forward_table: Region = Region(4 * states * (count + 1))
    forward: cython.p_float = cython.cast(cython.p_float, forward_table.data)
    backward = cython.declare(cython.float[64])
    earlier = cython.declare(cython.float[64])
    time: cython.Py_ssize_t
    state: cython.int
    with cython.nogil:
        for state in range(states):
            forward[state] = backward[state] = 1.0 / states
        for time in range(count):
            matrix: cython.p_float = cython.address(chances[symbols[time], 0, 0])
            fits[time] = _propagate(forward, matrix, forward + states, states)
            forward += states
        for time in range(count - 1, -1, -1):
            overlap: cython.float = 1e-20
            for state in range(states):
                overlap += forward[state] * backward[state]
            overlap = cython.cast(cython.float, 1) / (overlap * fits[time] + 1e-20)
            forward -= states
            matrix = cython.address(gradient[symbols[time], 0, 0])
            for state in range(states):
                if forward[state] > 1e-5:
                    _add_scaled(matrix + state * states, backward, forward[state] * overlap, states)
            _propagate(backward, cython.address(reverse[symbols[time], 0, 0]), earlier, states)
            memcpy(backward, earlier, 4 * states)
