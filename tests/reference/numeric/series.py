"""A series of values, sample by sample."""

from collections import defaultdict
from math import prod
from types import SimpleNamespace as Record

from tests.reference.numeric.arithmetic import (
    POWERS,
    WORD,
    Fit,
    clamp,
    divide,
    hash_pair,
    log,
    power,
    scale,
    squash,
)
from tests.reference.numeric.levels import config, stencil
from tests.reference.numeric.search import FORECAST, Mixer, Search, by_bins
from tests.reference.range_decoder import Damaged

INSIDE, ROW_START, FIRST_ROW, NEAR_GAP = range(4)


def read_bits(decoder, width):
    value = 0
    for done in range(0, width, 16):
        count = 2 ** min(width - done, 16)
        value = value * count + decoder.uniform(count)
    return value


def pattern_of(flags):
    return sum(flag << n for n, flag in enumerate(flags))


class Series:
    """`decode` gives each sample's value, or None where it is absent."""

    def __init__(self, decoder, count, quantizers, level, origin_kind, sizes=(), start=0):
        self.decoder, self.count, self.origin_kind, self.start = decoder, count, origin_kind, start
        self.config = config(level, bool(sizes))
        self.own, self.repeat_taps, self.features = stencil(
            len(sizes) + 1, len(quantizers), self.config.fits[0][0]
        )
        self.own = self.own[: self.config.neighbours]
        self.taps = {*self.own, *self.repeat_taps, *(tap for pair in self.features for tap in pair)}
        self.sizes = [*sizes, 2**40, 1, 1, 1][:4]
        self.strides = [len(quantizers) * prod(self.sizes[:axis]) for axis in range(4)]
        self.has_gaps = read_bits(decoder, 1)
        self.channels = [self.read_channel(quantizer) for quantizer in quantizers]
        bits = count.bit_length()
        self.mixer = Mixer(decoder, origin_kind, min(max(bits + 2, 12), self.config.table_bits))
        self.table, self.table_bits = {}, min(bits + 1, self.config.table_bits - 1)
        self.chances = defaultdict(lambda: Record(share=3 * 2**18, seen=0))
        self.matches = [Record(index=0, followed=False) for _ in range(2)]
        self.past, self.age, self.surprise = [], 0, 0

    def read_channel(self, quantizer):
        typical, unit = (
            read_bits(self.decoder, quantizer.top.bit_length()),
            2 ** read_bits(self.decoder, 6),
        )
        if typical > quantizer.top or unit > 2**56:
            raise Damaged("a value is outside its quantizer")
        error_models = [
            Record(mean_error=unit, seen=0, roughness=0, fit=Fit(8, 12, 64, 96)) for _ in range(4)
        ]
        return Record(
            quantizer=quantizer,
            typical=typical,
            unit=unit,
            recent_error=unit,
            mean=quantizer.position(typical),
            error_models=error_models,
            fits={},
            hits=[0] * 7,
            cdfs={},
        )

    def decode(self, breaks=()):
        for index in range(self.count):
            if index in breaks:
                self.age, self.surprise, channel = 0, 0, self.channels[0]
                channel.recent_error, channel.hits = (
                    channel.error_models[ROW_START].mean_error,
                    [0] * 7,
                )
                self.drop_matches()
            self.past.append(self.sample())
            self.age += 1
        return [None if sample.absent else sample.value for sample in self.past]

    def drop_matches(self):
        for match in self.matches:
            match.followed = False

    def lag(self, tap):
        steps, back = tap
        axes = list(zip(self.at, steps, self.sizes, self.strides, strict=True))
        lag = sum(
            (at - min(max(at + step, 0), size - 1)) * stride for at, step, size, stride in axes
        )
        if any(steps) and not 0 < lag <= self.age:
            lag = next((stride for at, _, _, stride in axes if at and stride <= self.age), 0)
        return lag + back if lag + back <= self.age else 0

    def look_around(self):
        place = self.start + self.age
        self.number = place % len(self.channels)
        self.channel = channel = self.channels[self.number]
        self.at = [
            place // stride % size for stride, size in zip(self.strides, self.sizes, strict=True)
        ]
        along = [steps[0] for steps, _ in self.taps]
        left, right = -min(along), max(0, *along)
        if not left < self.at[0] < self.sizes[0] - right or self.age <= (left + 1) * len(
            self.channels
        ):
            self.lags = {tap: self.lag(tap) for tap in self.taps}
        position = channel.quantizer.position(channel.typical)
        blank = Record(
            value=channel.typical, position=position, error=channel.recent_error, absent=False
        )
        self.under = {tap: self.past[-lag] if lag else blank for tap, lag in self.lags.items()}
        self.near = [self.under[tap] for tap in self.own]
        first = self.at[1] == 0 if self.sizes[1] > 1 else self.at[0] < 3
        self.region = ROW_START if self.at[0] == 0 else FIRST_ROW if first else INSIDE

    def by_pattern(self, decision, pattern):
        kind = hash_pair(decision, self.number * 256 + self.region * 65536)
        keys = [
            hash_pair(kind, pattern % 64),
            hash_pair(kind + 2**30, pattern % 4096 + pattern - pattern % 2**24),
            hash_pair(kind - 2**30, pattern % 2**24),
            hash_pair(hash_pair(kind, self.near[0].value), pattern % 256),
        ]
        return self.mixer.code_decision(
            decision, 0, [0], keys[: 4 if self.config.densities else 2], 0
        )

    def is_same(self, candidates):
        previous = self.near[0].value
        pattern = pattern_of(sample.value != previous for sample in self.near[4:])
        if self.number:
            pattern = 2 * pattern + bool(self.past and self.past[-1].error)
        return self.by_pattern(
            14, pattern + 2**24 * pattern_of(o != previous for o in candidates[2:])
        )

    def sample(self):
        self.look_around()
        near, channel = self.near, self.channel
        if self.has_gaps:
            if self.by_pattern(15, pattern_of(sample.absent for sample in near)):
                self.drop_matches()
                return Record(
                    **vars(near[near[0].absent and not near[1].absent]) | {"absent": True}
                )
            if any(sample.absent for sample in near[:4]):
                self.region = NEAR_GAP
        candidates = self.candidates() if self.config.densities else []
        flat = len({sample.value for sample in near[:4]}) == 1
        if not channel.quantizer.top or (flat and self.is_same(candidates)):
            value, error = near[0].value, 0
        else:
            value, error = self.forecast_value(candidates, flat)
        if candidates:
            channel.hits = [
                (2 * h + (o == value)) % 2**31
                for h, o in zip(channel.hits, candidates, strict=True)
            ]
            for match, hits in zip(self.matches, channel.hits[5:], strict=True):
                match.followed = bool(match.index and hits & (3 if match.followed else 1))
                match.index += match.followed
        return Record(
            value=value, position=channel.quantizer.position(value), error=error, absent=False
        )

    def follow(self, match, key):
        place = key >> 64 - self.table_bits
        check, index = self.table.get(place, (0, 0))
        if not match.followed:
            match.index = index if check == key % 2**32 else 0
        self.table[place] = key % 2**32, len(self.past)
        return match.index if match.index >= len(self.past) - self.age + len(self.channels) else 0

    def candidates(self):
        previous, past = self.near[0].value, self.past
        same = self.follow(
            self.matches[0], hash_pair(hash_pair(self.number, previous), self.near[1].value)
        )
        key = self.number + 32
        for sample in self.near[1:]:
            key = hash_pair(key, sample.value - previous)
        alike = self.follow(self.matches[1], key)
        step = past[alike].value - past[alike - len(self.channels)].value if alike else 0
        repeat_taps = [self.under[tap].value for tap in self.repeat_taps]
        repeated = past[same].value if same else previous
        return [previous, self.channel.typical, *repeat_taps, repeated, (previous + step) % WORD]

    def chances_of(self, candidates, flat):
        hits = self.channel.hits
        for value in dict.fromkeys(
            candidate for candidate in candidates if candidate <= self.channel.quantizer.top
        ):
            sources = [n for n, candidate in enumerate(candidates) if candidate == value]
            streak = max((hits[n] ^ hits[n] + 1).bit_length() - 1 for n in sources)
            record = streak.bit_length() if hits[sources[0]] or streak else 7
            key = sum(2**n for n in sources) + 128 * record + 1024 * flat + 2048 * self.number
            yield value, self.chances[hash_pair(0, key) >> 52]

    def fit(self, stage):
        settings = self.config.fits[stage]
        tiled = settings[4] and self.region == INSIDE
        name = stage, self.region, (self.at[0] >> settings[4]) % 256 if tiled else 0
        if name not in self.channel.fits:
            self.channel.fits[name] = Fit(*settings)
        return self.channel.fits[name]

    def forecast(self):
        near, quantizer = self.near, self.channel.quantizer
        features = [self.under[a].position - self.under[b].position for a, b in self.features]
        features.append(self.channel.mean - near[0].position)
        largest = 0
        for feature in features:
            largest |= abs(feature)
        shift = max(largest.bit_length() - 28, 0)
        features = [feature >> shift for feature in features]
        fits = [self.fit(stage) for stage in range(len(self.config.fits))]

        def moved(start, fit, inputs):
            return min(
                max(start + scale(clamp(fit.apply(inputs), 2**52), shift - 22), 0), quantizer.end
            )

        centre = main = moved(near[0].position, fits[0], features)
        parts = [moved(main, fit, features) - main for fit in fits[1:-1]]
        parts = [clamp(part >> shift, 2**28) for part in parts + [sample.error for sample in near]]
        if len(fits) > 1:
            centre = moved(main, fits[-1], parts)
        origin = [centre, near[0].position, quantizer.position(self.channel.typical)][
            self.origin_kind
        ]
        return Record(
            quantizer=quantizer,
            main=main,
            centre=centre,
            origin=origin,
            cell=quantizer.cell(centre),
            fits=fits,
            features=features,
            parts=parts,
            shift=shift,
            largest=largest,
            previous=near[0].value,
            unit=self.channel.unit,
        )

    def forecast_scale(self, view, error_model):
        recent_error, near = self.channel.recent_error, self.near
        floor, sizes = (
            view.cell // 8 + recent_error // 32 + 1,
            [abs(sample.error) for sample in near],
        )
        six, wide = sum(sizes[:6]), sum(sizes)
        steps = sum(
            abs(near[a].position - near[b].position) for a, b in [(1, 0), (2, 0), (3, 1), (4, 1)]
        )
        base = log(wide // len(near) + floor)
        view.roughness = log(steps // 4 + floor) - base
        means = (
            sum(sizes[:2]) // 2 + wide // 64,
            six // 8 + six // 32,
            recent_error,
            error_model.mean_error,
        )
        dissent = log(abs(view.centre - view.main) + wide // 32 + floor) - log(wide // 16 + floor)
        scale_features = [256, *(log(mean + floor) - base for mean in means)]
        scale_features += [view.roughness - error_model.roughness // 256, self.surprise, dissent]
        view.scale_features = scale_features = [clamp(each, 1024) for each in scale_features]
        base += (2 * scale_features[2] + 3 * scale_features[3] + 2 * scale_features[4]) // 16
        guess = base + clamp(error_model.fit.apply(scale_features) >> 22, 2048)
        view.log_scale = min(max(guess, log(view.cell) - 1024, 0), 56 * 256)
        view.correction, view.scale = clamp(view.log_scale - base, 2048), power(view.log_scale)

    def choose_contexts(self, view, flat):
        spread, channel = view.log_scale - log(view.cell), 256 * self.number
        view.scale_class = (spread > 0) + (spread > 1024)
        steps = [sample.value - view.previous for sample in self.near]
        s = view.scale
        kinds = [
            (n.error > s) + (n.error > s // 4) + (n.error >= -(s // 4)) + (n.error >= -s)
            for n in self.near
        ]
        one = hash_pair(hash_pair(channel, 4), steps[1])
        three = hash_pair(hash_pair(one, steps[2]), steps[3])
        keys = [
            hash_pair(channel, min(spread, 1280) // 128 * 65536 + 16 * flat),
            hash_pair(channel + 1, (5 * kinds[0] + kinds[1]) * 65536),
            hash_pair(channel, 2),
            three,
            hash_pair(hash_pair(hash_pair(channel, 2), view.previous), self.near[1].value),
            hash_pair(hash_pair(three, steps[4]), steps[5]),
            one,
            hash_pair(
                hash_pair(channel, 5), divide(4 * (view.centre - self.near[0].position), view.cell)
            ),
        ]
        count = (
            8
            if self.origin_kind != FORECAST
            else 2
            if view.scale_class == 2
            else self.config.contexts
        )
        view.contexts = keys[:count]

    def forecast_value(self, candidates, flat):
        channel, view = self.channel, self.forecast()
        error_model = channel.error_models[self.region]
        trains = error_model.seen < 256 or error_model.seen % (self.config.skips + 1) == 0
        if self.config.densities:
            value, error = self.searched(
                view, error_model, list(self.chances_of(candidates, flat)), flat, trains
            )
        else:
            four, recent_error = (
                sum(abs(sample.error) for sample in self.near[:4]),
                3 * channel.recent_error,
            )
            view.scale = 1 + (
                four // 8 + four // 32 + recent_error // 8
                if self.sizes[1] > 1
                else four // 16 + recent_error // 4
            )
            value = by_bins(self.decoder, channel.cdfs, view)
            error = clamp(view.quantizer.position(value) - view.origin, 2**56)
            channel.recent_error += (abs(error) - channel.recent_error) // 16
        position = view.quantizer.position(value)
        if trains:
            self.train(view, position, abs(error))
        channel.mean += position - channel.mean >> min((len(self.past) + 16).bit_length(), 13)
        error_model.seen += 1
        return value, error

    def searched(self, view, error_model, chances, flat, trains):
        self.forecast_scale(view, error_model)
        self.choose_contexts(view, flat)
        view.candidates = [
            (candidate, log(c.share) - log(2**24 - c.share)) for candidate, c in chances
        ]
        value, log_mass = Search(self.mixer, self.config, view).run()
        for (candidate, odds), (_, chance) in zip(view.candidates, chances, strict=True):
            credit = max(squash(min(odds - log_mass, 2816)) if candidate == value else 0, 4096)
            chance.seen = min(chance.seen + 1, 250)
            chance.share += divide(credit - chance.share, chance.seen + 2)
        error = clamp(view.quantizer.position(value) - view.centre, 2**56)
        size, rate = abs(error), (error_model.seen + 1).bit_length()
        self.surprise = clamp(log(size + view.scale // 2 + 1) - view.log_scale - 128, 512)
        excess = power(min(log(size + view.scale // 16 + 1) - view.log_scale, 600) + 2048) - 272
        if trains:
            error_model.fit.train(view.scale_features, view.correction + excess * 23 // 16)
        size = min(size, 8 * view.scale)
        error_model.mean_error += size - error_model.mean_error >> min(rate, 12)
        error_model.roughness += 256 * view.roughness - error_model.roughness >> min(rate, 8)
        self.channel.recent_error += (size - self.channel.recent_error) // 16
        return value, error

    def train(self, view, position, size):
        rise, left = position - self.near[0].position, position - view.main
        noise = log(view.scale + size // 16 + view.cell // 4)
        whole, part = divmod(
            min(1792 - noise, 4864 - log(view.largest | abs(rise) | abs(left) | 1)), 256
        )
        gain, shift = POWERS[part] >> 10, min(20 - whole - view.shift, 60)
        sample = [feature * gain + 2 ** (shift - 1) >> shift for feature in view.features]
        rise, left = (scale(target, whole + 8) * gain + 2**27 >> 28 for target in (rise, left))
        view.fits[0].train(sample, rise)
        for fit in view.fits[1:-1]:
            fit.train(sample, left)
        if len(view.fits) > 1:
            view.fits[-1].train([clamp(part * gain >> shift, 2**20) for part in view.parts], left)
