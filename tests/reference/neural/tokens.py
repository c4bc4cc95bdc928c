"""The cache, the walk to a token, and the mixers."""

import math
import re
from pathlib import Path

import numpy as np

from tests.reference.ensemble_experts import clamp, single, stretch
from tests.reference.neural.network import F, Reader, masses, near, project

SCATTER = 0x9E3779B97F4A7C15
PAGE = (Path(__file__).parents[3] / "docs/format/neural.md").read_text(encoding="utf-8")
TOKEN_WEIGHTS = list(map(float, re.search(r"```\n(0 [-\d.\s]+)```", PAGE)[1].split()))


def mixed(*values, key=0):
    for value in values:
        key = (key + value + 1) * SCATTER % 2**64
        key ^= key >> 29
    return key


def odds(one, zero):
    return stretch(one / (one + zero))


def in_order(terms):
    return np.cumsum(terms, axis=0)[-1]


class PlainMixer:
    def __init__(self, bits, variance, weights):
        self.bits, self.slots = bits, {}
        self.w, self.covariance = np.array(weights, float), np.eye(len(weights)) * variance

    def decide(self, decoder, p, keys, further=()):
        x, places = [stretch(p)], []
        for index, key in enumerate(keys):
            k = key * SCATTER % 2**64
            place, check = (index, k >> 64 - self.bits), (k >> 8) % 2**32 | 1
            held, (n0, n1, e0, e1) = self.slots.get(place, (0, [0] * 4))
            places.append((place, check, held == check))
            x += [0, 0, 0] if held != check else [
                odds((n1 + 1) * (e0 + 1), (n0 + 1) * (e1 + 1)),
                odds(n1 + 8 * p, n0 + 8 * (1 - p)) - stretch(p),
                odds((n1 + 0.03) * (e0 + 0.03), (n0 + 0.03) * (e1 + 0.03)),
            ]  # fmt: skip
        x = np.array([*x, *further])
        u = clamp(float(in_order([x[0], *(self.w * x)])), -16, 16) / 64
        y = (12 + u * (6 + u)) / (12 - u * (6 - u))
        for _ in range(6):
            y *= y
        one = y / (1 + y)
        bit = decoder.bit(2**24 - int(one * 2**24))
        if abs(error := bit - one) >= 0.002:
            g = in_order(self.covariance * x[:, None])
            v = 0.75 * (one * (1 - one)) + 0.25 * (error * error)
            gain = 1 / (1 + v * max(in_order(g * x), 0))
            self.w += g * (error * gain)
            self.covariance -= np.outer(g * (v * gain), g)
            self.covariance += np.eye(len(x)) * (2e-6 * v)
        for place, check, fits in places:
            if fits or abs(bit - p) >= 0.01:
                old = self.slots[place][1] if fits else [0] * 4
                gains = [1e-11 if bit else 1, 1 if bit else 1e-11, 1 - p, p]
                self.slots[place] = (
                    check,
                    [single(0.99 * a + b) for a, b in zip(old, gains, strict=True)],
                )
        return bit


class Sequence:
    opened = False

    def __init__(self, network):
        self.reader, self.unread = Reader(network), network.start
        self.t, self.widths = [0] * 12, []
        self.recent = self.word = self.column = self.indent = self.first = self.last = 0
        self.indent_above = self.first_above = 0

    def spell(self, byte):
        self.recent = (self.recent * 256 + byte) % 2**32
        letter = byte >= 128 or chr(byte).isalnum()
        self.word = mixed(byte if byte >= 128 else byte | 32, key=self.word) if letter else 0

    def place(self, token, byte):
        if byte == 10:
            if self.first:
                self.indent_above, self.first_above = self.indent, self.first
            self.column = self.indent = self.first = 0
        else:
            self.column += 1
            if byte > 32:
                self.first, self.last = self.first or 1 + token, byte
            elif not self.first:
                self.indent += 1

    def keys(self, middle, step):
        contexts = [self.t[:order] for order in (0, 1, 2, 3, 5, 12)] + [[self.t[1]]]
        if self.first:
            contexts += [[self.last], [self.first, self.last]]
        else:
            contexts += [[self.last, (self.column - self.indent_above) % 2**32], [self.first_above]]
        contexts.append([min(self.column, 100)])
        keys = [mixed(*context, middle) for context in contexts]
        return [*keys, mixed(step, key=self.word), mixed(self.recent, step)]


