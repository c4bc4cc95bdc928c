"""`ensemble`, from docs/format/ensemble.md: its plans, and the coding of a symbol."""

from tests.reference.ensemble_experts import (
    AdditiveExpert,
    HiddenMarkovModel,
    Mixer,
    Table,
    Tree,
    stretch,
)
from tests.reference.fields import Fields
from tests.reference.range_decoder import TOTAL, Damaged, Unsupported

SYMBOLS, MISSES, RUN, HIT_RUN, PHASE, PARITY = range(6)
WORD = 2**64
BASE = 0x9E3779B97F4A7C15


def ladder(kind, depths):
    return [(kind, near + 1, far) for near, far in zip([0, *depths], depths, strict=False)]


def suffix_tree(size):
    if size <= 4:
        deep = [26, 28, 30, 32, 35, 38, 42, 46, 50, 56, 64, 80, 128, 256]
        return ladder(SYMBOLS, [*range(1, 25), *deep])
    return ladder(SYMBOLS, [*range(1, 9), 10, 12, 16, 24] if size <= 32 else [1, 2, 3, 4, 6])


STANDARD = {
    1: ladder(MISSES, list(range(1, 25))),
    2: [
        (HIT_RUN, 0, 0),
        (SYMBOLS, 1, 3),
        (HIT_RUN, 0, 2),
        (HIT_RUN, 0, 4),
        (SYMBOLS, 4, 6),
        (HIT_RUN, 0, 8),
    ],
    4: [
        (SYMBOLS, 1, 1),
        *((RUN, a, b) for a, b in [(0, 0), (0, 1), (0, 2), (1, 0), (0, 4), (2, 0), (1, 2)]),
        (RUN, 0, 10),
        (RUN, 3, 0),
    ],
}


def count(fields, most):
    if not 1 <= (number := fields.number()) <= most:
        raise Damaged("a count in the plan")
    return number


def read_feature(fields):
    if PARITY < (kind := fields.number()) < 16:
        raise Unsupported("feature", kind)
    lag = kind - 15
    kind, a, b = (SYMBOLS, lag, lag) if lag > 0 else (kind, fields.number(), fields.number())
    stretch_valid = a <= 3 and b <= 16
    valid = [1 <= a <= b <= 65535, 1 <= a <= b <= 255, stretch_valid, stretch_valid]
    if not [*valid, 1 <= b <= a <= 2**31, b == 0][kind]:
        raise Damaged("a feature's range")
    return kind, a, b


