"""`counts` as docs/format/counts.md describes it, from the bytes of a model's state."""

import math
import struct
from collections import Counter, defaultdict
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tests.reference.counts_words import WordState, hash_pair

BREAK, ESCAPE = 256, 257
ROWS, MIXER = 10_497, 10_369
ORDERS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 32, 48)
single = np.float32
_ODDS = list(accumulate([1.0] + [1.0317434074991028] * 512, float.__mul__))
LOGISTIC = single([1 / (1 + q) for q in _ODDS[:0:-1]] + [q / (1 + q) for q in [*_ODDS, _ODDS[-1]]])


def clamp(value, low, high):
    return min(max(value, low), high)


def log_count(count):
    return (int((single(count) + single(0.4)).view(np.int32)) >> 13) - 127 * 1024


def logistic(logit):
    at, rest = divmod(int(clamp(float(single(logit)), -16, 16) * 8192) + 131072, 256)
    return float(LOGISTIC[at] + (LOGISTIC[at + 1] - LOGISTIC[at]) / single(256) * single(rest))


def log(value):
    rest, power = math.frexp(value)
    if rest < 1.4140625 / 2:
        rest, power = 2 * rest, power - 1
    ratio = (rest - 1) / (rest + 1)
    square = ratio * ratio
    return power * 0.69314718 + ratio * (2 + square * (2 / 3 + square * 0.4))


def symbol_class(symbol):
    return symbol >> 6 if 128 <= symbol < 256 else 0


def initial_weight(row, lane):
    if lane == 3 and row >= 10_465:
        return 1024 if row >= 10_481 else 700
    if row >= MIXER:
        return 200 * (lane in (1, 2))
    if lane == 0:
        return 2048 * (row == 0)
    return hash_pair(hash_pair(row, lane), 0) % 101 - 50 if row else 512 * (-1) ** (lane + 1)


class Bytes:
    def __init__(self, data):
        self.data, self.at = data, 0

    def take(self, count):
        self.at += count
        return self.data[self.at - count : self.at]

    def number(self):
        byte = self.take(1)[0]
        return byte if byte < 128 else byte - 128 + 128 * self.number()

    def counted(self):
        return self.take(self.number())


class Node(NamedTuple):
    weight: int
    number: int
    rows: int
    symbols: frozenset
    sides: tuple = ()


class Span(NamedTuple):
    low: int
    high: int
    order: int
    start_size: int
    anchored: bool