class Tokens:
    """What the streams share."""

    def __init__(self, network, count):
        self.network, self.latest = network, Sequence(network)
        self.decisions = PlainMixer(clamp(2 + count.bit_length(), 16, 19), 0.002, TOKEN_WEIGHTS)
        self.folds = PlainMixer(14, 0.02, [0, *[0.3, 0.1, 0] * 4])
        self.seen = self.filed = 0
        self.sums = self.squares = 0.0
        self.cache = {}

    def key(self, state):
        self.seen += 1
        self.sums = self.sums + state.astype(float)
        d = state - self.sums / self.seen
        self.squares = self.squares + d * d
        d = d / np.sqrt(self.squares + 2**-20)
        key = near(d * (127 / max(2**-20, np.abs(d).max())))
        return key, 1 / math.sqrt(max(key @ key, 1))

    def cache_masses(self, key, r):
        keys, scales, tokens = zip((0 * key, 0, 0), *self.cache.values(), strict=True)
        matrix = np.array(keys), F(1), np.array(scales, F), np.eye(1, len(keys), dtype=F)[0] * 3693
        cached = np.zeros(len(self.network.spellings), np.int64)
        np.add.at(cached, list(tokens[1:]), masses(project(key.astype(F) * F(r), matrix))[1:])
        return cached

    def round(self, decoder, sequences, folds):
        """The bytes that each sequence's next token stands for."""
        states = [sequence.reader.read(sequence.unread) for sequence in sequences]
        keys, texts = list(map(self.key, states)), []
        for sequence, state, key in zip(sequences, states, keys, strict=True):
            expected = masses(project(state, self.network.output))
            token = sequence.unread = self.walk(
                decoder, sequence, expected, self.cache_masses(*key)
            )
            text = self.network.spellings[token]
            if folds and text[0] == 32 and self.fold(decoder, sequence, token, len(text)):
                text = b"\n" + text[1:]
            for byte in text:
                sequence.place(token, byte)
            sequence.t = [token, *sequence.t[:11]]
            texts.append(text)
        for sequence, (key, r) in zip(sequences, keys, strict=True):
            self.cache[self.filed % 8191] = key, 3693 * r, sequence.unread
            self.filed += 1
        return texts

    def walk(self, decoder, sequence, expected, cached):
        spellings, depth = self.network.spellings, 0
        left = [token for token, spelling in enumerate(spellings) if spelling]

        def choose(side_of, step):
            sides = [[token for token in left if side_of(spellings[token]) == b] for b in (0, 1)]
            if not all(sides):
                return int(not sides[0]), left
            m0, m1, r0, r1 = (int(m[side].sum()) for m in (expected, cached) for side in sides)
            p = clamp(m1 / (m0 + m1), 5e-8, 1 - 5e-8)
            further = [
                odds(r1 + b * p, r0 + b * (1 - p)) - stretch(p) for b in (2**23, 2**28, 2**33)
            ]
            bit = self.decisions.decide(decoder, p, sequence.keys(sides[1][0], step), further)
            return bit, sides[bit]

        while len(spellings[left[-1]]) > depth:
            goes_on, left = choose(lambda spelling, at=depth: len(spelling) > at, 0)
            if not goes_on:
                break
            bits = 1
            for place in reversed(range(8)):
                step = bits + 256 * (depth == 0)
                bit, left = choose(lambda spelling, at=depth, b=place: spelling[at] >> b & 1, step)
                bits = 2 * bits + bit
            sequence.spell(bits % 256)
            depth += 1
        return left[0]

    def fold(self, decoder, sequence, token, length):
        c = min(sequence.column, 1000)
        left = (max(sequence.widths[-16:], default=0) or 70) - c
        spare = clamp(left - length, -6, 24)
        keys = [mixed(spare + 6), mixed(clamp(left, -6, 30) + 6), mixed((c + length) // 2)]
        prior = 0.85 if spare < 0 else 2 / (8 + spare**3)
        if folded := self.folds.decide(decoder, prior, [*keys, mixed(token, int(spare < 8))]):
            sequence.widths.append(c)
        return folded
