"""Pieces of deflate, as docs/format/deflate.md gives them."""

from collections import Counter, defaultdict

from tests.reference.fields import Fields
from tests.reference.range_decoder import Damaged, RangeDecoder

FIRST = {
    "style": 0, "hash bits": 15, "reach": 32506, "shortest": 3, "too far": 4096,
    "chain": 128, "good": 8, "nice": 128, "lazy": 16, "longest inserted": 258,
}  # fmt: skip
ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]
FIXED = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8, [5] * 32
RUNS = {16: (3, 2), 17: (3, 3), 18: (11, 7)}  # The shortest, and the extra bits.
LENGTH_BITS = [0] * 8 + [bits for bits in range(1, 6) for _ in range(4)]
DISTANCE_BITS = [0] * 4 + [bits for bits in range(1, 14) for _ in range(2)]


def spelled(value, least, widths):
    """The index of the symbol for `value`, its extra bits, and their number."""
    for index, bits in enumerate(widths):
        if value < least + 2**bits:
            return index, value - least, bits
        least += 2**bits
    raise Damaged("no symbol spells this")


def spelled_length(length):
    index, extra, bits = (28, 0, 0) if length == 258 else spelled(length, 3, LENGTH_BITS)
    return 257 + index, extra, bits


def huffman_lengths(counts, size, limit):
    heap = [symbol for symbol in range(size) if counts[symbol]]
    while len(heap) < 2:
        heap.append(heap[0] + 1 if heap and heap[0] < 2 else 0)
    key = {symbol: (max(counts[symbol], 1), 0) for symbol in heap}

    def sift(place):
        while (child := 2 * place + 1) < len(heap):
            child += child + 1 < len(heap) and key[heap[child + 1]] <= key[heap[child]]
            if key[heap[place]] <= key[heap[child]]:
                break
            heap[place], heap[child], place = heap[child], heap[place], child

    for place in reversed(range(len(heap) // 2)):
        sift(place)
    parent, node = {}, size
    while len(heap) > 1:
        first, heap[0] = heap[0], heap[-1]
        heap.pop()
        sift(0)
        second, heap[0] = heap[0], node
        parent[first] = parent[second] = node
        key[node] = key[first][0] + key[second][0], max(key[first][1], key[second][1]) + 1
        sift(0)
        node += 1
    depth = {heap[0]: 0}
    for node in reversed(parent):
        depth[node] = depth[parent[node]] + 1
    lengths = {node: min(depth[node], limit) for node in parent if node < size}
    if excess := sum(value > limit for value in depth.values()):
        leaves = Counter(lengths.values())
        for _ in range((excess + 1) // 2):
            deepest = max(length for length in range(limit) if leaves[length])
            leaves.update({deepest: -1, deepest + 1: 2})
            leaves[limit] -= 1
        lengths = dict(zip(lengths, sorted(leaves.elements(), reverse=True), strict=True))
    return [lengths.get(symbol, 0) for symbol in range(size)]


def canonical(lengths):
    """Each code as a string of bits."""
    codes, code, last = {}, 0, 0
    for length, symbol in sorted((length, symbol) for symbol, length in enumerate(lengths)):
        if length:
            code <<= length - last
            codes[symbol], code, last = f"{code:0{length}b}", code + 1, length
    return codes


def low_first(value, count):
    return "".join(str(value >> place & 1) for place in range(count))


def used(lengths):
    return max(index + 1 for index, length in enumerate(lengths) if length)


def predicted_run(alphabets, index):
    lengths = alphabets[index >= len(alphabets[0])]
    index -= len(alphabets[0]) * (index >= len(alphabets[0]))
    value, run = lengths[index], 1
    while lengths[index + run : index + run + 1] == [value]:
        run += 1
    if run >= 3 and value == 0:
        return (17 if run < 11 else 18), min(run, 138)
    if run >= 3 and index and lengths[index - 1] == value:
        return 16, min(run, 6)
    return value, 1


def predicted_header(runs):
    lengths = huffman_lengths(Counter(symbol for symbol, _ in runs), 19, 7)
    return lengths, max(used([lengths[symbol] for symbol in ORDER]), 4)


def length_class(length):
    return max(length - 2, 0) if length < 12 else 6 + length.bit_length()


class Deflate:
    """The pieces at one depth of a segment."""

    def __init__(self):
        self.parameters, self.window = FIRST, b""
        self.counters = defaultdict(lambda: (2**21, 0))

    def flag(self, *context):
        one, uses = self.counters[context]
        bit = self.decoder.bit(4 * (2**22 - one))
        one += (2**22 - one) // (uses + 2) if bit else -(one // (uses + 2))
        self.counters[context] = one, min(uses + 1, 255)
        return bit

    def number(self, *context):
        size = 0
        while size < 30 and self.flag(*context, "size", size):
            size += 1
        value = min(size, 1)
        for _ in range(size - 1):
            learns = value < 4 and size < 10
            bit = self.flag(*context, size, value) if learns else self.decoder.bit(2**23)
            value = 2 * value + bit
        return value

    def near(self, predicted, *context):
        change = self.number(*context)
        return predicted + (-(change + 1) // 2 if change % 2 else change // 2)

    def join(self, packed, content):
        fields = Fields(packed or b"\0")
        start = fields.byte()
        window = fields.counted() if start == 2 else [b"", self.window][start]
        rest = fields.data[fields.position :]
        words = (rest[at : at + 4].ljust(4, b"\0")[::-1] for at in range(0, len(rest), 4))
        self.decoder = RangeDecoder(b"".join(words))
        self.parameters = {
            name: self.near(old, "parameter") for name, old in self.parameters.items()
        }
        self.text, self.at = window + content, len(window)
        self.window = self.text[-32768:]
        self.chains, self.triples, self.inserted = defaultdict(list), defaultdict(list), 1
        self.deferred, self.streak, self.after_match = None, 256, False
        self.bits, lead = "0" * self.number("edge"), self.number("edge")
        self.usual = 16383
        while not self.block():
            pass
        return bytes(
            int(self.bits[at : at + 8][::-1], 2) for at in range(8 * lead, len(self.bits) - 7, 8)
        )

    def pad(self):
        self.bits += low_first(self.number("edge"), -len(self.bits) % 8)

    def block(self):
        """Returns whether it was the last."""
        stored, last = self.flag("stored"), not self.flag("more")
        cut, final = (self.flag("cut"), not self.flag("not final")) if last else (0, 0)
        self.bits += str(int(final))
        if stored:
            count = len(self.text) - self.at if last else self.number("count")
            self.bits += "00"
            self.pad()
            declared = count + (self.number("count") if cut else 0)
            self.bits += low_first(declared, 16) + low_first(~declared, 16)
            self.bits += "".join(low_first(byte, 8) for byte in self.text[self.at :][:count])
            self.at, self.deferred = self.at + count, None if count else self.deferred
        else:
            if not last and self.flag("other count"):
                self.usual = self.number("count")
            self.coded_block(len(self.text) if last else self.usual, cut)
        if final and not cut:
            self.pad()
        return last

    def coded_block(self, count, cut):
        symbols = []  # Each with its alphabet, its extra bits and their number.
        for _ in range(count):
            if self.at == len(self.text):
                break
            byte, (length, distance) = self.text[self.at], self.token()
            symbols.append((0, *spelled_length(length)) if length else (0, byte, 0, 0))
            if length:
                symbols.append((1, *spelled(distance, 1, DISTANCE_BITS)))
        symbols.append((0, 256, 0, 0))
        codes = [canonical(lengths) for lengths in self.header(symbols)]
        for alphabet, symbol, extra, bits in symbols[: len(symbols) - cut]:
            self.bits += codes[alphabet][symbol] + low_first(extra, bits)

    def header(self, symbols):
        """Writes it, and returns the lengths of both alphabets."""
        counts = [Counter(each[1] for each in symbols if each[0] == side) for side in (0, 1)]
        guess = huffman_lengths(counts[0], 286, 15), huffman_lengths(counts[1], 30, 15)
        listed, runs = [lengths[: used(lengths)] for lengths in guess], []
        while (index := sum(run for _, run in runs)) < sum(map(len, listed)):
            runs.append(predicted_run(listed, index))
        lengths, count = predicted_header(runs)
        dynamic = (
            17 + 3 * count + sum(lengths[each] + RUNS.get(each, (0, 0))[1] for each, _ in runs)
        )
        dynamic += sum(guess[side][symbol] + bits for side, symbol, _, bits in symbols)
        fixed = 3 + sum(FIXED[side][symbol] + bits for side, symbol, _, bits in symbols)
        if ((fixed + 7) // 8 <= (dynamic + 7) // 8) != self.flag("other kind"):
            self.bits += "10"
            return FIXED

        sizes = [self.near(len(each), "listed") for each in listed]
        alphabets, missed = ([], []), False
        for side in (0, 1):
            for expected in [*guess[side], 0, 0][: sizes[side]]:
                alphabets[side].append(self.near(expected, "code length", expected, missed))
                missed = alphabets[side][-1] != expected
        runs = []
        while (index := sum(run for _, run in runs)) < sum(sizes):
            symbol, run = predicted_run(alphabets, index)
            if self.flag("other run", symbol > 15):
                symbol = 15 + self.number("run")
                plain = [*alphabets[0], *alphabets[1]][index], 1
                symbol, run = plain if symbol == 15 else (symbol, self.near(run, "run"))
            runs.append((symbol, run))
        expected, count = predicted_header(runs)
        count, lengths = self.near(count, "listed"), [0] * 19
        self.bits += "01" + low_first(sizes[0] - 257, 5) + low_first(sizes[1] - 1, 5)
        self.bits += low_first(count - 4, 4)
        for symbol in ORDER[:count]:
            lengths[symbol] = self.near(expected[symbol], "header length")
            self.bits += low_first(lengths[symbol], 3)
        codes = canonical(lengths)
        for symbol, run in runs:
            shortest, bits = RUNS.get(symbol, (1, 0))
            self.bits += codes[symbol] + low_first(run - shortest, bits)
        return alphabets

    def hash(self, at):
        style, bits = self.parameters["style"], self.parameters["hash bits"]
        if style == 0:
            (first, second, third), shift = self.text[at : at + 3], (bits + 2) // 3
            return (first << 2 * shift ^ second << shift ^ third) % 2**bits
        factor = 0x9E3779B1 if style == 1 else 0x1E35A7BD
        return int.from_bytes(self.text[at : at + 4], "little") * factor % 2**32 >> 32 - bits

    def triple(self, at):
        return int.from_bytes(self.text[at : at + 3], "little") * 0x1E35A7BD % 2**32 >> 17

    def has_hash(self, at):
        return at + 3 + (self.parameters["style"] > 0) <= len(self.text)

    def insert(self, stop):
        for at in filter(self.has_hash, range(self.inserted, stop)):
            self.chains[self.hash(at)].append(at)
            self.triples[self.triple(at)].append(at)
        self.inserted = max(self.inserted, stop)

    def chain(self, at):
        """The distances of its candidates."""
        self.insert(at)
        earlier = self.chains[self.hash(at)] if self.has_hash(at) else []
        return [at - other for other in reversed(earlier) if other < at]

    def common(self, at, distance):
        length, most = 0, min(len(self.text) - at, 258)
        while length < most and self.text[at + length] == self.text[at + length - distance]:
            length += 1
        return length

    def search(self, at, best, steps):
        parameters, found, most = self.parameters, None, min(len(self.text) - at, 258)
        for index, distance in enumerate(self.chain(at)[:steps]):
            if distance >= parameters["reach"] + (index == 0):
                break
            if (length := self.common(at, distance)) > best:
                best, found = length, distance
                if best >= min(parameters["nice"], most):
                    break
        if best == 2 and most > 3 and parameters["style"] == 2:
            distance = at - max([0, *(each for each in self.triples[self.triple(at)] if each < at)])
            if distance < min(at, parameters["reach"]) and self.common(at, distance) >= 3:
                best, found = 3, distance
        if (
            not found
            or best < parameters["shortest"]
            or (best == 3 and found > parameters["too far"])
        ):
            return None
        return best, found

    def look_ahead(self, length, distance):
        parameters, steps = self.parameters, self.parameters["chain"]
        if not 0 < length < parameters["lazy"]:
            return None
        if parameters["style"] < 2:
            return self.search(
                self.at + 1, length, steps // 4 if length >= parameters["good"] else steps
            )
        ahead = self.search(self.at + 1, length - 1, steps // 2)
        if ahead and 4 * (ahead[0] - length) + distance.bit_length() - ahead[1].bit_length() > 2:
            return ahead
        return None

    def token(self):
        """A length and a distance, which are 0 for a literal."""
        literal = 0, 0
        found = self.deferred or self.search(self.at, 2, self.parameters["chain"]) or literal
        ahead = self.look_ahead(*found)
        if ahead:
            token, trait = literal, 8 + min(ahead[0] - found[0], 3)
        else:
            token, trait = found, min(found[1].bit_length() // 2, 7) if found[0] < 6 else 0
        situation = trait, length_class(found[0]), bool(self.deferred), self.after_match
        recent = sum(self.streak > edge for edge in (0, 3, 31))
        if self.flag("calm") if self.streak == 256 else self.flag("miss", situation, recent):
            self.streak = 0
            is_literal = token != literal and self.flag("literal", situation)
            token = literal if is_literal else self.match(found[0], situation)
        else:
            self.streak = min(self.streak + 1, 256)
        self.deferred, self.after_match = (ahead, False) if token == literal else (None, True)
        if token[0] > self.parameters["longest inserted"]:
            looked = 0 < found[0] < self.parameters["lazy"]
            self.insert(self.at + 1 + looked)
            self.inserted = self.at + token[0]
        self.at += max(token[0], 1)
        return token

    def match(self, found, situation):
        relation, least = "above", max(found + 1, 3)
        if found and not self.flag("other length", situation):
            relation, least = "equal", found
        elif found > 3 and not self.flag("longer", situation):
            relation, least = "below", found - 1 - self.number("shorter", length_class(found))
        if rank := self.number("rank", relation, min(least, 10)):
            fitting = [each for each in self.chain(self.at) if self.common(self.at, each) >= least]
            distance = fitting[rank - 1]
        else:
            distance = 1 + self.number("distance")
        if relation == "above" and (most := self.common(self.at, distance)) > least:
            return most - self.number("shortfall", found > 0), distance
        return least, distance
