"""The experts and the mixer of docs/format/ensemble.md. Python's floats are IEEE doubles."""

import math
import struct
from collections import defaultdict
from functools import reduce
from operator import add


def total(terms, start=0.0):
    """From left to right; the built-in sum compensates for rounding."""
    return reduce(add, terms, start)


def pairs(terms):
    return (terms[0] + terms[1]) + (terms[2] + terms[3])


def clamp(value, low, high):
    return min(max(value, low), high)


def single(value):
    return struct.unpack("f", struct.pack("f", value))[0]


def stretch(one):
    one = clamp(one, 5e-8, 1 - 5e-8)
    half, exponent = math.frexp(one / (1 - one))
    s = (2 * half - 1.4142135623730951) / (2 * half + 1.4142135623730951)
    t = s * s
    return (exponent - 0.5) * 0.6931471805599453 + s * (
        2 + t * (0.6666667 + t * (0.4 + t * 0.2926))
    )


def squash(logit):
    x = -(min(logit, 17) if logit > -17 else -17) / 256
    power = 1 + x * (1 + x * (0.5 + x * 0.16666666666666666))
    for _ in range(8):
        power *= power
    return 1 / (1 + power)


class Node:
    def __init__(self):
        self.reset(0)

    def reset(self, check):
        self.check, self.counts, self.likelihoods = check, [0, 0], [1.0] * 4


class Table:
    def __init__(self, size):
        self.size = size
        self.buckets = defaultdict(lambda: (Node(), Node()))

    def find(self, key, prefix, may_create):
        """The node, or None, and whether it is new."""
        hashed = (key + prefix) * 0xD6E8FEB86659FD93 % 2**64
        check = (hashed >> 8) % 2**32 | 1
        bucket = self.buckets[(hashed >> 32) * self.size >> 32]
        for node in reversed(bucket):
            if node.check == check:
                return node, False
        if not may_create:
            return None, False
        node = min(bucket, key=lambda node: (node.check != 0, sum(node.counts)))
        node.reset(check)
        return node, True


class Tree:
    def __init__(self, table, features):
        self.table, self.features = table, features
        self.priors = defaultdict(lambda: [0.1, 0.1, 0.15, 0.65])

    def predict(self, keys, prefix, level):
        siblings = inherited = 0.5
        above = above_ones = made = 0
        reach, result, self.path = 1.0, 0.0, []
        for depth, key in enumerate(keys):
            node, new = self.table.find(key, prefix, made < 2 and (reach >= 0.05 or above >= 8))
            if node is None:
                break
            made += new
            ones, seen = node.counts[1], sum(node.counts)
            other_ones = max(above_ones - ones, 0)
            siblings = (other_ones + 2 * siblings) * (1 / (max(above - seen, other_ones) + 2))
            inherited = clamp((ones + 32 * inherited) * (1 / (seen + 32)), 1e-10, 1 - 1e-10)
            estimates = [
                (ones + (0.002 + 0.056 * siblings)) / (seen + 0.06),
                (ones + (0.375 + 0.75 * siblings)) / (seen + 1.5),
                inherited,
            ]
            priors = self.priors[level, depth]
            weights = [priors[i] * node.likelihoods[i] for i in range(4)]
            scale = 1 / pairs(weights)
            shares = [weight * scale for weight in weights]
            self.path.append((node, priors, estimates, shares, scale, reach))
            result += reach * total(shares[i] * estimates[i] for i in range(3))
            reach = reach * shares[3] + 1e-30
            above, above_ones = seen, ones
        self.deepest = estimates[1]
        return result + reach * self.deepest

    def learn(self, bit):
        chance = self.deepest if bit else 1 - self.deepest
        for node, priors, estimates, shares, scale, reach in reversed(self.path):
            chances = [*(one if bit else 1 - one for one in estimates), chance]
            chance = pairs([shares[i] * chances[i] for i in range(4)])
            inverse, floor = 1 / chance, 0.003 / (sum(node.counts) + 1)
            for i in range(4):
                node.likelihoods[i] = single(
                    node.likelihoods[i] * chances[i] * (scale * inverse) + floor
                )
            if reach > 0.01:
                for i in range(4):
                    priors[i] *= 1 + 0.2 * reach * shares[i] * (chances[i] * inverse - 1)
                norm = 1 / pairs(priors)
                priors[:] = [max(prior * norm, 0.002) for prior in priors]
            node.counts[bit] += 1
            if sum(node.counts) >= 2**30:
                node.counts = [number // 2 for number in node.counts]


class AdditiveExpert:
    def __init__(self):
        self.table = defaultdict(lambda: [0.0, 0.0])
        self.clear()

    def clear(self):
        self.recent = [None] * 32

    def append(self, symbol):
        self.recent = [symbol, *self.recent[:31]]

    def predict(self, prefix):
        self.terms = [self.table[prefix, lag, symbol] for lag, symbol in enumerate(self.recent)]
        logit = total(weight for weight, _ in self.terms)
        self.one = squash(logit)
        return clamp(logit, -17, 17)

    def learn(self, bit):
        for term in self.terms:
            term[1] += self.one * (1 - self.one)
            term[0] += (bit - self.one) / (term[1] + 32)


class HiddenMarkovModel:
    def __init__(self, states, edges, levels):
        sums = [sum(edge[3] for edge in edges if edge[0] == state) for state in range(states)]
        self.states = states
        self.edges = [(*edge[:3], edge[3] / sums[edge[0]]) for edge in edges]
        self.masses = defaultdict(float)
        for state, symbol, _, chance in self.edges:
            for shift in range(levels + 1):
                self.masses[2**levels + symbol >> shift, state] += chance
        self.clear()

    def clear(self):
        self.belief = [1 / self.states] * self.states

    def append(self, symbol):
        moved = [1e-7] * self.states
        for state, emitted, target, chance in self.edges:
            if emitted == symbol:
                moved[target] += self.belief[state] * chance
        self.belief = [share * (1 / total(moved)) for share in moved]

    def mass(self, prefix, start):
        shares = enumerate(self.belief)
        return total((share * self.masses[prefix, state] for state, share in shares), start)

    def predict(self, prefix):
        return stretch(self.mass(2 * prefix + 1, 1e-6) / self.mass(prefix, 2e-6))

    def learn(self, bit):
        pass


class Mixer:
    def __init__(self, count):
        self.steps = 0
        self.weights = [1.0] + [0.0] * (count - 1)
        self.covariance = [
            [-0.09 / count + 0.1 * (i == j) for j in range(count)] for i in range(count)
        ]

    def dot(self, row):
        return total(a * b for a, b in zip(row, self.inputs, strict=True))

    def predict(self, inputs):
        self.inputs = inputs
        self.one = squash(self.dot(self.weights))
        return self.one

    def learn(self, bit):
        error = bit - self.one
        curvature = 0.75 * (self.one * (1 - self.one)) + 0.25 * (error * error)
        leverage = [self.dot(row) for row in self.covariance]
        gain = 1 / (1 + curvature * max(self.dot(leverage), 0))
        self.steps += 1
        time = self.steps + 100.0
        for i, row in enumerate(self.covariance):
            self.weights[i] += leverage[i] * (gain * error)
            for j in range(len(row)):
                row[j] -= leverage[i] * leverage[j] * (gain * curvature)
            row[i] += 5 / (time * time) + 1e-9
