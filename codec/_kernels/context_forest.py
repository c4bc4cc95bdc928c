# cython: language_level=3
"""Context-tree weighting over several trees at once, for one binary decision at a time.

For each tree, the model supplies the hashes of ever longer contexts. A decision is named by its
`level`, the number of the symbol's bits before it, and its `prefix`: a 1 followed by those bits.
Each tree gives a probability of a 1, strictly between 0 and 1.

A node is a Bayesian mixture of four hypotheses: a peaked and a smooth estimate from its counts, an
estimate shrunk towards its parent's, and the node below. Their priors are learned for each depth.
All trees keep their nodes in one hash table, two to a cache line. The constants were tuned, and
docs/format/ensemble.md fixes them.
"""

import cython
from cython.cimports.codec._kernels.context_forest import MAX_LEVELS, MAX_NODES, Node, Tree, Visit
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER, SLOT_MULTIPLIER, slot_of
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.libc.stdint import uint32_t, uint64_t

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
def _set_posteriors(visit: cython.pointer[Visit], priors: cython.p_double) -> cython.void:
    likelihoods: cython.p_float = visit.node.likelihoods
    peaked: cython.double = priors[0] * likelihoods[0]
    smooth: cython.double = priors[1] * likelihoods[1]
    inherited: cython.double = priors[2] * likelihoods[2]
    deeper: cython.double = priors[3] * likelihoods[3]
    scale: cython.double = 1.0 / ((peaked + smooth) + (inherited + deeper))
    visit.scale = scale
    visit.posteriors[0] = peaked * scale
    visit.posteriors[1] = smooth * scale
    visit.posteriors[2] = inherited * scale
    visit.posteriors[3] = deeper * scale


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _update_node(
    visit: cython.pointer[Visit], priors: cython.p_double, below: cython.double, bit: uint32_t
) -> cython.double:
    """Updates a node by Bayes' rule. `below` and the result are probabilities given to `bit`."""
    chances = cython.declare(cython.double[4])
    index: cython.int
    for index in range(3):
        chances[index] = visit.estimates[index] if bit else 1.0 - visit.estimates[index]
    chances[3] = below
    posteriors: cython.p_double = visit.posteriors
    chance: cython.double = (posteriors[0] * chances[0] + posteriors[1] * chances[1]) + (
        posteriors[2] * chances[2] + posteriors[3] * below
    )
    inverse: cython.double = 1.0 / chance
    node: cython.pointer[Node] = visit.node
    # The floor lets a hypothesis that lost early come back.
    floor: cython.double = 0.003 / (_visits(node) + 1)
    gain: cython.double = visit.scale * inverse
    for index in range(4):
        node.likelihoods[index] = node.likelihoods[index] * chances[index] * gain + floor
    if visit.weight > 0.01:  # Nodes that hardly count teach their priors nothing.
        rate: cython.double = 0.2 * visit.weight
        for index in range(4):
            priors[index] *= 1.0 + rate * posteriors[index] * (chances[index] * inverse - 1.0)
        inverse = 1.0 / ((priors[0] + priors[1]) + (priors[2] + priors[3]))
        for index in range(4):
            priors[index] = max(priors[index] * inverse, 0.002)
    node.counts[bit] += 1
    if _visits(node) >= MOST_VISITS:
        node.counts[0] >>= 1
        node.counts[1] >>= 1
    return chance


