# cython: language_level=3
"""`select` and `superposition`: both predict by a weighted sum of Eq. 21 over the path.

Symbols come from an alphabet of up to 2**24, and contexts are up to 1,024 long. Weights are
integers that sum to about 2**62. docs/format/trees.md fixes the arithmetic.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._coding.widths import zero_width
from cython.cimports.codec._models.trees.arithmetic import top_bit, two_to
from cython.cimports.codec._models.trees.layout import (
    DELTA_LIMIT,
    DELTAS,
    NO_SCORES,
    UNSET_DELTA,
    BitLookup,
    Blend,
    Context,
    Histogram,
    Node,
    Path,
    Step,
    Term,
    either,
    look_up_bit,
)
from cython.cimports.codec._models.trees.suffix_tree import SuffixTree
from cython.cimports.codec._models.trees.tree_predictor import TreePredictor
from cython.cimports.libc.stdint import int32_t, int64_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

ONE_BIT = cython.declare(int32_t, 1 << 16)
LOG_TABLE = cython.declare(int64_t[1025])  # log2(1 + i / 1024), in units of 2**-24.


@cython.cfunc
def _fill_log_table() -> cython.void:
    """Squaring a number doubles its logarithm, which yields one binary digit at a time."""
    index: cython.int
    for index in range(1024):
        value: uint64_t = cython.cast(uint64_t, 1024 + index) << 21
        for _ in range(24):
            value = value * value >> 31
            LOG_TABLE[index] = 2 * LOG_TABLE[index] + (value >> 32)
            value >>= value >> 32
    LOG_TABLE[1024] = 1 << 24


_fill_log_table()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fixed_log2(value: cython.double) -> int32_t:
    """log2 of `value` >= 1, in units of 2**-16."""
    bits: int64_t = 0
    memcpy(cython.address(bits), cython.address(value), 8)
    entry: cython.pointer[int64_t] = cython.address(LOG_TABLE[bits >> 42 & 1023])
    fraction: int64_t = entry[0] + ((entry[1] - entry[0]) * (bits >> 26 & 0xFFFF) >> 16)
    return (((bits >> 52) - 1023 << 24) + fraction + 128) >> 8


@cython.cclass
class BlendingPredictor(TreePredictor):
    """Codes a symbol bit by bit, highest first, so that no step visits the whole alphabet."""

    beta: cython.double
    prior: cython.double  # βd
    blend: Blend

    def __init__(self, spec: Any, alphabet_size: int, scores: int = NO_SCORES) -> None:
        tree = SuffixTree(spec.depth, spec.memory, spec.tree == "rissanen", scores)
        super().__init__(tree, alphabet_size)
        self.beta = 1 / float(alphabet_size) if spec.beta == "1/d" else spec.beta
        self.prior = self.beta * alphabet_size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(self, path: cython.pointer[Path], blend: cython.pointer[Blend]) -> cython.void:
        """Writes the terms of the prediction."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update(self, symbol: uint32_t) -> cython.void:
        """Learns `symbol` along the tree's path."""
        if self.tree.count(symbol):
            self.tree.grow(symbol)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        self.tree.descend(self.is_copy)
        self.weigh(cython.address(self.tree.path), cython.address(self.blend))
        self.blend.first = 0
        low: uint32_t = 0
        bit: uint32_t = top_bit(self.alphabet_size)
        while bit:
            low |= self._code_bit(coder, low, bit, symbol)
            bit >>= 1
        self.tree.separate(low)
        self.update(low)
        self.tree.advance(cython.address(self.tree.state.context), low)
        self.full = self.tree.state.closed
        return low

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _code_bit(self, coder: Coder, low: uint32_t, bit: uint32_t, symbol: uint32_t) -> uint32_t:
        """Picks a half of [low, low + 2 * bit), and narrows the terms to it. Returns 0 or `bit`."""
        if low + bit >= self.alphabet_size:
            return 0
        zeros: int64_t = self.blend.floor * bit
        ones: int64_t = self.blend.floor * min(bit, self.alphabet_size - low - bit)
        index: uint32_t
        term: cython.pointer[Term]
        for index in range(self.blend.first, self.blend.length):
            term = cython.address(self.blend.terms[index])
            at: BitLookup = look_up_bit(self.tree.branches, term.link, bit)
            term.ones = term.weight * (at.branch.side[1].count & at.splits)
            term.ones += term.mass * (at.expected & ~at.splits)
            # A term that the bit rules out goes on as a single symbol without mass.
            term.onward[at.expected] = either(at.splits, at.branch.side[1].link, term.link)
            term.onward[1 - at.expected] = either(at.splits, at.branch.side[0].link, 1)
            ones += term.ones
            zeros += term.mass - term.ones
        chance: cython.double = cython.cast(cython.double, zeros) / (zeros + ones)
        side: uint32_t = coder.code_bit(zero_width(chance), symbol & bit != 0)
        for index in range(self.blend.first, self.blend.length):
            term = cython.address(self.blend.terms[index])
            term.mass = term.ones if side else term.mass - term.ones
            term.link = term.onward[side]
            self.blend.first += (index == self.blend.first) & (term.mass == 0)
        return side * bit

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _query(self, context: cython.p_void, blend: cython.pointer[Blend]) -> cython.double:
        """Weighs `context`, and returns the probability of one unit of mass."""
        path = cython.declare(Path)
        self.tree.walk(cython.cast(cython.pointer[Context], context), cython.address(path), 0)
        self.weigh(cython.address(path), blend)
        total: int64_t = blend.floor * self.alphabet_size
        index: uint32_t
        for index in range(blend.length):
            total += blend.terms[index].mass
        return 1.0 / total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        blend = cython.declare(Blend)
        histogram = cython.declare(Histogram)
        unit: cython.double = self._query(context, cython.address(blend))
        mass: int64_t = blend.floor
        index: uint32_t
        for index in range(blend.length):
            term: cython.pointer[Term] = cython.address(blend.terms[index])
            histogram.link, histogram.count = term.link, 1
            count: uint32_t = self.tree.count_of(cython.address(histogram), symbol)
            mass += count * (term.mass if term.link & 1 else term.weight)
        return mass * unit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        blend = cython.declare(Blend)
        unit: cython.double = self._query(context, cython.address(blend))
        index: uint32_t
        for index in range(self.alphabet_size):
            out[index] = blend.floor * unit
        for index in range(blend.length):
            term: cython.pointer[Term] = cython.address(blend.terms[index])
            self._spread(term.link, term.mass * unit, term.weight * unit, out)

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _spread(
        self, link: uint32_t, mass: cython.double, weight: cython.double, out: cython.p_double
    ) -> cython.void:
        while not link & 1:
            sides: cython.pointer[Histogram] = self.tree.branches[link >> 1].side
            self._spread(sides[0].link, weight * sides[0].count, weight, out)
            link, mass = sides[1].link, weight * sides[1].count
        out[link >> 1] += mass


