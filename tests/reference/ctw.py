"""`ctw`, as docs/format/trees.md gives it."""

import struct
from math import isqrt

from tests.reference.suffix_tree import Node, SuffixTree, TreeModel, decode_bit

PRECURSOR = tuple(int(digit) for digit in f"{isqrt(2**2047):b}")


def CTW(settings, alphabet_size):
    return TwoSymbols(settings) if alphabet_size == 2 else ManySymbols(settings, alphabet_size)


def single(value):
    return struct.unpack("f", struct.pack("f", value))[0]


def odds_above(odds, span):
    size = 2.0 ** min(span, 500)
    return size * odds / ((size - 1) * odds + 1)


def weigh(estimates, beta, terminal):
    """The chance of a 0, and each node's own and deeper one, from (zeros, ones, span, odds)."""
    chance, chances = 0.5, []
    for zeros, ones, span, odds in reversed(estimates):
        own = (zeros + beta) / (zeros + ones + 2 * beta)
        if terminal and not chances:
            chance = own
        chances.insert(0, (own, chance))
        chance = own + (chance - own) * (1 / ((2.0 ** min(span, 500) - 1) * odds + 1))
    return chance, chances


def rewarded(odds, bit, own, deeper, limit):
    return min(max(odds * ((bit - own) / (bit - deeper)), 1 / limit), limit)


class ManySymbols(TreeModel):
    """A decision is named by the symbol with its higher bits, and by the place of its own bit."""

    def __init__(self, settings, alphabet_size):
        self.size = alphabet_size
        self.beta = settings["beta"]
        self.tree = SuffixTree(settings["depth"], settings["memory"], rissanen=False)
        self.places = range((alphabet_size - 1).bit_length() - 1, -1, -1)

    def decode_symbol(self, decoder):
        path = self.tree.descend(self.on_split)
        terminal = path[-1].context == self.tree.context
        symbol, updates = 0, []
        for place in self.places:
            estimates = [self.estimate(node, symbol, place) for node in path]
            estimates = [estimate for estimate in estimates if estimate[0] + estimate[1]]
            chance, chances = weigh(estimates, self.beta, terminal and len(estimates) == len(path))
            bit = decode_bit(decoder, chance) if symbol + 2**place < self.size else 0
            for node, estimate, pair in zip(path, estimates, chances, strict=False):
                odds = single(rewarded(estimate[3], bit, *pair, 2.0**120))
                updates.append((node, symbol, place, estimate[bit] > 0, odds))
            symbol += bit * 2**place
        self.tree.learn(path, symbol)
        for node, low, place, expected, odds in updates:
            if symbol in node.counts:
                node.odds[low, place] = odds
            elif expected:  # The symbol found no room, so the run that it left stays whole.
                for step in self.run(node, low, place):
                    node.odds[step] = odds
        return symbol

    def estimate(self, node, low, place):
        sides = [0, 0]
        for symbol, count in node.counts.items():
            if low <= symbol < low + 2 ** (place + 1):
                sides[symbol >> place & 1] += count
        return *sides, node.span, node.odds.get((low, place), 1.0)

    def run(self, node, low, place):
        """The decision at `place` and, if it parts no symbols, those after it that part none."""
        steps = [(low, place)]
        zeros, ones, *_ = self.estimate(node, low, place)
        while place and not (zeros and ones):
            low, place = low + (2**place if ones else 0), place - 1
            zeros, ones, *_ = self.estimate(node, low, place)
            steps += [] if zeros and ones else [(low, place)]
        return steps

    def on_split(self, upper, lower):
        upper.odds = {key: single(odds_above(odds, lower.span)) for key, odds in lower.odds.items()}


class TwoSymbols(TreeModel):
    def __init__(self, settings):
        self.depth, self.beta = settings["depth"], settings["beta"]
        history = min(settings["memory"] // 32, 2**27)
        self.bits_left = 8 * history - 64
        self.nodes_left = (settings["memory"] - history) // 32 - 1
        self.closed = False
        self.top = {}  # Holds the root, once there is one.
        self.forget()

    def forget(self):
        self.context, self.bits_needed = PRECURSOR[: self.depth], self.depth + 1

    def decode_symbol(self, decoder):
        path, place, fresh = self.descend()
        ends = [-1, *(len(node.context) for node in path)]
        estimates = [
            (node.counts[0], node.counts[1], end - above, node.odds)
            for node, above, end in zip(path, ends, ends[1:], strict=False)
        ]
        chance, chances = weigh(estimates, self.beta, ends[-1] == self.depth)
        bit = decode_bit(decoder, chance)
        for node, pair in zip(path, chances, strict=True):
            node.odds = rewarded(node.odds, bit, *pair, 2.0**500)
            node.counts[bit] += 1
        self.closed |= self.bits_needed > self.bits_left or self.nodes_left == 0
        if not self.closed:
            self.grow(place, fresh, bit)
        self.context = (bit, *self.context)[: self.depth]
        return bit

    def descend(self):
        """The path, the place where it leaves the tree, and the new node that it ends with."""
        path, children, side = [], self.top, 0
        while node := children.get(side):
            pairs = zip(node.context, self.context, strict=False)
            end = next((k for k, (a, b) in enumerate(pairs) if a != b), len(node.context))
            if end < len(node.context) or node.total == 1:
                fresh = Node(node.context[:end], None, dict(node.counts))
                fresh.odds = odds_above(node.odds, len(node.context) - end)
                return [*path, fresh], (children, side), fresh
            path.append(node)
            if end == self.depth:
                break
            children, side = node.children, self.context[end]
        return path, (children, side), None

    def grow(self, place, fresh, bit):
        self.bits_left, self.bits_needed = self.bits_left - self.bits_needed, 1
        children, side = place
        leaf = Node(self.context, None, {bit: 1, 1 - bit: 0})
        leaf.odds = 1.0
        if fresh:
            self.nodes_left -= 1
            if (end := len(fresh.context)) < self.depth:
                fresh.children = {self.context[end]: leaf, 1 - self.context[end]: children[side]}
            children[side] = fresh
        elif not self.top:
            self.top[0] = leaf
