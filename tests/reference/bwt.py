"""`bwt`, as docs/format/bwt.md gives it: one node at a time, in unbounded integers."""

from collections import defaultdict

from tests.reference.range_decoder import TOTAL, Damaged


def chances():
    upper, odds = [], 1.0
    for _ in range(2048):
        upper.append(min(65532, int(65536 * odds / (1 + odds))))
        odds *= 1 + 3 / 512
    return {**dict(enumerate(upper)), **{-1 - at: 65536 - it for at, it in enumerate(upper)}}


CHANCE = chances()


def times(a, b):
    return (a * b + 2**14) >> 15


def plus(*terms):
    total = 0
    for term in terms:
        total = max(-32768, min(32767, total + term))
    return total


def decision(nibble, node):
    """What `nibble` decides at `node`, as an average; 0 if it does not pass there."""
    below = 5 - node.bit_length()
    if (16 + nibble) >> below != node:
        return 0
    return 16383 if nibble >> below - 1 & 1 else -16383


class Column:
    def __init__(self, decoder):
        self.decoder = decoder
        self.numbers = defaultdict(int)
        self.weights = defaultdict(lambda: [5500, 4250, 4000, 1000, 0])
        self.last = self.other = self.repeat_history = self.repeats = self.recent = 0
        self.last_scale = [0] * 256

    def next_byte(self):
        scale = min(self.repeats.bit_length(), 11)
        if self.repeats < 2:
            byte = self.mixed_byte(self.repeat_history)
        else:
            byte = self.last if self.goes_on(scale) else self.mixed_byte(8)
        again = byte == self.last
        if not again:
            if self.repeats:
                self.last_scale[self.last] = scale
            size = sum(self.repeats >= least for least in (1, 3, 12))
            self.recent = (4 * self.recent + size) % 64
            self.other, self.last = self.last, byte
        self.repeats = self.repeats + 1 if again else 0
        self.repeat_history = (2 * self.repeat_history + again) % 8
        return byte

    def goes_on(self, scale):
        own = "own", scale, self.last_scale[self.last]
        others = ("byte", self.last), ("recent", scale, self.recent)
        total = (sum(self.numbers[key] for key in (own, *others)) + 2**31) % 2**32 - 2**31
        chance = CHANCE[max(-2048, min(2047, total >> 12))]
        again = self.decoder.bit((65536 - chance) * 256)
        error = 65536 * again - chance
        self.numbers[own] += 3 * error
        for key in others:
            self.numbers[key] += error >> 2
        return again

    def mixed_byte(self, weight_set):
        self.low, self.width, self.leaves = 0, TOTAL, 256
        high = self.nibble(0, (weight_set, 0), self.last // 16)
        agrees = high == self.last // 16
        low = self.nibble(1 + high, (weight_set, 1 + agrees), self.last % 16 if agrees else None)
        self.decoder.narrow(self.low, self.width)
        return 16 * high + low

    def nibble(self, tree, choice, expected):
        node = 1
        while node < 16:
            repeat = 0 if expected is None else decision(expected, node)
            node = 2 * node + self.decide(tree, node, self.weights[choice, node], repeat)
        return node - 16

    def decide(self, tree, node, weights, repeat):
        numbers = self.numbers
        fast, slow = ("fast", tree, node), ("slow", tree, node)
        after, bias = ("after", self.last, tree, node), ("bias", self.last, tree, node)
        mean = times(numbers[fast], 16000) + times(numbers[after], 13500)
        mean += times(numbers["after", self.other, tree, node], 3200)
        powers = [2 * mean]
        for _ in range(5):
            powers.append(times(powers[-1], powers[-1]))
        inputs = [powers[0], times(powers[2], powers[0]), times(powers[5], powers[0])]
        inputs += [2 * numbers[slow], repeat]
        linear, fifth, tail, slowly, again = map(times, inputs, weights)
        chance = CHANCE[plus(plus(numbers[bias], again), plus(slowly, linear), fifth, tail) >> 4]

        ones = (self.width - self.leaves) * chance // 65536 + self.leaves // 2
        one = self.decoder.quantile() - self.low < ones
        self.low, self.width = (self.low, ones) if one else (self.low + ones, self.width - ones)
        self.leaves //= 2

        error = 32768 * one - chance // 2
        numbers[bias] = plus(numbers[bias], times(error, 50))
        for index, rate in enumerate((256, 256, 256, 256, 680)):
            weights[index] = plus(weights[index], times(times(error, rate), inputs[index]))
        for key, rate in (fast, 8192), (slow, 1000), (after, 3480):
            numbers[key] += times((16383 if one else -16383) - numbers[key], rate)
        return one


class BWT:
    def __init__(self, settings, alphabet_size):
        self.longest = min(settings["memory"] // 8, 2**24)

    def learn_block(self, symbols, plan):
        pass

    def decode_block(self, decoder, count, plan, breaks):
        if plan:
            raise Damaged("bwt takes no plan")
        text = []
        while len(text) < count:
            text += decode_piece(decoder, min(self.longest, count - len(text)))
        return text


def decode_piece(decoder, length):
    stride = 64 * (-(-max(length // 16 + 1, 4096) // 64) | 1)
    rows = [decoder.uniform(length) for _ in range(0, length, stride)]
    source = Column(decoder)
    column = [source.next_byte() for _ in range(length)]
    places = sorted(range(length), key=column.__getitem__)
    text = []
    for row in rows:
        for _ in range(min(stride, length - len(text))):
            place = places[row]
            text.append(column[place])
            row = place - 1 if 0 < place <= rows[0] else place
    return text