class Tables:
    """What the file holds."""

    def __init__(self, state):
        fields = Bytes(state)
        self.script, self.apart = divmod(fields.number(), 2)
        self.pairs, at = Counter(), -1
        for _ in range(fields.number()):
            at += fields.number() + 1
            self.pairs[divmod(at, 257)] = fields.number() + 1
        self.pooled = defaultdict(Counter)
        for (last, symbol), count in self.pairs.items():
            self.pooled[symbol_class(last)][symbol] += count
        moved = fields.take(ROWS)
        self.changes = [struct.unpack("<16h", fields.take(32)) if m else [0] * 16 for m in moved]
        self.index, self.ones, self.ranks = Bytes(fields.counted()), [], {}
        self.roots = {last: self._tree(last) for last in (BREAK, *range(256))}
        self.listed = 259
        self.context_tables = [
            self._context_table(Bytes(fields.counted()), each < 2) for each in range(6)
        ]
        vectors = np.frombuffer(bytes(64) + fields.counted(), np.int8)
        self.vectors = vectors.astype(int).reshape(-1, 64)

    def _tree(self, last):
        weights = +Counter({s: self.pairs[last, s] for s in range(257)})
        if weights.total() < 100 * len(weights):
            weights = self.pooled[symbol_class(last)]
        leaves = [s for s in weights if s != BREAK]
        leaves += [ESCAPE] * (len(leaves) < 256)
        nodes = [Node(weights[s], -1 - s, self.pairs[last, s], frozenset([s])) for s in leaves]
        while len(nodes) > 1:
            lighter, heavier, *nodes = sorted(nodes)
            self.ranks[len(self.ones)] = len(nodes)
            nodes.append(self._join(heavier, lighter))
        breaks = Node(0, -1 - BREAK, self.pairs[last, BREAK], frozenset([BREAK]))
        return self._join(nodes[0], breaks) if breaks.rows else nodes[0]

    def _join(self, *sides):
        rows = sides[0].rows + sides[1].rows
        packed = np.frombuffer(self.index.take(4 * (rows // 32 + 1)), np.uint8)
        self.ones.append([0, *accumulate(np.unpackbits(packed, bitorder="little").tolist())])
        weight, symbols = sides[0].weight + sides[1].weight, sides[0].symbols | sides[1].symbols
        return Node(weight, len(self.ones) - 1, rows, symbols, sides)

    def _context_table(self, fields, has_counts):
        items, key = {}, -1
        while fields.at < len(fields.data):
            key += fields.number() + 1
            mask = fields.number()
            for rank in (rank for rank in range(64) if mask >> rank & 1):
                items[key, rank] = (fields.number(), fields.number()) if has_counts else self.listed
                self.listed += not has_counts
        return items

    def row(self, number):
        changes = enumerate(self.changes[number])
        return single([(initial_weight(number, lane) + change) / 1024 for lane, change in changes])

    def opening(self):
        breaks, rows = self.roots[BREAK].rows, self.pairs.total()
        if breaks >= 16 or rows < 1000 * breaks:
            return BREAK
        followed = (s for s in (10, 32, 0) if self.roots[s].rows - self.pairs[s, BREAK] >= 16)
        return next(followed, BREAK)

    def side(self, node, spans, bit):
        ones = self.ones[node.number]
        moved = ones.__getitem__ if bit else lambda row: row - ones[row]
        return [span._replace(low=moved(span.low), high=moved(span.high)) for span in spans]

    def line_end(self, last, node):
        ends = [sum(self.pairs[last, s] for s in side.symbols & {10, 0xFE}) for side in node.sides]
        bit = ends[1] > ends[0]
        count, rows = ends[bit], node.sides[bit].rows
        return count and 1 + 3 * bit + (count < rows) + (16 * count < rows)

    def escape_weights(self, last):
        """The weight of each byte past the escape."""
        seen = Counter(s for before, s in +self.pairs if symbol_class(before) == symbol_class(last))
        return [0 if s in self.roots[last].symbols else 1 + 50 * seen[s] for s in range(256)]


class Reader:
    """Goes through one sequence. `recent` is the bytes of the table under the empty plan."""

    def __init__(self, tables, recent=None):
        self.tables, self.history = tables, 0
        self.recent = recent and Recent(recent // 16)
        self._start()

    def _start(self):
        self.word_state, self.state = WordState(self.tables.script), np.zeros(64, int)
        self._take_token()
        self._move_to(self.tables.opening(), [], False)

    def _take_token(self):
        vectors, keys = self.tables.vectors, self.word_state.token
        if len(vectors) == 1 or keys is None:
            return
        token = sum(vectors[self.tables.context_tables[5].get((key, 0), 0)] for key in keys)
        inputs = np.concatenate([32 * token, self.state])
        sums = [2048 * vectors[1 + g] + inputs @ vectors[3 + 128 * g :][:128] for g in (0, 1)]
        v = np.clip(single(sums) / single(65536), single(-3), single(3))
        v = v * (single(27) + v * v) / (single(27) + single(9) * (v * v))
        gate, candidate = 512 + (v[0] * single(512)).astype(int), (v[1] * single(1024)).astype(int)
        self.state = self.state + ((gate * (candidate - self.state) + 512) >> 10)

    def _move_to(self, symbol, spans, after_half):
        tables, self.last = self.tables, symbol
        order = int(not (tables.script == 1 and 0x80 <= symbol < 0xC0))
        anchored = symbol in (BREAK, 0 if tables.script == 2 else 32)
        start_size = log_count(tables.pairs.total() // 3)
        spans = [s._replace(order=min(s.order + order, 48)) for s in spans if s.low < s.high]
        spans.insert(0, Span(0, tables.roots[symbol].rows, order, start_size, anchored))
        sizes = [log_count(span.high - span.low) for span in spans]
        if after_half:
            del spans[1:2]
        elif len(spans) == 7:
            losses = [(sizes[k - 1] - sizes[k + 1]) * (1 + spans[k].anchored) for k in range(1, 6)]
            del spans[1 + losses.index(min(losses))]
        if not self.word_state.missing:
            spans = [span._replace(start_size=log_count(span.high - span.low)) for span in spans]
        self.spans = spans

    def read(self, symbol):
        """The probability of each decision that leads to `symbol`."""
        tables, spans, node, probabilities = (
            self.tables,
            self.spans,
            self.tables.roots[self.last],
            [],
        )
        if BREAK in node.symbols:
            spans, node = tables.side(node, spans, 0), node.sides[0]
        leaf = symbol if symbol in node.symbols else ESCAPE
        while node.sides:
            bit = leaf in node.sides[1].symbols
            logit, top = self._logit(node, spans)
            probabilities.append(
                self._choose(len(probabilities), node.number, logit, top, None, bit)
            )
            spans, node = tables.side(node, spans, bit), node.sides[bit]
        weights = tables.escape_weights(self.last) if leaf == ESCAPE else []
        for shift in range(7, -1, -1) if weights else ():
            first = symbol >> shift + 1 << shift + 1
            zero, one = (sum(weights[first + (b << shift) :][: 1 << shift]) for b in (0, 1))
            share, number = one / (zero + one), 2**32 - 1 - ((256 + symbol) >> shift + 1)
            logit, forced = (log(share / (1 - share)), None) if zero and one else (0, share)
            probabilities.append(
                self._choose(len(probabilities), number, logit, 0, forced, symbol >> shift & 1)
            )
        self._advance(symbol, spans)
        return probabilities

    def _choose(self, depth, node, logit, top, forced, bit):
        if self.recent:
            if depth % 3 == 0:
                self.recent.take_slots(self.history, self.word_state, self.last, node)
            logit = self.recent.correct(logit, top)
        probability = logistic(logit) if forced is None else forced
        if self.recent:
            self.recent.learn(int(bit), bit - probability)
            probability = int(probability * 2**24) / 2**24
        return probability if bit else 1 - probability

    def _advance(self, symbol, spans):
        self.history = self.history << 8 | symbol
        if self.tables.apart and symbol == 10:
            self._start()
            return
        earlier = (BREAK, *range(self.last)) if self.last != BREAK else ()
        base = sum(self.tables.pairs[before, symbol] for before in earlier)
        spans = [span._replace(low=base + span.low, high=base + span.high) for span in spans]
        self.word_state.read(symbol)
        self._take_token()
        self._move_to(symbol, spans, self.spans[0].order == 0)

    def _logit(self, node, spans):
        tables, word_state, row = self.tables, self.word_state, self.tables.row
        keys = [(key, tables.ranks[node.number]) for key in word_state.keys(self.last)]
        sides = ([s.high - s.low for s in tables.side(node, spans, bit)] for bit in (0, 1))
        counts = [*zip(*sides, strict=True), *[(0, 0)] * 6][:6]
        counts += [tables.context_tables[each].get(keys[each], (0, 0)) for each in (0, 1)]
        phase = 1 + min(word_state.missing, 2) if word_state.missing else int(word_state.word != 0)
        classes = [sum(span.order >= order for order in ORDERS) for span in spans]
        longest, classes = max(classes), [*(classes + [0] * 6)[:6], 16 + phase, 20 + phase]
        levels = [clamp((3 * log_count(sum(pair)) + 1024) >> 11, 0, 15) for pair in counts]
        odds = [single(log_count(o) - log_count(z)) * single(11 / 16384) for z, o in counts]
        drifts = [log_count(sum(counts[k])) - span.start_size for k, span in enumerate(spans)]
        base = drifts[len(spans) > 1 and spans[0].order == 0 and word_state.missing > 0]
        top = max((k for k in range(6) if sum(counts[k])), default=0)

        first = np.zeros(16, single)
        second = row(4353 + 16 * (4 * longest + phase) + classes[top])
        second += row(5377 + 7 * word_state.column + tables.line_end(self.last, node))
        second += row(6273 + node.number % 4096)
        for k, (zeros, ones) in enumerate(counts):
            longer, state = counts[k + 1] if k < 5 else (0, 0), 16 * classes[k] + levels[k]
            log_ratio = single((log_count(ones - longer[1]) - log_count(zeros - longer[0])) / 4096)
            first += (
                row(1 + 6 * state + 2 * sum(map(bool, longer)) + (zeros * ones > 0)) * log_ratio
            )
            if k < len(spans):
                lift = clamp((5 * (drifts[k] - base) + 16384) >> 13, 0, 7)
                margin = single(ones - zeros) / (single(zeros + ones) + single(0.5))
                second += row(2305 + 8 * state + lift) * margin
        lanes = first + second
        lanes[1:] = np.maximum(lanes[1:], 0)
        lanes *= row(0)
        while len(lanes) > 1:
            lanes = lanes[: len(lanes) // 2] + lanes[len(lanes) // 2 :]
        x = odds[0] + lanes[0]

        vectors = [tables.context_tables[each].get(keys[each], 0) for each in (2, 3, 4)]
        coverage = (
            2
            if spans[top].order > word_state.column + (word_state.missing > 0)
            else classes[top] >= 10
        )
        w = row(MIXER + 4 * classes[top] + (levels[top] >> 2))
        w += row(10433 + min(int(abs(x)), 7) + 8 * (vectors[0] > 0))
        w += row(10449 + 16 * coverage + levels[6])
        y = x
        if len(tables.vectors) > 1:
            recurrent = single(self.state @ tables.vectors[vectors].sum(0)) / single(32768)
            offset = x * single(0.35) + odds[6 if levels[6] else 0] * single(0.45)
            y = x + w[0] * (x / single(4)) + w[1] * recurrent + w[2] * (offset - x)
        alike = max(sum(counts[top]) - 4, 0) * bool(odds[top] * (odds[top] - y) > 0)
        support = single(min(counts[top]) or alike)
        return float(y + w[3] * (support / (support + single(4)) * (odds[top] - y))), classes[top]


class Recent:
    """The contexts of the empty plan."""

    COMPARABLE = 1, 2, 3, 4, 6, 12, 4, 9
    FIRST = 0.05, 0.08, 0.1, 0.12, 0.2, 0.3, 0.22, 0.2, 0

    def __init__(self, slots):
        self.count, self.weights, self.sums = slots, {}, Counter()
        self.checks, self.pairs = Counter(), defaultdict(lambda: defaultdict(lambda: [0, 0]))
        self.stationary = False

    def make_stationary(self):
        """For the added text."""
        self.stationary = True
        self.FIRST = [1 / 3 if k in (4, 5, 7) else first for k, first in enumerate(self.FIRST)]

    def take_slots(self, history, word_state, last, node):
        a, b, c = (history >> 32 * group & 0xFFFFFFFF for group in range(3))
        word = word_state.keys(last)[0]
        keys = [
            a % 2**8,
            a % 2**16,
            a % 2**24,
            a,
            hash_pair(a, b % 2**16),
            hash_pair(hash_pair(a, b), c),
        ]
        self.taken, self.path = [], ()
        for k, key in enumerate([*keys, word, hash_pair(word_state.previous, word)]):
            g = (2**32 * hash_pair(key, k) + node) * 0x9E3779B97F4A7C15 % 2**64
            h = (g ^ g >> 32) * 0xBF58476D1CE4E5B9 % 2**64
            check, four = (h >> 16 | 1) % 2**16, [(h >> 34) % self.count & ~3 | n for n in range(4)]
            found = [slot for slot in four if self.checks[slot] == check]
            slot = found[-1] if found else min(four, key=lambda slot: sum(self.pairs[slot][()]))
            if not found:
                self.checks[slot] = check
                self.pairs[slot].clear()
            self.taken.append(slot)

    def correct(self, logit, top):
        p, self.inputs = logistic(logit), []
        for k, slot in enumerate(self.taken):
            z, o = self.pairs[slot][self.path]
            if z or o:
                name = (
                    k,
                    sum(z + o >= n for n in (2, 3, 4, 6, 9)),
                    z * o > 0,
                    top > self.COMPARABLE[k],
                )
                odds = (1 + o / (2 * p + 0.001)) / (1 + z / (2 * (1 - p) + 0.001))
                self.inputs.append((name, log(odds)))
        self.inputs.append(((8, len(self.inputs)), logit))
        for name, value in self.inputs:
            logit += self.weights.setdefault(name, self.FIRST[name[0]]) * value
        return logit

    def learn(self, bit, error):
        for name, value in self.inputs if abs(error) > 0.001 and not self.stationary else ():
            step = error * value
            self.sums[name] += step * step
            self.weights[name] += step * (0.06 / math.sqrt(self.sums[name] + 16) + 0.001)
        for slot in [self.taken[k] for k in (4, 5, 7)] if self.stationary else self.taken:
            pair = self.pairs[slot][self.path]
            if pair[bit] == 255:
                pair[:] = [(count + 1) // 2 for count in pair]
            pair[bit] += 1
            pair[1 - bit] -= pair[1 - bit] // 8 * (pair[1 - bit] > 8 and not self.stationary)
        self.path += (bit,)
