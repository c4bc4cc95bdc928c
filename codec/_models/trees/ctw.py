# cython: language_level=3
"""Context-tree weighting, for an alphabet of up to 2**24 symbols and a depth of up to 1,024.

Each bit of a symbol, given the bits before it, is weighted on its own. All those binary problems
share one full suffix tree. A histogram's odds serve the run of bits on which its symbols agree,
since these have had the same history, and a branch's odds serve its own bit. Odds are the ratio of
a context's own estimate to its children's, for the last context of a node.
docs/format/trees.md fixes the arithmetic.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._coding.widths import zero_width
from cython.cimports.codec._models.trees.arithmetic import bounded, chain_size, odds_above, top_bit
from cython.cimports.codec._models.trees.layout import (
    ODDS,
    ODDS_BITS,
    BitLookup,
    Branch,
    Context,
    Cursors,
    Histogram,
    NodeEstimate,
    Path,
    Score,
    Weighting,
    either,
    look_up_bit,
)
from cython.cimports.codec._models.trees.suffix_tree import SuffixTree
from cython.cimports.codec._models.trees.tree_predictor import TreePredictor
from cython.cimports.libc.stdint import uint32_t


@cython.final
@cython.cclass
class CtwPredictor(TreePredictor):
    beta: cython.double
    weighting: Weighting

    def __init__(self, spec: Any, alphabet_size: int) -> None:
        tree = SuffixTree(spec.depth, spec.memory, False, ODDS)
        super().__init__(tree, alphabet_size)
        self.beta = spec.beta

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _start_weighting(
        self,
        context: cython.pointer[Context],
        path: cython.pointer[Path],
        weighting: cython.pointer[Weighting],
    ) -> cython.void:
        """Gives each node on the path an estimate."""
        index: uint32_t
        for index in range(path.length):
            estimate: cython.pointer[NodeEstimate] = cython.address(weighting.estimates[index])
            estimate.histogram = cython.address(path.steps[index].node.histogram)
            estimate.run, estimate.branch.odds = estimate.histogram.score, 1.0
            estimate.prior = chain_size(path.steps[index].span) - 1.0
        weighting.length = path.length
        weighting.active = path.length if path.steps[0].node.histogram.count else 0
        weighting.terminal = path.depth == context.length
        weighting.unmatched = path.steps[path.length - 1].node.depth - path.depth

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _chance(self, weighting: cython.pointer[Weighting], bit: uint32_t) -> cython.double:
        """The weighted chance that `bit` is 0."""
        score = cython.declare(Score)
        chance: cython.double = 0.5
        index: uint32_t = weighting.active
        while index:
            index -= 1
            estimate: cython.pointer[NodeEstimate] = cython.address(weighting.estimates[index])
            histogram: cython.pointer[Histogram] = estimate.histogram
            at: BitLookup = look_up_bit(self.tree.branches, histogram.link, bit)
            score.raw = either(at.splits, at.branch.score.raw, estimate.run.raw)
            estimate.lookup, estimate.odds = at, score.odds
            odds: cython.double = score.odds
            zeros: uint32_t = either(
                at.splits, at.branch.side[0].count, histogram.count & at.expected - 1
            )
            estimate.own = (zeros + self.beta) / (histogram.count + 2.0 * self.beta)
            if index + 1 == weighting.length:
                if weighting.terminal:
                    chance = estimate.deeper = estimate.own
                    continue
                if weighting.unmatched:
                    odds = odds_above(odds, weighting.unmatched)
            estimate.deeper = chance
            chance = estimate.own + (chance - estimate.own) * (1.0 / (estimate.prior * odds + 1.0))
        return chance

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _follow(self, weighting: cython.pointer[Weighting], side: uint32_t) -> cython.void:
        """Moves past a bit. A node that never saw it so drops out, and those below with it."""
        onward = cython.declare(cython.pointer[Histogram][2])
        alive: uint32_t = 1
        active: uint32_t = 0
        index: uint32_t
        for index in range(weighting.active):
            estimate: cython.pointer[NodeEstimate] = cython.address(weighting.estimates[index])
            splits: uint32_t = estimate.lookup.splits
            onward[0] = estimate.histogram
            onward[1] = cython.address(estimate.lookup.branch.side[side])
            estimate.histogram = onward[splits & 1]
            estimate.run.raw = either(splits, estimate.histogram.score.raw, estimate.run.raw)
            alive &= splits | (estimate.lookup.expected == side)
            active += alive
        weighting.active = active

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _update_odds(self, side: uint32_t) -> cython.void:
        """Updates the odds for a bit. All the bits of a run give the same result."""
        targets = cython.declare(cython.pointer[Score][3])
        index: uint32_t
        for index in range(self.weighting.active):
            estimate: cython.pointer[NodeEstimate] = cython.address(self.weighting.estimates[index])
            targets[0] = cython.address(estimate.branch)
            targets[1] = cython.address(estimate.histogram.score)
            targets[2] = cython.address(estimate.lookup.branch.score)
            target: uint32_t = either(estimate.lookup.splits, 2, estimate.lookup.expected == side)
            gain: cython.double = (side - estimate.own) / (side - estimate.deeper)
            targets[target].odds = bounded(estimate.odds * gain, ODDS_BITS)
            if self.is_copy and target:
                self.tree.touch(targets[target])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _update(self, symbol: uint32_t) -> cython.void:
        first_new: uint32_t = self.tree.state.allocated
        if not self.tree.count(symbol):
            return
        index: uint32_t
        for index in range(self.weighting.length):
            estimate: cython.pointer[NodeEstimate] = cython.address(self.weighting.estimates[index])
            link: uint32_t = estimate.histogram.link
            if link >> 1 & (link & 1) - 1 >= first_new:
                branch: cython.pointer[Branch] = self.tree.branches + (link >> 1)
                branch.score = estimate.branch
                branch.side[branch.side[0].link == 2 * symbol + 1].score = estimate.run
        self.tree.grow(symbol)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        context: cython.pointer[Context] = cython.address(self.tree.state.context)
        weighting: cython.pointer[Weighting] = cython.address(self.weighting)
        self.tree.descend(self.is_copy)
        self._start_weighting(context, cython.address(self.tree.path), weighting)
        low: uint32_t = 0
        bit: uint32_t = top_bit(self.alphabet_size)
        while bit:
            chance: cython.double = self._chance(weighting, bit)
            side: uint32_t = 0
            if low + bit < self.alphabet_size:
                side = coder.code_bit(zero_width(chance), symbol & bit != 0)
            self._update_odds(side)
            self._follow(weighting, side)
            low |= side * bit
            bit >>= 1
        self._update(low)
        self.tree.advance(context, low)
        self.full = self.tree.state.closed
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _query(self, context: cython.p_void, weighting: cython.pointer[Weighting]) -> cython.void:
        path = cython.declare(Path)
        self.tree.walk(cython.cast(cython.pointer[Context], context), cython.address(path), 0)
        self._start_weighting(
            cython.cast(cython.pointer[Context], context), cython.address(path), weighting
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        weighting = cython.declare(Weighting)
        self._query(context, cython.address(weighting))
        result: cython.double = 1.0
        bit: uint32_t = top_bit(self.alphabet_size)
        while bit:
            chance: cython.double = self._chance(cython.address(weighting), bit)
            if symbol & bit:
                result *= 1.0 - chance
            elif (symbol | bit) & (0 - bit) < self.alphabet_size:
                result *= chance
            self._follow(cython.address(weighting), symbol & bit != 0)
            bit >>= 1
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        weighting = cython.declare(Weighting)
        self._query(context, cython.address(weighting))
        weighting.out, weighting.floor = out, floor
        self._spread(cython.address(weighting), 0, top_bit(self.alphabet_size), 1.0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _spread(
        self,
        weighting: cython.pointer[Weighting],
        low: uint32_t,
        bit: uint32_t,
        mass: cython.double,
    ) -> cython.void:
        """Shares `mass` among [low, low + 2 * bit). Leaves the estimates where it found them."""
        end: uint32_t = min(low + max(2 * bit, 1), self.alphabet_size)
        index: uint32_t
        if not bit or mass < weighting.floor or (not weighting.active and end == low + 2 * bit):
            mass = 0.0 if mass < weighting.floor else mass / (end - low)
            for index in range(low, end):
                weighting.out[index] = mass
            return
        active: uint32_t = weighting.active
        saved = cython.declare(Cursors)
        for index in range(active):
            saved.histograms[index] = weighting.estimates[index].histogram
        side: uint32_t
        for side in range(2 if low + bit < end else 1):
            chance: cython.double = self._chance(weighting, bit)
            share: cython.double = 1.0 - chance if side else chance if low + bit < end else 1.0
            self._follow(weighting, side)
            self._spread(weighting, low + side * bit, bit >> 1, mass * share)
            weighting.active = active
            for index in range(active):
                weighting.estimates[index].histogram = saved.histograms[index]
                weighting.estimates[index].run = saved.histograms[index].score
