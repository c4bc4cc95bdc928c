# cython: language_level=3
"""`ctw` for any alphabet: each bit of a symbol, given the bits before it, is weighted on its own.

All those binary problems share one full suffix tree. A tally's odds serve the run of bits on which
its symbols agree, since these have had the same history, and a fork's odds serve its own bit.
Odds are the ratio of a context's own estimate to its children's, for the last context of a node.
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
    Ballot,
    Context,
    Crossing,
    Cursors,
    Fork,
    Path,
    Score,
    Tally,
    Vote,
    cross,
    either,
)
from cython.cimports.codec._models.trees.tree import SuffixTree
from cython.cimports.codec._models.trees.tree_predictor import TreePredictor
from cython.cimports.libc.stdint import uint32_t


@cython.final
@cython.cclass
class Weighter(TreePredictor):
    beta: cython.double
    ballot: Ballot

    def __init__(self, spec: Any, alphabet_size: int) -> None:
        tree = SuffixTree(spec.depth, spec.memory, False, ODDS)
        super().__init__(tree, alphabet_size)
        self.beta = spec.beta

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _open(
        self,
        context: cython.pointer[Context],
        path: cython.pointer[Path],
        ballot: cython.pointer[Ballot],
    ) -> cython.void:
        """Gives each node on the path a vote."""
        index: uint32_t
        for index in range(path.length):
            vote: cython.pointer[Vote] = cython.address(ballot.votes[index])
            vote.tally = cython.address(path.steps[index].node.tally)
            vote.run, vote.fork.odds = vote.tally.score, 1.0
            vote.prior = chain_size(path.steps[index].span) - 1.0
        ballot.length = path.length
        ballot.active = path.length if path.steps[0].node.tally.count else 0
        ballot.terminal = path.depth == context.length
        ballot.unmatched = path.steps[path.length - 1].node.depth - path.depth

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _chance(self, ballot: cython.pointer[Ballot], bit: uint32_t) -> cython.double:
        """The weighted chance that `bit` is 0."""
        score = cython.declare(Score)
        chance: cython.double = 0.5
        index: uint32_t = ballot.active
        while index:
            index -= 1
            vote: cython.pointer[Vote] = cython.address(ballot.votes[index])
            tally: cython.pointer[Tally] = vote.tally
            at: Crossing = cross(self.tree.forks, tally.link, bit)
            score.raw = either(at.parts, at.fork.score.raw, vote.run.raw)
            vote.crossing, vote.odds = at, score.odds
            odds: cython.double = score.odds
            zeros: uint32_t = either(at.parts, at.fork.side[0].count, tally.count & at.expected - 1)
            vote.own = (zeros + self.beta) / (tally.count + 2.0 * self.beta)
            if index + 1 == ballot.length:
                if ballot.terminal:
                    chance = vote.deeper = vote.own
                    continue
                if ballot.unmatched:
                    odds = odds_above(odds, ballot.unmatched)
            vote.deeper = chance
            chance = vote.own + (chance - vote.own) * (1.0 / (vote.prior * odds + 1.0))
        return chance

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _follow(self, ballot: cython.pointer[Ballot], side: uint32_t) -> cython.void:
        """Moves past a bit. A node that never saw it so drops out, and those below with it."""
        onward = cython.declare(cython.pointer[Tally][2])
        alive: uint32_t = 1
        active: uint32_t = 0
        index: uint32_t
        for index in range(ballot.active):
            vote: cython.pointer[Vote] = cython.address(ballot.votes[index])
            parts: uint32_t = vote.crossing.parts
            onward[0] = vote.tally
            onward[1] = cython.address(vote.crossing.fork.side[side])
            vote.tally = onward[parts & 1]
            vote.run.raw = either(parts, vote.tally.score.raw, vote.run.raw)
            alive &= parts | (vote.crossing.expected == side)
            active += alive
        ballot.active = active

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _reward(self, side: uint32_t) -> cython.void:
        """Updates the odds for a bit. All the bits of a run give the same result."""
        homes = cython.declare(cython.pointer[Score][3])
        index: uint32_t
        for index in range(self.ballot.active):
            vote: cython.pointer[Vote] = cython.address(self.ballot.votes[index])
            homes[0] = cython.address(vote.fork)
            homes[1] = cython.address(vote.tally.score)
            homes[2] = cython.address(vote.crossing.fork.score)
            home: uint32_t = either(vote.crossing.parts, 2, vote.crossing.expected == side)
            gain: cython.double = (side - vote.own) / (side - vote.deeper)
            homes[home].odds = bounded(vote.odds * gain, ODDS_BITS)
            if self.forked and home:
                self.tree.touch(homes[home])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _absorb(self, symbol: uint32_t) -> cython.void:
        first_new: uint32_t = self.tree.state.allocated
        if not self.tree.count(symbol):
            return
        index: uint32_t
        for index in range(self.ballot.length):
            vote: cython.pointer[Vote] = cython.address(self.ballot.votes[index])
            link: uint32_t = vote.tally.link
            if link >> 1 & (link & 1) - 1 >= first_new:
                fork: cython.pointer[Fork] = self.tree.forks + (link >> 1)
                fork.score = vote.fork
                fork.side[fork.side[0].link == 2 * symbol + 1].score = vote.run
        self.tree.grow(symbol)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        context: cython.pointer[Context] = cython.address(self.tree.state.context)
        ballot: cython.pointer[Ballot] = cython.address(self.ballot)
        self.tree.descend(self.forked)
        self._open(context, cython.address(self.tree.path), ballot)
        low: uint32_t = 0
        bit: uint32_t = top_bit(self.alphabet_size)
        while bit:
            chance: cython.double = self._chance(ballot, bit)
            side: uint32_t = 0
            if low + bit < self.alphabet_size:
                side = coder.code_bit(zero_width(chance), symbol & bit != 0)
            self._reward(side)
            self._follow(ballot, side)
            low |= side * bit
            bit >>= 1
        self._absorb(low)
        self.tree.advance(context, low)
        self.full = self.tree.state.closed
        return low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _query(self, context: cython.p_void, ballot: cython.pointer[Ballot]) -> cython.void:
        path = cython.declare(Path)
        self.tree.walk(cython.cast(cython.pointer[Context], context), cython.address(path), 0)
        self._open(cython.cast(cython.pointer[Context], context), cython.address(path), ballot)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        ballot = cython.declare(Ballot)
        self._query(context, cython.address(ballot))
        result: cython.double = 1.0
        bit: uint32_t = top_bit(self.alphabet_size)
        while bit:
            chance: cython.double = self._chance(cython.address(ballot), bit)
            if symbol & bit:
                result *= 1.0 - chance
            elif (symbol | bit) & (0 - bit) < self.alphabet_size:
                result *= chance
            self._follow(cython.address(ballot), symbol & bit != 0)
            bit >>= 1
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        ballot = cython.declare(Ballot)
        self._query(context, cython.address(ballot))
        ballot.out, ballot.floor = out, floor
        self._spread(cython.address(ballot), 0, top_bit(self.alphabet_size), 1.0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _spread(
        self, ballot: cython.pointer[Ballot], low: uint32_t, bit: uint32_t, mass: cython.double
    ) -> cython.void:
        """Shares `mass` among [low, low + 2 * bit). Leaves the votes where it found them."""
        end: uint32_t = min(low + max(2 * bit, 1), self.alphabet_size)
        index: uint32_t
        if not bit or mass < ballot.floor or (not ballot.active and end == low + 2 * bit):
            mass = 0.0 if mass < ballot.floor else mass / (end - low)
            for index in range(low, end):
                ballot.out[index] = mass
            return
        active: uint32_t = ballot.active
        saved = cython.declare(Cursors)
        for index in range(active):
            saved.tallies[index] = ballot.votes[index].tally
        side: uint32_t
        for side in range(2 if low + bit < end else 1):
            chance: cython.double = self._chance(ballot, bit)
            share: cython.double = 1.0 - chance if side else chance if low + bit < end else 1.0
            self._follow(ballot, side)
            self._spread(ballot, low + side * bit, bit >> 1, mass * share)
            ballot.active = active
            for index in range(active):
                ballot.votes[index].tally = saved.tallies[index]
                ballot.votes[index].run = saved.tallies[index].score
