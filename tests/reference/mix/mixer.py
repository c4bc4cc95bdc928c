"""One coding step: slots and matches predict each of a nibble's four bits, then learn."""

from collections import defaultdict

from tests.reference.mix.config import KINDS, ROOTS, U64, hash_of

TAILS = [min(32767, 2**16 // (1 + 2**n)) for n in range(16)] + [1]


def clamp(value):
    return max(-32768, min(32767, value))


def scale(a, b):
    return (a * b + 2**14) >> 15


def total(terms):
    result = 0
    for match_state in terms:
        result = clamp(result + match_state)
    return result


def stretch(lane):
    size = abs(lane)
    size = size // 4 + max(0, size - 26500) + 8 * max(0, size - 31800)
    return -size if lane < 0 else size


def squash(logit):
    whole, rest = divmod(min(~logit if logit < 0 else logit, 16383), 1024)
    drop = TAILS[whole] - TAILS[whole + 1]
    if whole < 8:
        middle = 2**32 // (2**16 + 92682 * 2**whole)
        drop += scale(2 * (TAILS[whole] + TAILS[whole + 1]) - 4 * middle, 32767 - 32 * rest)
    size = clamp(32768 - TAILS[whole] + scale(drop, 32 * rest))
    return -size if logit < 0 else size


def path_of(nibble):
    """The nodes on the way to `nibble`, each with its bit."""
    return {(16 + nibble) >> height: nibble >> (height - 1) & 1 for height in (4, 3, 2, 1)}


def next_history(history, nibble, draw, stationary):
    last, state = divmod(history, 16)
    rises = draw < {4: 128, 5: 43, 6: 14, 7: 0}.get(state % 8, 256)
    if state == 0 or (last == nibble and state < 8):
        return 16 * nibble + state + rises
    if stationary:
        return state + rises if state >= 8 else 7 + state
    earlier = state & 3 if state >= 8 else 3 * (state > 2)
    return 16 * nibble + 8 + 2 * earlier + (last == nibble)


class Memory:
    """What both mixers keep."""

    def __init__(self, slot_lines, shared_vectors):
        self.slot_lines, self.shared_vectors = slot_lines, shared_vectors
        self.slots = defaultdict(lambda: [0] * 16)
        self.numbers = {}  # Every weight and bias, by a name and a node.
        self.steps = defaultdict(int)
        self.rng = 0


class Mixer:
    MATCH_VALUE = 4096

    def __init__(self, memory):
        self.memory, self.slots, self.numbers = memory, memory.slots, memory.numbers
        self.steps = memory.steps

    def number(self, name, node):
        return self.numbers.get((name, node), self.config.first_weight * (name[0] == "weight"))

    def add_to(self, name, node, change):
        self.numbers[name, node] = clamp(self.number(name, node) + change)

    def begin_byte(self, config, binarisation, features):
        """What serves all of a byte's steps."""
        return [hash_of(each, features) for each in config.contexts]

    def lines(self, hashes, binarisation, group):
        """Each context's line and check."""
        salt = (binarisation.salt + group * ROOTS[2]) % U64
        for spread in [(each ^ salt) * ROOTS[3] % U64 for each in hashes]:
            yield (spread >> 32) * self.memory.slot_lines >> 32, spread >> 24 & 255 or 1

    def look_up(self, line, check):
        first, second = self.slots[line, 0], self.slots[line, 1]
        for side, slot in enumerate((first, second)):
            if slot[0] >> 8 == check:
                return (line, side), check, list(slot)
        return (line, int(second[0] & 15 < first[0] & 15)), check, [0] * 16

    def prepare(self, config, binarisation, past, hashes, prefix):
        """Each input is its value at each node, the name of its weight and that of its bias."""
        self.config, self.features = config, past.features
        self.visits = [
            self.look_up(*each)
            for each in self.lines(hashes, binarisation, binarisation.groups[prefix])
        ]
        self.from_slots, self.from_matches, self.linear = [], [], []
        found = 0
        for index, (_, _, slot) in enumerate(self.visits):
            owner, state = (config.weight_set, index, bool(prefix)), slot[0] & 15
            names = ("weight", owner, state), ("bias", owner, slot[0] & 255)
            self.from_slots.append(([stretch(lane) for lane in slot], *names))
            if config.linear:
                name = "linear", owner, state & 8 | slot[1] & 7
                self.linear.append(([lane >> 2 for lane in slot], name))
            found += (state > 0) + 256 * (0 < state < 8)
            found += ((state > 0) + (state >= 8)) << (16 + 2 * index) if index < 16 else 0
        auxiliary = 2 * bool({"local", "repeats"} & config.scanners)
        for index, match in enumerate(past.matches[: len(config.shifts) + auxiliary]):
            nibbles, values = binarisation.nibbles[match.expected], [0] * 16
            confidence = match.confidence if nibbles[: len(prefix)] == prefix else 0
            nibble = nibbles[len(prefix)] if confidence else 0
            if confidence:
                for node, bit in path_of(nibble).items():
                    values[node] = self.MATCH_VALUE - 1 if bit else -self.MATCH_VALUE
                found += 1 + (confidence - 1) % 8 // 2 << 48 + 4 * index
            owner = config.weight_set, index, bool(prefix)
            names = ("match weight", owner, confidence), ("match bias", owner, confidence, nibble)
            self.from_matches.append((values, *names))
        past.features["found"] = found
        self.rows = self.chosen_rows(hashes, binarisation, past.features, prefix)

    def chosen_rows(self, hashes, binarisation, features, prefix):
        config = self.config
        salt = binarisation.salt + (KINDS.index(config.kind) << 40) + 4096 * len(prefix)
        salt += sum(nibble << 4 * place for place, nibble in enumerate(prefix))
        keys = [(hash_of(each, features) + salt) * ROOTS[3] for each in config.selectors]
        return [(key % U64 >> 40) % self.memory.shared_vectors for key in keys]

    def predict(self, node):
        def own_terms(inputs):
            return total(
                clamp(scale(values[node], self.number(weight, node)) + self.number(bias, node))
                for values, weight, bias in inputs
            )

        linear = total(scale(values[node], self.number(name, node)) for values, name in self.linear)
        inputs = [values[node] for values, _, _ in self.from_slots + self.from_matches] + [4096]
        shared = total(
            scale(value, self.number(("row", row + index), node))
            for row in self.rows
            for index, value in enumerate(inputs)
        )
        parts = own_terms(reversed(self.from_slots)), linear, own_terms(self.from_matches), shared
        return squash(total(parts))

    def decode_nibble(self, decoder):
        point, low, width, node, p1 = decoder.quantile(), 0, 2**24 - 16, 1, {}
        for leaves in (8, 4, 2, 1):
            p1[node] = self.predict(node)
            share = width * (32768 - p1[node]) >> 16
            if point >= low + share + leaves:
                low, width, node = low + share + leaves, width - share, 2 * node + 1
            else:
                width, node = share, 2 * node
        decoder.narrow(low, width + 1)
        self.learn(node - 16, p1, width)
        return node - 16

    def take_nibble(self, nibble):
        """Learns from a stored block."""
        width, p1 = 2**24 - 16, {}
        for node, bit in path_of(nibble).items():
            p1[node] = self.predict(node)
            share = width * (32768 - p1[node]) >> 16
            width = width - share if bit else share
        self.learn(nibble, p1, width)

    def note_width(self, features, width):
        """This mixer keeps no feature of it."""

    def learn(self, nibble, p1, width):
        self.note_width(self.features, width)
        self.rng = self.memory.rng = (self.memory.rng * ROOTS[3] + ROOTS[0]) % U64
        is_drawn = self.rng >> 35 & 15 == 0
        if width >= self.config.slot_update_limit and not is_drawn:
            return
        if width < 2**24 - 2 ** (14 if self.config.is_high_level else 18) or is_drawn:
            targets = {node: 16383 if bit else -16384 for node, bit in path_of(nibble).items()}
            self.train({node: target - (p1[node] >> 1) for node, target in targets.items()})
            self.steps[self.config.weight_set] = min(self.steps[self.config.weight_set] + 1, 2**30)
        for place, check, slot in self.visits:
            self.slots[place] = self.updated(slot, check, nibble, p1)

    def age(self, row):
        """Counts an update in lane 0 of the row's bias, and returns how fast the row learns."""
        bias = "row", row + len(self.from_slots) + len(self.from_matches)
        age = self.number(bias, 0)
        self.add_to(bias, 0, age < 3000)
        return 4 if age < 300 else 2 if age < 3000 else 1

    def rates(self):
        """Of the weights and of the biases."""
        config = self.config
        age = self.steps[config.weight_set] >> 8
        schedule = 256 + config.boost * config.half_life // (config.half_life + age)
        return [min(32767, rate * schedule >> 8) for rate in (config.weight_rate, config.bias_rate)]

    def train(self, misses):
        rate_scales = [self.age(row) for row in self.rows]
        for node, residual in misses.items():
            self.train_node(node, residual, rate_scales)

    def train_node(self, node, residual, rate_scales):
        error, bias_error = (scale(residual, rate) for rate in self.rates())
        bias_change = clamp(bias_error + (self.rng >> 39 & 255)) >> 8

        def change(value):
            return (scale(value, error) + (self.rng >> 47 & 31)) >> 5

        changes = []
        for values, weight, bias in self.from_slots + self.from_matches:
            changes.append(change(values[node]))
            self.add_to(weight, node, changes[-1])
            self.add_to(bias, node, bias_change)
        for row, rate_scale in zip(self.rows, rate_scales, strict=True):
            for index, amount in enumerate([*changes, bias_change]):
                self.add_to(("row", row + index), node, rate_scale * amount)
        for values, name in self.linear:
            self.add_to(name, node, change(values[node]))

    def updated(self, slot, check, nibble, p1):
        draw = self.rng >> 56
        for node, bit in path_of(nibble).items():
            count = slot[node] & 7
            rises = draw < self.config.odds[count]
            target = 16383 if bit else -16384
            target += scale(target - (p1[node] >> 1), self.config.overshoot)
            move = scale(clamp(target - (slot[node] >> 1)), self.config.rates[count] + rises)
            moved = clamp(slot[node] - count + clamp(clamp(2 * move) + (self.rng >> 52 & 7)))
            slot[node] = moved // 8 * 8 + count + rises
        slot[0] = 256 * check + next_history(slot[0] & 255, nibble, draw, self.config.stationary)
        return slot