def read_edges(fields, size):
    states, edges = count(fields, 64), []
    for state in range(states):
        place = -1
        for _ in range(count(fields, size * states)):
            place += fields.number() + 1
            if place >= size * states:
                raise Damaged("an edge's range")
            code = fields.take(1)[0]
            edges.append((state, *divmod(place, states), (16 + code % 16) * 2 ** (code // 16)))
    return states, edges


class Past:
    """The current sequence. Lists grow without end, where the kernel has rings."""

    def __init__(self):
        self.inputs, self.symbols, self.misses = [], [], []
        self.run_lengths = {RUN: [0] * 4, HIT_RUN: [0] * 4}

    def append(self, original, symbol, missed):
        changed = symbol != (self.symbols[-1] if self.symbols else 0)
        for kind, ended in ((RUN, changed), (HIT_RUN, missed)):
            lengths = self.run_lengths[kind]
            lengths[:] = [0, *lengths[:3]] if ended else [min(lengths[0] + 1, 2**30), *lengths[1:]]
        self.inputs.append(original)
        self.symbols.append(symbol)
        self.misses.append(int(missed))

    def value(self, kind, a, b):
        age = len(self.symbols)
        if kind in (SYMBOLS, MISSES):
            values = self.symbols if kind == SYMBOLS else self.misses
            hashed = 0
            for lag in range(min(b, age), a - 1, -1):
                hashed = (hashed * BASE + values[-lag] + 1) % WORD
            return hashed
        if kind in (RUN, HIT_RUN):
            length = self.run_lengths[kind][a] + 1
            return length - length % 2 ** max(0, length.bit_length() - 1 - b)
        if kind == PHASE:
            return age % a // b
        return sum(self.symbols[-1 - bit] for bit in range(min(64, age)) if a >> bit & 1) % 2

    def keys(self, position, features):
        key = (position + 1) * BASE % WORD
        yield key
        for feature in features:
            key = (key ^ self.value(*feature)) * BASE % WORD
            key ^= key >> 29
            yield key


class Ensemble:
    def __init__(self, settings, alphabet_size):
        self.size = alphabet_size
        self.levels = (alphabet_size - 1).bit_length()
        self.table = Table(settings["memory"] // 64)
        self.past = Past()
        self.trees = None

    def follow(self, plan):
        fields = Fields(plan)
        if (parts := fields.number()) >= 128:
            raise Unsupported("expert")
        if (parts & 8 and self.size > 32) or (parts & 32 and self.size > 256):
            raise Damaged("an expert for a smaller alphabet")
        self.difference = count(fields, 65535) if parts & 64 else 0
        trees = [suffix_tree(self.size), *(STANDARD[bit] for bit in STANDARD if parts & bit)]
        for _ in range(count(fields, 8) if parts & 16 else 0):
            trees.append([read_feature(fields) for _ in range(count(fields, 47))])
        self.trees = [Tree(self.table, features) for features in trees]
        self.others = [AdditiveExpert()] if parts & 8 else []
        if parts & 32:
            self.others.append(HiddenMarkovModel(*read_edges(fields, self.size), self.levels))
        if not fields.ended():
            raise Damaged("the plan has bytes left over")
        self.mixers = [Mixer(len(trees) + len(self.others)) for _ in range(self.levels)]

    def learn_block(self, symbols, plan):
        self.decode_block(None, len(symbols), plan, known=symbols)

    def decode_block(self, decoder, count, plan, breaks=(), known=None):
        if plan or self.trees is None:
            self.follow(plan or bytes([15 if self.size <= 4 else 0]))
        self.low, self.width = 0, TOTAL
        output = []
        for index in range(count):
            if index in breaks:
                self.past = Past()
                for expert in self.others:
                    expert.clear()
            output.append(self.decode_symbol(decoder, known and known[index]))
        if self.width < TOTAL:
            decoder.narrow(self.low, self.width)
        return output

    def decode_symbol(self, decoder, known):
        earlier, lag = self.past.inputs, self.difference
        base = earlier[-lag] if 0 < lag <= len(earlier) else 0
        symbol, missed = 0, False
        for level, mixer in enumerate(self.mixers):
            worth = 2 ** (self.levels - 1 - level)
            if symbol + worth >= self.size:
                continue
            prefix = 2**level + symbol // (2 * worth)
            inputs = [
                stretch(tree.predict(self.past.keys(position, tree.features), prefix, level))
                for position, tree in enumerate(self.trees)
            ]
            one = mixer.predict(inputs + [expert.predict(prefix) for expert in self.others])
            bit = (
                self.decode_bit(decoder, one)
                if decoder
                else (known - base) % self.size // worth % 2
            )
            missed |= bit != (one > 0.5)
            for learner in (mixer, *self.trees, *self.others):
                learner.learn(bit)
            symbol += bit * worth
        original = (symbol + base) % self.size
        self.past.append(original, symbol, missed)
        for expert in self.others:
            expert.append(symbol)
        return original

    def decode_bit(self, decoder, one):
        zeros = self.width - 1 - int(one * (self.width - 1))
        bit = int(decoder.quantile() >= self.low + zeros)
        self.low, self.width = (self.low + zeros, self.width - zeros) if bit else (self.low, zeros)
        if self.width < 2**22:
            decoder.narrow(self.low, self.width)
            self.low, self.width = 0, TOTAL
        return bit
