# cython: language_level=3
"""Context-tree weighting along chains of features, for one binary decision at a time.

A node weighs four hypotheses: three estimates from its own counts, and the node below. Its share
of each is a prior, learned for the node's depth, times the node's `merits`: how well each has done
there. All chains keep their nodes in one hash table, two to a cache line.
"""

from typing import Any

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.ensemble.chain import Chain, Node, Visit
from cython.cimports.codec._models.ensemble.history import History, Probe
from cython.cimports.libc.stdint import uint32_t, uint64_t

from codec._models.ensemble.history import BASE
from codec._models.ensemble.recipe import FeatureKind

SCATTER = cython.declare(uint64_t, 0xD6E8FEB86659FD93)
MOST_VISITS = cython.declare(uint32_t, 1 << 30)
FIRST_PRIORS = (0.1, 0.1, 0.15, 0.65)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _visits(node: cython.pointer[Node]) -> uint32_t:
    return node.counts[0] + node.counts[1]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _weigh(visit: cython.pointer[Visit], priors: cython.p_double) -> cython.void:
    merits: cython.p_float = visit.node.merits
    sure: cython.double = priors[0] * merits[0]
    plain: cython.double = priors[1] * merits[1]
    inherited: cython.double = priors[2] * merits[2]
    deeper: cython.double = priors[3] * merits[3]
    scale: cython.double = 1.0 / ((sure + plain) + (inherited + deeper))
    visit.scale = scale
    visit.shares[0] = sure * scale
    visit.shares[1] = plain * scale
    visit.shares[2] = inherited * scale
    visit.shares[3] = deeper * scale


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _reward(
    visit: cython.pointer[Visit], priors: cython.p_double, below: cython.double, bit: uint32_t
) -> cython.double:
    """Updates a node by Bayes' rule. `below` and the result are probabilities given to `bit`."""
    chances = cython.declare(cython.double[4])
    index: cython.int
    for index in range(3):
        chances[index] = visit.ones[index] if bit else 1.0 - visit.ones[index]
    chances[3] = below
    shares: cython.p_double = visit.shares
    chance: cython.double = (shares[0] * chances[0] + shares[1] * chances[1]) + (
        shares[2] * chances[2] + shares[3] * below
    )
    inverse: cython.double = 1.0 / chance
    node: cython.pointer[Node] = visit.node
    # The floor lets a hypothesis that lost early come back.
    floor: cython.double = 0.003 / (_visits(node) + 1)
    gain: cython.double = visit.scale * inverse
    for index in range(4):
        node.merits[index] = node.merits[index] * chances[index] * gain + floor
    if visit.reach > 0.01:
        rate: cython.double = 0.2 * visit.reach
        for index in range(4):
            priors[index] *= 1.0 + rate * shares[index] * (chances[index] * inverse - 1.0)
        inverse = 1.0 / ((priors[0] + priors[1]) + (priors[2] + priors[3]))
        for index in range(4):
            priors[index] = max(priors[index] * inverse, 0.002)
    node.counts[bit] += 1
    if _visits(node) >= MOST_VISITS:
        node.counts[0] >>= 1
        node.counts[1] >>= 1
    return chance


@cython.cfunc
@cython.exceptval(check=False)
def _power(base: uint64_t, exponent: uint64_t) -> uint64_t:
    result: uint64_t = 1
    while exponent:
        if exponent & 1:
            result *= base
        base *= base
        exponent >>= 1
    return result