@cython.final
@cython.cclass
class SuperpositionPredictor(BlendingPredictor):
    """Eqs. 25 to 27. What the weights leave over goes to the uniform distribution."""

    q: cython.double

    def __init__(self, spec: Any, alphabet_size: int) -> None:
        super().__init__(spec, alphabet_size)
        self.q = spec.q

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(self, path: cython.pointer[Path], blend: cython.pointer[Blend]) -> cython.void:
        rest: cython.double = two_to(62)
        negligible: cython.double = two_to(14)
        floor: cython.double = 0.0
        index: uint32_t = path.length if path.steps[0].node.histogram.count else 0
        blend.length = 0
        while index and rest >= negligible:
            index -= 1
            step: cython.pointer[Step] = cython.address(path.steps[index])
            term: cython.pointer[Term] = cython.address(blend.terms[blend.length])
            blend.length += 1
            term.link, term.mass = step.node.histogram.link, 0
            left: uint32_t = step.span
            while left and rest >= negligible:
                # A staircase is weighed context by context, a chain of equal counts at once.
                count: uint32_t = step.node.histogram.count - (
                    left - 1 if self.tree.rissanen else 0
                )
                escape: cython.double = self.q / (count + self.q)
                before: cython.double = rest
                rest *= escape
                left -= 1
                while left and rest >= negligible and not self.tree.rissanen:
                    rest *= escape
                    left -= 1
                share: cython.double = (before - rest) / (count + self.prior)
                floor += share * self.beta
                term.weight = cython.cast(int64_t, share)
                term.mass += term.weight * count
        blend.floor = cython.cast(int64_t, floor + rest / self.alphabet_size) + 1