@cython.final
@cython.cclass
class ContextForest:
    """All the trees. `evictions` counts the well-visited nodes that had to make room."""

    def __init__(self, memory: int) -> None:
        self.table = Region(memory)
        self.nodes = cython.cast(cython.pointer[Node], self.table.data)
        self.buckets = memory // 64

    def set_trees(self, depths: list[int], levels: int) -> None:
        """Starts a tree of each depth with fresh priors. The nodes in the table stay."""
        if levels > MAX_LEVELS or max(depths) >= MAX_NODES:
            raise ValueError("a context tree is too deep, or its symbols too wide")
        self.storage = Region(len(depths) * cython.sizeof(Tree))
        self.trees = cython.cast(cython.pointer[Tree], self.storage.data)
        self.count = len(depths)
        index: cython.int
        depth: cython.int
        level: cython.int
        first = cython.declare(cython.double[4], list(FIRST_PRIORS))
        for index in range(self.count):
            tree: cython.pointer[Tree] = self.trees + index
            tree.max_depth = depths[index]
            tree.keys[0] = (index + 1) * GOLDEN_MULTIPLIER
            for level in range(levels):
                for depth in range(tree.max_depth + 1):
                    tree.priors[level][depth] = first

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(
        self, prefix: uint32_t, level: cython.int, estimates: cython.p_double
    ) -> cython.void:
        """Writes each tree's probability of a 1."""
        index: cython.int
        depth: cython.int
        tree: cython.pointer[Tree]
        for index in range(self.count):  # The path seldom grows by four nodes between decisions.
            tree = self.trees + index
            for depth in range(min(tree.max_depth + 1, tree.depth + 4)):
                prefetch(self._bucket((tree.keys[depth] + prefix) * SLOT_MULTIPLIER))
        for index in range(self.count):
            estimates[index] = self._descend(self.trees + index, prefix, level)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, level: cython.int, bit: uint32_t) -> cython.void:
        index: cython.int
        depth: cython.int
        for index in range(self.count):
            tree: cython.pointer[Tree] = self.trees + index
            chance: cython.double = tree.visits[tree.depth - 1].estimates[1]
            if not bit:
                chance = 1.0 - chance
            for depth in range(tree.depth - 1, -1, -1):
                chance = _update_node(tree.visits + depth, tree.priors[level][depth], chance, bit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _descend(
        self, tree: cython.pointer[Tree], prefix: uint32_t, level: cython.int
    ) -> cython.double:
        """Visits the nodes that exist and up to two new ones; returns the probability of a 1."""
        siblings: cython.double = 0.5  # The estimate from what the ancestors saw elsewhere.
        inherited: cython.double = 0.5
        above_ones: cython.double = 0.0
        above: cython.double = 0.0
        weight: cython.double = 1.0  # The share of this node and those below it.
        result: cython.double = 0.0
        created: cython.int = 0
        depth: cython.int = 0
        while depth <= tree.max_depth:
            hashed: uint64_t = (tree.keys[depth] + prefix) * SLOT_MULTIPLIER
            check: uint32_t = cython.cast(uint32_t, hashed >> 8) | 1
            node: cython.pointer[Node] = self._bucket(hashed)
            if node[1].check == check:
                node += 1
            elif node.check != check:
                # A context that weighs little and is seldom seen is not worth a node.
                if created == 2 or (weight < 0.05 and above < 8.0):
                    break
                node = self._claim(node, check)
                created += 1
            ones: cython.double = node.counts[1]
            seen: cython.double = _visits(node)
            other_ones: cython.double = max(above_ones - ones, 0.0)
            others: cython.double = max(above - seen, other_ones)
            siblings = (other_ones + 2.0 * siblings) * (1.0 / (others + 2.0))
            inherited = (ones + 32.0 * inherited) * (1.0 / (seen + 32.0))
            inherited = min(max(inherited, 1e-10), 1.0 - 1e-10)
            visit: cython.pointer[Visit] = tree.visits + depth
            visit.node = node
            visit.weight = weight
            # Priors of 0.06 and of 1.5 counts, both centred mostly on the siblings' estimate.
            visit.estimates[0] = (ones + (0.002 + 0.056 * siblings)) / (seen + 0.06)
            visit.estimates[1] = (ones + (0.375 + 0.75 * siblings)) / (seen + 1.5)
            visit.estimates[2] = inherited
            _set_posteriors(visit, tree.priors[level][depth])
            result += weight * (
                visit.posteriors[0] * visit.estimates[0]
                + visit.posteriors[1] * visit.estimates[1]
                + visit.posteriors[2] * inherited
            )
            weight = weight * visit.posteriors[3] + 1e-30  # Never a denormal.
            above_ones, above = ones, seen
            depth += 1
        tree.depth = depth
        return result + weight * tree.visits[depth - 1].estimates[1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _bucket(self, hashed: uint64_t) -> cython.pointer[Node]:
        return self.nodes + 2 * slot_of(hashed, self.buckets)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _claim(self, bucket: cython.pointer[Node], check: uint32_t) -> cython.pointer[Node]:
        """A fresh node in the place of the less visited of two."""
        node: cython.pointer[Node] = bucket
        if bucket.check != 0 and (bucket[1].check == 0 or _visits(bucket + 1) < _visits(bucket)):
            node += 1
        self.evictions += _visits(node) >= 4
        node.check = check
        node.counts[0] = node.counts[1] = 0
        node.likelihoods[0] = node.likelihoods[1] = node.likelihoods[2] = node.likelihoods[3] = 1.0
        return node
