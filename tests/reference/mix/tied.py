"""The mixer of `tied` context sets, whose weights are the same at every node."""

import zlib

from tests.reference.mix.config import KINDS, ROOTS, U64, is_late, values_of
from tests.reference.mix.mixer import Mixer, clamp, scale, squash, total

EVERY_NODE = None


def spread_of(item, features, salt, places):
    """One of all but the last 33 `places`, and a check."""
    key = (zlib.crc32(item.encode()) * 2**20 + salt) * ROOTS[3]
    key += sum(value * root for value, root in zip(values_of(item, features), ROOTS, strict=False))
    spread = (key % U64 >> 32) * (places - 33)
    return spread >> 32, spread >> 24 & 255 or 1


def weight_place(row, index):
    return ("row", row + 1 + index // 16), index % 16


class TiedMixer(Mixer):
    MATCH_VALUE = 8192

    def begin_byte(self, config, binarisation, features):
        return features.copy()

    def lines(self, first_features, binarisation, group):
        for context in self.config.contexts:
            line, check = spread_of(
                context, first_features, binarisation.salt, self.memory.slot_lines
            )
            yield line + group, check

    def chosen_rows(self, first_features, binarisation, features, prefix):
        self.inputs = self.from_slots + self.from_matches
        self.nodewise = [
            (values, ("node weight", self.config.weight_set, index, binarisation.groups[prefix]))
            for index, (values, _, _) in enumerate(self.inputs if self.config.is_high_level else [])
        ]
        size = 2 if len(self.inputs) <= 16 else 4
        salt = binarisation.salt + (KINDS.index(self.config.kind) << 40)
        rows = []
        for selector in self.config.selectors:
            seen = features if is_late(selector) else first_features
            place, _ = spread_of(selector, seen, salt, self.memory.shared_vectors // size)
            rows.append(size * (place + binarisation.groups[prefix]))
        return rows

    def predict(self, node):
        def match_state(index):
            values, gain, bias = self.inputs[index]
            in_rows = [self.number(*weight_place(row, index)) for row in self.rows]
            weight = total([self.number(gain, EVERY_NODE), *in_rows])
            return clamp(scale(values[node], weight) + self.number(bias, node))

        contexts = len(self.from_slots)
        terms = [self.number(("row", row), node) for row in self.rows]
        terms += map(match_state, [*range(contexts, len(self.inputs)), *range(contexts)])
        terms += [scale(values[node], self.number(name, node)) for values, name in self.nodewise]
        return squash(total(terms))

    def train(self, misses):
        weight_rate, bias_rate = self.rates()
        errors = {
            node: scale(residual, min(weight_rate, 11000)) for node, residual in misses.items()
        }
        dither = self.rng >> 39 & 255
        gradients = []
        for values, gain, bias in self.inputs:
            gradients.append(sum(scale(values[node], error) for node, error in errors.items()))
            self.add_to(gain, EVERY_NODE, gradients[-1] + (dither >> 3) >> 5)
            for node, residual in misses.items():
                self.add_to(bias, node, clamp(scale(residual, bias_rate) + dither) >> 8)
        for values, name in self.nodewise:
            for node, error in errors.items():
                self.add_to(name, node, scale(values[node], error) + (dither >> 3) >> 5)
        rises_allowed = next(n for n in range(15) if n == 14 or self.rng >> 20 + n & 1)
        for row in self.rows:
            stamp = self.number(("row", row), 0)
            self.add_to(("row", row), 0, stamp <= rises_allowed)
            visits = 2 ** (stamp % 16)
            rate_scale = 256 + 768 * 1024 // (1024 + visits)
            rate = min(32000, (bias_rate * rate_scale >> 10) + 112_000 // (8 + visits))
            for node, residual in misses.items():
                self.add_to(("row", row), node, scale(residual, rate) + (dither >> 2) >> 6)
            for index, gradient in enumerate(gradients):
                change = scale(gradient, 16 * rate_scale) + (dither >> 5) >> 3
                self.add_to(*weight_place(row, index), change)

    def note_width(self, features, width):
        error_level = sum(width >> 20 < edge for edge in (1, 6, 15))
        features["surprises"] = (4 * features["surprises"] + error_level) % U64
