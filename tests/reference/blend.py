"""`select` and `superposition`, as docs/format/trees.md gives them."""

import math
from functools import cache

from tests.reference.suffix_tree import SuffixTree, TreeModel, decode_bit

SCALE = 2.0**62
DELTA_LIMIT = 2_000_000_000


@cache
def log_table(index):
    if index == 1024:
        return 2**24
    value, digits = (1024 + index) * 2**21, 0
    for _ in range(24):
        value = value * value // 2**31
        digits *= 2
        if value >= 2**32:
            value, digits = value // 2, digits + 1
    return digits


def fixed_log2(value):
    half, exponent = math.frexp(value)
    index, between = divmod(int((2 * half - 1) * 2**26), 2**16)
    slope = log_table(index + 1) - log_table(index)
    return ((exponent - 1) * 2**24 + log_table(index) + slope * between // 2**16 + 128) // 256


class Blend(TreeModel):
    def __init__(self, settings, alphabet_size):
        self.settings = settings
        self.size = alphabet_size
        self.tree = SuffixTree(
            settings["depth"], settings["memory"], settings["tree"] == "rissanen"
        )
        self.beta = 1.0 / alphabet_size if settings["beta"] == "1/d" else settings["beta"]
        self.prior = self.beta * alphabet_size

    def decode_symbol(self, decoder):
        path = self.tree.descend()
        floor, terms = self.weigh(path) if self.tree.root.counts else (1, [])
        masses = [(a, weight * n) for weight, node in terms for a, n in node.counts.items()]

        def mass(low, high):
            counted = sum(part for a, part in masses if low <= a < high)
            return counted + floor * (min(high, self.size) - low)

        symbol = 0
        for place in reversed(range((self.size - 1).bit_length())):
            middle = symbol + 2**place
            if middle < self.size:
                zeros, ones = mass(symbol, middle), mass(middle, middle + 2**place)
                if decode_bit(decoder, float(zeros) / float(zeros + ones)):
                    symbol = middle
        self.learn(path, symbol)
        return symbol

    def learn(self, path, symbol):
        self.tree.learn(path, symbol)


class Superposition(Blend):
    def weigh(self, path):
        q, rest, floor, terms = self.settings["q"], SCALE, 0.0, []
        for node in reversed(path):
            before = rest
            for _ in range(node.span):
                if rest >= 2**14:
                    rest *= q / (node.total + q)
            share = (before - rest) / (node.total + self.prior)
            floor += share * self.beta
            terms.append((int(share), node))
        return int(floor + rest / self.size) + 1, terms


class Select(Blend):
    def weigh(self, path):
        contexts = [(path[0], -(2**16))]
        for node in path[1:]:
            if node.total >= self.settings["n_min"]:
                contexts += [(node, node.delta)] + [(node, 0)] * (node.span - 1)
        chosen = choose(
            self.settings["rule"],
            [delta for _, delta in contexts],
            int(self.settings["delta"] * 2**16),
        )
        node = contexts[chosen][0]
        share = SCALE / (node.total + self.prior)
        return int(share * self.beta) + 1, [(int(share), node)]

    def learn(self, path, symbol):
        costs = [self.cost(node.counts.get(symbol, 0), node.total) for node in path]
        for node, cost, above in zip(path[1:], costs[1:], costs, strict=False):
            node.delta = min(max(node.delta + cost - above, -DELTA_LIMIT), DELTA_LIMIT)
        if leaf := self.tree.learn(path, symbol):
            leaf.delta = self.cost(0, 0) - costs[-1]

    def cost(self, hits, total):
        return fixed_log2((total + self.prior) / (hits + self.beta))


def choose(rule, deltas, threshold):
    """The length of the context that `rule` picks, given Δ by length."""
    lengths = range(len(deltas))
    if rule == "cumulative":
        return min(lengths, key=lambda j: sum(deltas[1 : j + 1]) + j * threshold)
    good = [j for j in lengths if deltas[j] < -threshold]
    if rule == "deepest":
        return max(good, default=0)
    return min((j for j in good if j + 1 == len(deltas) or deltas[j + 1] > 0), default=0)