@cython.final
@cython.cclass
class Forest:
    """All the chains. `losses` counts the well-visited nodes that had to make room."""

    def __init__(self, memory: int) -> None:
        self.table = Region(memory)
        self.nodes = cython.cast(cython.pointer[Node], self.table.data)
        self.buckets = memory // 64

    def plant(self, chains: list[Any], levels: int) -> None:
        """Replaces the chains by those of a checked recipe."""
        self.storage = Region(len(chains) * cython.sizeof(Chain))
        self.chains = cython.cast(cython.pointer[Chain], self.storage.data)
        self.count = len(chains)
        index: cython.int
        depth: cython.int
        level: cython.int
        first = cython.declare(cython.double[4], list(FIRST_PRIORS))
        parity = FeatureKind.PARITY
        for index, features in enumerate(chains):
            chain: cython.pointer[Chain] = self.chains + index
            chain.features = len(features)
            chain.keys[0] = (index + 1) * BASE % 2**64
            for depth, (kind, a, b) in enumerate(features):
                if kind == parity:
                    chain.probes[depth] = Probe(kind, 0, 0, a)
                else:
                    chain.probes[depth] = Probe(kind, a, b, _power(BASE, abs(b - a) + 1))
            for level in range(levels):
                for depth in range(chain.features + 1):
                    chain.priors[level][depth] = first

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def look(self, history: History) -> cython.void:
        """Finds the contexts of the next symbol."""
        index: cython.int
        for index in range(self.count):
            chain: cython.pointer[Chain] = self.chains + index
            history.refine(chain.probes, chain.features, chain.keys)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, branch: uint32_t, level: cython.int, ones: cython.p_double) -> cython.void:
        """Writes each chain's probability of a 1. `branch` is 1, then the symbol's bits so far."""
        index: cython.int
        depth: cython.int
        chain: cython.pointer[Chain]
        for index in range(self.count):
            chain = self.chains + index
            for depth in range(min(chain.features + 1, chain.depth + 4)):
                prefetch(self._bucket((chain.keys[depth] + branch) * SCATTER))
        for index in range(self.count):
            ones[index] = self._descend(self.chains + index, branch, level)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, level: cython.int, bit: uint32_t) -> cython.void:
        index: cython.int
        depth: cython.int
        for index in range(self.count):
            chain: cython.pointer[Chain] = self.chains + index
            chance: cython.double = chain.visits[chain.depth - 1].ones[1]
            if not bit:
                chance = 1.0 - chance
            for depth in range(chain.depth - 1, -1, -1):
                chance = _reward(chain.visits + depth, chain.priors[level][depth], chance, bit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _descend(
        self, chain: cython.pointer[Chain], branch: uint32_t, level: cython.int
    ) -> cython.double:
        """Visits the nodes that exist and up to two new ones; returns the probability of a 1."""
        siblings: cython.double = 0.5  # The estimate from what the ancestors saw elsewhere.
        inherited: cython.double = 0.5
        above_ones: cython.double = 0.0
        above: cython.double = 0.0
        reach: cython.double = 1.0  # The share of this node and those below it.
        result: cython.double = 0.0
        made: cython.int = 0
        depth: cython.int = 0
        while depth <= chain.features:
            hashed: uint64_t = (chain.keys[depth] + branch) * SCATTER
            check: uint32_t = cython.cast(uint32_t, hashed >> 8) | 1
            node: cython.pointer[Node] = self._bucket(hashed)
            if node[1].check == check:
                node += 1
            elif node.check != check:
                if made == 2 or (reach < 0.05 and above < 8.0):
                    break
                node = self._claim(node, check)
                made += 1
            ones: cython.double = node.counts[1]
            seen: cython.double = _visits(node)
            other_ones: cython.double = max(above_ones - ones, 0.0)
            others: cython.double = max(above - seen, other_ones)
            siblings = (other_ones + 2.0 * siblings) * (1.0 / (others + 2.0))
            inherited = (ones + 32.0 * inherited) * (1.0 / (seen + 32.0))
            inherited = min(max(inherited, 1e-10), 1.0 - 1e-10)
            visit: cython.pointer[Visit] = chain.visits + depth
            visit.node = node
            visit.reach = reach
            visit.ones[0] = (ones + (0.002 + 0.056 * siblings)) / (seen + 0.06)
            visit.ones[1] = (ones + (0.375 + 0.75 * siblings)) / (seen + 1.5)
            visit.ones[2] = inherited
            _weigh(visit, chain.priors[level][depth])
            result += reach * (
                visit.shares[0] * visit.ones[0]
                + visit.shares[1] * visit.ones[1]
                + visit.shares[2] * inherited
            )
            reach = reach * visit.shares[3] + 1e-30  # Never a denormal.
            above_ones, above = ones, seen
            depth += 1
        chain.depth = depth
        return result + reach * chain.visits[depth - 1].ones[1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _bucket(self, hashed: uint64_t) -> cython.pointer[Node]:
        return self.nodes + 2 * ((hashed >> 32) * self.buckets >> 32)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _claim(self, bucket: cython.pointer[Node], check: uint32_t) -> cython.pointer[Node]:
        """A fresh node in the place of the less visited of two."""
        node: cython.pointer[Node] = bucket
        if bucket.check != 0 and (bucket[1].check == 0 or _visits(bucket + 1) < _visits(bucket)):
            node += 1
        self.losses += _visits(node) >= 4
        node.check = check
        node.counts[0] = node.counts[1] = 0
        node.merits[0] = node.merits[1] = node.merits[2] = node.merits[3] = 1.0
        return node
