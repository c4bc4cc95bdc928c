"""The predictors straight from the equations: one entry for each context, and exact logarithms."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import log2, prod

from tests.reference.blend import choose
from tests.reference.ctw import PRECURSOR


def pasts(symbols, breaks, depth, start=("start",)):
    """Each symbol with its context, latest first."""
    for index, symbol in enumerate(symbols):
        if index == 0 or index in breaks:
            context = start[:depth]
        yield context, symbol
        context = (symbol, *context)[:depth]


def blend_bits(spec, size, symbols, breaks=()):
    counts, deltas, bits = {(): Counter()}, {(): -1.0}, []
    for context, symbol in pasts(symbols, breaks, spec.depth):
        beta = 1 / size if spec.beta == "1/d" else spec.beta
        path = [context[:j] for j in range(len(context) + 1) if context[:j] in counts]
        totals = [counts[node].total() for node in path]
        chances = [
            (counts[node][symbol] + beta) / (total + beta * size)  # Eq. 21
            for node, total in zip(path, totals, strict=True)
        ]
        if spec.name == "select":
            known = [deltas[n] for n in path if not n or counts[n].total() >= spec.n_min]
            chance = chances[choose(spec.rule, known, spec.delta)]
        else:
            escapes = [spec.q / (total + spec.q) for total in totals]  # Eq. 27
            weights = [(1 - e) * prod(escapes[j + 1 :]) for j, e in enumerate(escapes)]  # Eq. 26
            chance = sum(map(prod, zip(weights, chances, strict=True))) + prod(escapes) / size
        bits.append(-log2(chance))

        for j, node in enumerate(path):
            deltas[node] += log2(chances[j - 1] / chances[j]) if j else 0  # Eq. 24
            counts[node][symbol] += 1
        added = [context[:j] for j in range(len(path), len(context) + 1)]
        if spec.tree == "rissanen":
            added = added[:1] if counts[path[-1]][symbol] >= 2 else []
        for node in added:
            counts[node] = Counter([symbol])
            deltas[node] = log2(size * chances[-1]) if node == added[0] else 0.0
    return bits


def weighted(seen, depth, beta):
    """CTW's probability of the bits in `seen`, a list of (context, bit), by its recursion."""
    own, counts, children = Fraction(1), [0, 0], defaultdict(list)
    for context, bit in seen:
        own *= (counts[bit] + beta) / (sum(counts) + 2 * beta)
        counts[bit] += 1
        if len(context) > depth:
            children[context[depth]].append((context, bit))
    if not children or len(seen) == 1:
        return own
    return (own + prod(weighted(child, depth + 1, beta) for child in children.values())) / 2


def ctw_bits(spec, size, symbols, breaks=()):
    """Each decision has a tree of its own. One with a single possible outcome costs nothing."""
    start = PRECURSOR if size == 2 else ("start",)
    beta, decisions, bits = Fraction(spec.beta), defaultdict(list), []
    chances = defaultdict(lambda: Fraction(1))
    for context, symbol in pasts(symbols, breaks, spec.depth, start):
        bits.append(0.0)
        for place in range((max(size, *symbols) + 1).bit_length()):
            prefix = symbol >> place + 1
            decisions[place, prefix].append((context, symbol >> place & 1))
            before = chances[place, prefix]
            chances[place, prefix] = weighted(decisions[place, prefix], 0, beta)
            if (2 * prefix + 1) << place < size:
                bits[-1] += log2(before / chances[place, prefix])
    return bits
