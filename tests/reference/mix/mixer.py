"""One coding step: slots and matches vote on each of a nibble's four bits, then learn."""

from collections import defaultdict

from tests.reference.mix.recipe import KINDS, ROOTS, U64, hash_of

TAILS = [min(32767, 2**16 // (1 + 2**n)) for n in range(16)] + [1]


def clamp(value):
    return max(-32768, min(32767, value))


def scale(a, b):
    return (a * b + 2**14) >> 15


def total(votes):
    result = 0
    for vote in votes:
        result = clamp(result + vote)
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


def next_history(history, nibble, chance, timeless):
    last, state = divmod(history, 16)
    rises = chance < {4: 128, 5: 43, 6: 14, 7: 0}.get(state % 8, 256)
    if state == 0 or (last == nibble and state < 8):
        return 16 * nibble + state + rises
    if timeless:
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
        self.noise = 0


class Mixer:
    MATCH_VALUE = 4096

    def __init__(self, memory):
        self.memory, self.slots, self.numbers = memory, memory.slots, memory.numbers
        self.steps = memory.steps

    def number(self, name, node):
        return self.numbers.get((name, node), self.recipe.first_weight * (name[0] == "weight"))

    def nudge(self, name, node, change):
        self.numbers[name, node] = clamp(self.number(name, node) + change)

    def begin_byte(self, recipe, spelling, features):
        """What serves all of a byte's steps."""
        return [hash_of(each, features) for each in recipe.contexts]

    def lines(self, hashes, spelling, group):
        """Each context's line and check."""
        salt = (spelling.salt + group * ROOTS[2]) % U64
        for spread in [(each ^ salt) * ROOTS[3] % U64 for each in hashes]:
            yield (spread >> 32) * self.memory.slot_lines >> 32, spread >> 24 & 255 or 1

    def look_up(self, line, check):
        first, second = self.slots[line, 0], self.slots[line, 1]
        for side, slot in enumerate((first, second)):
            if slot[0] >> 8 == check:
                return (line, side), check, list(slot)
        return (line, int(second[0] & 15 < first[0] & 15)), check, [0] * 16

    def prepare(self, recipe, spelling, past, hashes, spelt):
        """Each input is its value at each node, the name of its weight and that of its bias."""
        self.recipe, self.features = recipe, past.features
        self.visits = [
            self.look_up(*each) for each in self.lines(hashes, spelling, spelling.groups[spelt])
        ]
        self.from_slots, self.from_matches, self.linear = [], [], []
        found = 0
        for index, (_, _, slot) in enumerate(self.visits):
            owner, state = (recipe.bank, index, bool(spelt)), slot[0] & 15
            names = ("weight", owner, state), ("bias", owner, slot[0] & 255)
            self.from_slots.append(([stretch(lane) for lane in slot], *names))
            if recipe.linear:
                name = "linear", owner, state & 8 | slot[1] & 7
                self.linear.append(([lane >> 2 for lane in slot], name))
            found += (state > 0) + 256 * (0 < state < 8)
            found += ((state > 0) + (state >= 8)) << (16 + 2 * index) if index < 16 else 0
        hints = 2 * bool({"local", "repeats"} & recipe.scanners)
        for index, match in enumerate(past.matches[: len(recipe.shifts) + hints]):
            nibbles, values = spelling.nibbles[match.expected], [0] * 16
            rating = match.rating if nibbles[: len(spelt)] == spelt else 0
            nibble = nibbles[len(spelt)] if rating else 0
            if rating:
                for node, bit in path_of(nibble).items():
                    values[node] = self.MATCH_VALUE - 1 if bit else -self.MATCH_VALUE
                found += 1 + (rating - 1) % 8 // 2 << 48 + 4 * index
            owner = recipe.bank, index, bool(spelt)
            names = ("match weight", owner, rating), ("match bias", owner, rating, nibble)
            self.from_matches.append((values, *names))
        past.features["found"] = found
        self.rows = self.chosen_rows(hashes, spelling, past.features, spelt)

    def chosen_rows(self, hashes, spelling, features, spelt):
        recipe = self.recipe
        salt = spelling.salt + (KINDS.index(recipe.kind) << 40) + 4096 * len(spelt)
        salt += sum(nibble << 4 * place for place, nibble in enumerate(spelt))
        keys = [(hash_of(each, features) + salt) * ROOTS[3] for each in recipe.selectors]
        return [(key % U64 >> 40) % self.memory.shared_vectors for key in keys]

    def predict(self, node):
        def own_votes(inputs):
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
        parts = own_votes(reversed(self.from_slots)), linear, own_votes(self.from_matches), shared
        return squash(total(parts))

    def decode_nibble(self, decoder):
        point, low, width, node, ones = decoder.quantile(), 0, 2**24 - 16, 1, {}
        for leaves in (8, 4, 2, 1):
            ones[node] = self.predict(node)
            share = width * (32768 - ones[node]) >> 16
            if point >= low + share + leaves:
                low, width, node = low + share + leaves, width - share, 2 * node + 1
            else:
                width, node = share, 2 * node
        decoder.narrow(low, width + 1)
        self.learn(node - 16, ones, width)
        return node - 16

    def take_nibble(self, nibble):
        """Learns from a stored block."""
        width, ones = 2**24 - 16, {}
        for node, bit in path_of(nibble).items():
            ones[node] = self.predict(node)
            share = width * (32768 - ones[node]) >> 16
            width = width - share if bit else share
        self.learn(nibble, ones, width)

    def note_width(self, features, width):
        """This mixer keeps no feature of it."""

    def learn(self, nibble, ones, width):
        self.note_width(self.features, width)
        self.noise = self.memory.noise = (self.memory.noise * ROOTS[3] + ROOTS[0]) % U64
        is_drawn = self.noise >> 35 & 15 == 0
        if width >= self.recipe.foregone and not is_drawn:
            return
        if width < 2**24 - 2 ** (14 if self.recipe.rich else 18) or is_drawn:
            targets = {node: 16383 if bit else -16384 for node, bit in path_of(nibble).items()}
            self.train({node: target - (ones[node] >> 1) for node, target in targets.items()})
            self.steps[self.recipe.bank] = min(self.steps[self.recipe.bank] + 1, 2**30)
        for place, check, slot in self.visits:
            self.slots[place] = self.updated(slot, check, nibble, ones)

    def age(self, row):
        """Counts an update in lane 0 of the row's bias, and returns how fast the row learns."""
        bias = "row", row + len(self.from_slots) + len(self.from_matches)
        age = self.number(bias, 0)
        self.nudge(bias, 0, age < 3000)
        return 4 if age < 300 else 2 if age < 3000 else 1

    def rates(self):
        """Of the weights and of the biases."""
        recipe = self.recipe
        age = self.steps[recipe.bank] >> 8
        pace = 256 + recipe.boost * recipe.half_life // (recipe.half_life + age)
        return [min(32767, rate * pace >> 8) for rate in (recipe.weight_rate, recipe.bias_rate)]

    def train(self, misses):
        hastes = [self.age(row) for row in self.rows]
        for node, miss in misses.items():
            self.train_node(node, miss, hastes)

    def train_node(self, node, miss, hastes):
        error, bias_error = (scale(miss, rate) for rate in self.rates())
        bias_change = clamp(bias_error + (self.noise >> 39 & 255)) >> 8

        def change(value):
            return (scale(value, error) + (self.noise >> 47 & 31)) >> 5

        changes = []
        for values, weight, bias in self.from_slots + self.from_matches:
            changes.append(change(values[node]))
            self.nudge(weight, node, changes[-1])
            self.nudge(bias, node, bias_change)
        for row, haste in zip(self.rows, hastes, strict=True):
            for index, amount in enumerate([*changes, bias_change]):
                self.nudge(("row", row + index), node, haste * amount)
        for values, name in self.linear:
            self.nudge(name, node, change(values[node]))

    def updated(self, slot, check, nibble, ones):
        chance = self.noise >> 56
        for node, bit in path_of(nibble).items():
            count = slot[node] & 7
            rises = chance < self.recipe.odds[count]
            target = 16383 if bit else -16384
            target += scale(target - (ones[node] >> 1), self.recipe.overshoot)
            move = scale(clamp(target - (slot[node] >> 1)), self.recipe.rates[count] + rises)
            moved = clamp(slot[node] - count + clamp(clamp(2 * move) + (self.noise >> 52 & 7)))
            slot[node] = moved // 8 * 8 + count + rises
        slot[0] = 256 * check + next_history(slot[0] & 255, nibble, chance, self.recipe.timeless)
        return slot