@cython.final
@cython.cclass
class SelectionPredictor(BlendingPredictor):
    """Eqs. 21 to 24. Only the first context of a node can have Δ < 0, so only it is chosen."""

    printed: cython.bint
    cumulative: cython.bint
    threshold: int64_t
    least_count: uint32_t

    def __init__(self, spec: Any, alphabet_size: int) -> None:
        super().__init__(spec, alphabet_size, DELTAS)
        self.printed = spec.rule == "printed"
        self.cumulative = spec.rule == "cumulative"
        self.threshold = int(spec.delta * ONE_BIT)
        self.least_count = spec.n_min
        self.tree.nodes[0].histogram.score.delta = -ONE_BIT

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _cost(self, hits: uint32_t, count: uint32_t) -> int32_t:
        """The code length by Eq. 21."""
        return fixed_log2((count + self.prior) / (hits + self.beta))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _inner_delta(self, count: uint32_t) -> int32_t:
        """Δ inside a node. On a staircase its terms cancel in pairs, but for these two."""
        if not self.tree.rissanen:
            return 0
        return self._cost(0, 0) - self._cost(count, count)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _delta(self, node: cython.pointer[Node]) -> int32_t:
        delta: int32_t = node.histogram.score.delta
        return self._inner_delta(node.histogram.count) if delta == UNSET_DELTA else delta

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _first_turn(self, steps: cython.pointer[Step], length: uint32_t) -> uint32_t:
        index: uint32_t
        for index in range(length):
            if self._delta(steps[index].node) >= -self.threshold:
                continue
            if steps[index].span > 1:
                count: uint32_t = steps[index].node.histogram.count - self.tree.rissanen
                if count < self.least_count or self._inner_delta(count) > 0:
                    return index
            elif index + 1 == length or self._delta(steps[index + 1].node) > 0:
                return index
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _least_sum(self, steps: cython.pointer[Step], length: uint32_t) -> uint32_t:
        total: int64_t = 0
        least: int64_t = 0
        best: uint32_t = 0
        index: uint32_t
        inner: uint32_t
        for index in range(1, length):
            above: cython.pointer[Step] = steps + index - 1
            for inner in range(1, above.span if self.tree.rissanen else 0):
                total += self._inner_delta(above.node.histogram.count - inner)
            total += self._delta(steps[index].node) + self.threshold * above.span
            if total < least:
                least, best = total, index
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(self, path: cython.pointer[Path], blend: cython.pointer[Blend]) -> cython.void:
        chosen: uint32_t = path.length - 1
        while chosen and path.steps[chosen].node.histogram.count < self.least_count:
            chosen -= 1
        if self.printed:
            chosen = self._first_turn(path.steps, chosen + 1)
        elif self.cumulative:
            chosen = self._least_sum(path.steps, chosen + 1)
        else:  # An unset Δ is positive.
            while chosen and not (
                UNSET_DELTA < path.steps[chosen].node.histogram.score.delta < -self.threshold
            ):
                chosen -= 1
        histogram: cython.pointer[Histogram] = cython.address(path.steps[chosen].node.histogram)
        blend.length, blend.floor = histogram.count > 0, 1
        if histogram.count:
            share: cython.double = two_to(62) / (histogram.count + self.prior)
            blend.floor += cython.cast(int64_t, share * self.beta)
            blend.terms[0].link = histogram.link
            blend.terms[0].weight = cython.cast(int64_t, share)
            blend.terms[0].mass = blend.terms[0].weight * histogram.count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update(self, symbol: uint32_t) -> cython.void:
        if not self.tree.count(symbol):
            return
        above: int32_t = 0
        index: uint32_t
        for index in range(self.tree.path.length):
            step: cython.pointer[Step] = cython.address(self.tree.path.steps[index])
            cost: int32_t = self._cost(step.hits, step.count)
            if index:
                delta: int64_t = step.node.histogram.score.delta
                if delta == UNSET_DELTA:
                    delta = self._inner_delta(step.count)
                delta += cost - above
                step.node.histogram.score.delta = min(max(delta, -DELTA_LIMIT), DELTA_LIMIT)
            above = cost
            if self.tree.rissanen and step.span > 1:
                above = self._cost(step.count - step.span + 1, step.count - step.span + 1)
        node: cython.pointer[Node] = self.tree.grow(symbol)
        if node != cython.NULL:
            node.histogram.score.delta = self._cost(0, 0) - above
