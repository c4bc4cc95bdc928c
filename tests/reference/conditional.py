"""`conditional`, from docs/format/conditional.md."""

import hashlib
from collections import defaultdict
from itertools import accumulate

from tests.reference.ensemble_experts import Mixer, Table, Tree, clamp, squash, stretch, total
from tests.reference.fields import Fields
from tests.reference.range_decoder import TOTAL, Damaged

WORD = 2**64
BASE = 0x9E3779B97F4A7C15


def ranks(sequence):
    order = sorted(set(sequence))
    return [order.index(value) for value in sequence]


def digest(given):
    parts = (
        len(codes).to_bytes(8, "little") + b"".join(code.to_bytes(4, "little") for code in codes)
        for codes in map(ranks, given)
    )
    return hashlib.sha256(b"".join(parts)).digest()[:4]


class Conditional:
    def __init__(self, settings, alphabet_size):
        self.size = alphabet_size
        self.levels = (alphabet_size - 1).bit_length()
        self.table = Table(settings["memory"] // 128)
        self.slots = min(settings["memory"] // 32, 2**20)
        self.weights, self.information = defaultdict(float), defaultdict(float)
        self.channels = self.trees = None

    def give(self, given, breaks):
        self.channels = [[], *map(ranks, given)]
        self.bounds = [0, *breaks, len(given[0])]

    def follow(self, plan):
        fields = Fields(plan or bytes([1, 0, 0, 0]))

        def several(least, most, read):
            if not least <= (count := fields.number()) <= most:
                raise Damaged("a count in the plan")
            return [read() for _ in range(count)]

        def tap():
            number = fields.number()
            channel, folded = number // 24 % len(self.channels), number // 24 // len(self.channels)
            lag = folded // 2 if folded % 2 == 0 else -((folded + 1) // 2)
            if abs(lag) > 65536 or (channel == 0 and lag < 1):
                raise Damaged("a lag")
            return channel, lag, number % 24

        self.trees = several(1, 10, lambda: Tree(self.table, several(0, 32, tap)))
        new_terms = several(0, 4, lambda: several(1, 128, lambda: several(0, 3, tap)))
        self.sums = list(accumulate(new_terms))
        self.regressors = several(0, 14 - len(self.trees) - len(self.sums), tap)
        if sum(map(len, new_terms)) > 128:
            raise Damaged("too many terms")
        if not fields.ended():
            raise Damaged("the plan has bytes left over")
        inputs = len(self.trees) + len(self.sums) + len(self.regressors)
        self.mixers = [Mixer(inputs) for _ in range(self.levels)]

    def decode_block(self, decoder, count, plan, breaks=()):
        if self.channels is None or (plan and self.trees):
            raise Damaged("no side sequence, or a second plan")
        if not self.trees:
            self.follow(plan)
        for _ in range(count):
            self.channels[0].append(self.decode_symbol(decoder))
        return self.channels[0][-count:]

    def value(self, channel, lag, shift):
        position = len(self.channels[0])
        start = max(bound for bound in self.bounds if bound <= position)
        stop = min(bound for bound in self.bounds if bound > position)
        inside = start <= position - lag < stop
        return self.channels[channel][position - lag] // 2**shift + 2 if inside else 1

    def regressor(self, channel, lag, shift):
        size = 1 + (max(self.channels[channel]) if channel else self.size - 1) // 2**shift
        value = self.value(channel, lag, shift)
        return 0.0 if value == 1 else (2 * value - 3 - size) * (4 / size)

    def keys(self, number, taps):
        keys = [(number + 1) * BASE % WORD]
        for tap in taps:
            keys.append(((keys[-1] ^ keys[-1] // 2**32) + self.value(*tap)) * BASE % WORD)
        return keys

    def slots_of_sums(self, prefix):
        number = 0
        for terms in self.sums:
            keys = [self.keys(number + place, taps)[-1] for place, taps in enumerate(terms)]
            hashes = [(key + prefix) * 0xD6E8FEB86659FD93 % WORD for key in keys]
            yield [hashed // 2**32 * self.slots // 2**32 for hashed in hashes]
            number += len(terms)

    def decode_symbol(self, decoder):
        symbol = 0
        for level, mixer in enumerate(self.mixers):
            worth = 2 ** (self.levels - 1 - level)
            if symbol + worth >= self.size:
                continue
            prefix = 2**level + symbol // (2 * worth)
            inputs = [
                stretch(tree.predict(self.keys(number, tree.features), prefix, level))
                for number, tree in enumerate(self.trees)
            ]
            sums = list(self.slots_of_sums(prefix))
            logits = [clamp(total(self.weights[at] for at in slots), -17, 17) for slots in sums]
            one = mixer.predict(inputs + logits + [self.regressor(*tap) for tap in self.regressors])
            bit = int(decoder.bit(clamp(int((1 - one) * TOTAL + 0.5), 1, TOTAL - 1)))
            for learner in mixer, *self.trees:
                learner.learn(bit)
            for slots, chance in zip(sums, map(squash, logits), strict=True):
                for at in slots:
                    self.information[at] += 0.5 * (chance * (1 - chance))
                    self.weights[at] += (bit - chance) / (self.information[at] + (len(slots) + 2))
            symbol += bit * worth
        return symbol
