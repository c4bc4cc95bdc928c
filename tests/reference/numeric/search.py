"""From a forecast to a value: the mixer, its decisions, and the quick way."""

from collections import defaultdict

from tests.reference.numeric.arithmetic import (
    WORD,
    clamp,
    divide,
    hash_pair,
    log,
    log_sum,
    mass_below,
    squash,
)

FORECAST, PREVIOUS, TYPICAL = range(3)
MIN_CANDIDATE_LOGIT = -1400


class Mixer:
    def __init__(self, decoder, origin_kind, slot_bits):
        self.decoder, self.origin_kind, self.slot_bits = decoder, origin_kind, slot_bits
        self.slots = defaultdict(lambda: {"check": 0, "bias": 0, "information": 0})
        self.weights, self.uses = {}, defaultdict(int)

    def slot(self, key):
        slot = self.slots[key >> 64 - self.slot_bits]
        if slot["check"] != key % 65536:
            slot.update(check=key % 65536, bias=0, information=0)
        return slot

    def code_decision(self, decision, scale_class, logits, keys, reference):
        counts = decision >= 14 or (self.origin_kind != FORECAST and decision < 12)
        start = [2**18, 0, 0] + [5 * 2**16] * 8 if counts else [2**20, 0, 0] + [3 * 2**16] * 8
        weights = self.weights.setdefault((decision, scale_class), start)
        inputs, slots = [*logits, 0, 0][:3], []
        for key in keys:
            slots.append(self.slot(key))
            inputs.append(slots[-1]["bias"] >> 4)
        yes = squash(sum(w * x for w, x in zip(weights, inputs, strict=False)) >> 20)
        bit = self.decoder.bit(2**24 - yes)
        uses = self.uses[decision, scale_class]
        step = (bit * 2**24 - yes >> 8) * (6 + (160 >> (uses // 16).bit_length() * 3 // 4))
        self.uses[decision, scale_class] = min(uses + 1, 2**24)
        for n, x in enumerate(inputs):
            weights[n] = clamp(weights[n] + (step * x + 2**15 >> 16), 2**23)
        for n, slot in enumerate(slots):
            p = squash(reference + (slot["bias"] >> 4)) >> 8
            slot["information"] = min(
                slot["information"] + (p // 16 * (4096 - p // 16) >> 16), 20000
            )
            change = divide((bit * 65536 - p) * 23, slot["information"] + (300 if n < 2 else 80))
            slot["bias"] = clamp(slot["bias"] + change, 14 * 4096)
        return bit


def evenly(decoder, quantizer, low, high):
    """The value, and the logarithm of the share that it had."""
    share = 0
    while not quantizer.is_table and quantizer.piece(high) - quantizer.piece(low) > 1:
        middle = quantizer.value_at((quantizer.position(low) + quantizer.position(high)) // 2)
        cut, share = min(max(middle, low), high - 1), share - 256
        low, high = (cut + 1, high) if decoder.bit(2**23) else (low, cut)
    while low < high:
        size = 2 ** max((high - low).bit_length() - 14, 0)
        count = (high - low) // size + 1
        low += size * decoder.uniform(count)
        high, share = min(high, low + size - 1), share - log(count)
    return low, share


class Search:
    """`view` has the quantizer, forecast, contexts and candidates of one sample."""

    def __init__(self, mixer, config, view):
        self.mixer, self.config, self.view, self.quantizer = mixer, config, view, view.quantizer
        self.low, self.high, self.log_mass = 0, view.quantizer.top, 0
        self.masses = [[0, 2**40] for _ in range(config.densities)]

    def run(self):
        self.by_distance()
        self.by_candidates()
        value, share = evenly(self.mixer.decoder, self.quantizer, self.low, self.high)
        return value, self.log_mass + share

    def mixture(self, cut, sides):
        sides = list(sides)
        for value, odds in self.view.candidates:
            if odds > MIN_CANDIDATE_LOGIT and self.low <= value <= self.high:
                sides[value > cut] = log_sum(sides[value > cut], odds)
        return clamp(sides[1] - sides[0], 14 * 256)

    def narrow(self, cut, above, sides):
        self.low, self.high = (cut + 1, self.high) if above else (self.low, cut)
        self.log_mass = sides[above]

    def above(self, position, decision, path):
        view, quantizer, origin_kind = self.view, self.quantizer, self.mixer.origin_kind
        cut = quantizer.value_at(position)
        if position < 0 or not self.low <= cut < self.high:
            return int(position < 0 or cut < self.low)
        edge = (quantizer.position(cut) + quantizer.position(cut + 1)) // 2
        splits = [mass_below(n, edge - view.centre, view.scale) for n in range(len(self.masses))]
        sides = [
            (log(split - low + 256) - 40 * 256, log(high - split + 256) - 40 * 256)
            for split, (low, high) in zip(splits, self.masses, strict=True)
        ]
        mixed = self.mixture(cut, sides[0])
        logits = [mixed] + [clamp(2 * (clamp(up - down, 2560) - mixed), 1024) for down, up in sides]
        flags = cut == self.low, cut + 1 == self.high, decision == 0, path % 2
        bounds = sum(flag << n for n, flag in enumerate(flags)) if origin_kind == FORECAST else 0
        step = cut if origin_kind == TYPICAL else cut - view.previous
        by_value = (2, 4) if origin_kind == FORECAST else (4,)
        keys = [
            hash_pair(
                key, path if n < 2 else (16 * (cut if n in by_value else step) + bounds) % WORD
            )
            for n, key in enumerate(view.contexts)
        ]
        above = self.mixer.code_decision(
            decision, view.scale_class, logits, keys, mixed * (origin_kind == FORECAST)
        )
        for split, ends in zip(splits, self.masses, strict=True):
            ends[1 - above] = split
        self.narrow(cut, above, sides[0])
        return above

    def by_distance(self):
        view, config = self.view, self.config
        outer, halvings = view.unit, 6
        if self.mixer.origin_kind == FORECAST:
            outer = max(view.scale - view.scale // 4, view.cell // 2)
            halvings = config.halvings + (view.scale_class < 2 and config.contexts > 2)
        up = self.above(view.origin, 0, 0)
        sign, inner, octave, path = 2 * up - 1, 0, 0, 1
        while self.low < self.high:
            if (
                self.above(view.origin + sign * outer, 1 + min(octave, 4), 2 * octave + 2 + up)
                != up
            ):
                break
            inner, outer, octave = outer, 2 * outer, octave + 1
        for depth in range(halvings + (octave > 1)):
            middle, decision = (inner + outer) // 2, 6 + 2 * min(octave, 2) + (depth > 0)
            far = (
                self.above(view.origin + sign * middle, decision, 256 * path + 2 * octave + up)
                == up
            )
            inner, outer = (middle, outer) if far else (inner, middle)
            path = 2 * path + far

    def by_candidates(self):
        for n, (candidate, odds) in enumerate(self.view.candidates):
            while (
                odds > MIN_CANDIDATE_LOGIT
                and self.low <= candidate <= self.high
                and self.low < self.high
            ):
                last = candidate == self.low
                cut = candidate - 1 + last
                widths = (
                    self.quantizer.log_width(self.low, cut),
                    self.quantizer.log_width(cut + 1, self.high),
                )
                sides = [width - log_sum(*widths) + self.log_mass for width in widths]
                mixed, key = self.mixture(cut, sides), hash_pair(hash_pair(8 + last, odds >> 8), n)
                self.narrow(
                    cut,
                    self.mixer.code_decision(
                        12 + last, self.view.scale_class, [mixed], [key], mixed
                    ),
                    sides,
                )


def by_bins(decoder, cdfs, view):
    quantizer, spread = view.quantizer, log(view.scale) - log(view.cell)
    doublings = max((spread - 64) // 256, 0)
    width = view.cell * 2**doublings
    name = max((spread - 256 * doublings + 832) // 128, 0), doublings > 0
    below, seen = cdfs.get(name, ([n * 2**20 for n in range(17)], 0))
    chosen = max(n for n in range(16) if below[n] <= decoder.quantile())
    decoder.narrow(below[chosen], below[chosen + 1] - below[chosen])
    seen = min(seen + 1, 256)
    goals = [64 * n + (2**24 - 1024) * (n > chosen) for n in range(17)]
    rate = (seen + 8).bit_length()
    cdfs[name] = [b + (goal - b >> rate) for b, goal in zip(below, goals, strict=True)], seen
    start = view.origin + width // 2 + (chosen - 8) * width
    while chosen == 15 and start + width <= quantizer.end and decoder.bit(2**23):
        start, width = start + width, 2 * width
    while chosen == 0 and start > 0 and decoder.bit(2**23):
        start, width = start - 2 * width, 2 * width
    high = quantizer.value_at(start + width - 1)
    low = (
        quantizer.value_at(min(start, quantizer.end) - 1) + 1
        if min(start, quantizer.end) > 0
        else 0
    )
    return evenly(decoder, quantizer, min(low, high), high)[0]
