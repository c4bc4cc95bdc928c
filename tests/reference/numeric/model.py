"""Plans, margins and mappings."""

import math
from itertools import pairwise, product

from tests.reference.fields import Fields
from tests.reference.numeric.arithmetic import WORD, Quantizer
from tests.reference.numeric.lattices import BINARY, SIGNIFICANT, Lattice, bits_of, single
from tests.reference.numeric.series import Series, read_bits
from tests.reference.range_decoder import Damaged


def read_number(decoder):
    if (length := read_bits(decoder, 7)) > 64:
        raise Damaged("a number is too long")
    return length and 2 ** (length - 1) + read_bits(decoder, length - 1)


def read_signed(decoder):
    folded = read_number(decoder)
    return -(folded + 1) // 2 if folded % 2 else folded // 2


def read_range(decoder):
    return read_signed(decoder), 1 + read_number(decoder), read_number(decoder)


def read_list(decoder, count, level):
    if not count:
        return []
    low, step, top = read_range(decoder)
    if not top:
        return [low] * count
    series = Series(decoder, count, [Quantizer.even(top)], level, read_bits(decoder, 2))
    series.decode()
    return [low + step * sample.value for sample in series.past]


class Mapping:
    def __init__(self, fields, kind, size):
        flags = fields.byte()
        self.lattice = Lattice(kind, size, flags % 8, flags % 8 and fields.byte(), flags & 8)
        self.tabled, self.table = flags & 16, []
        fields.take(2 * size if flags & 64 else 0)  # Only the encoder needs the bounds.
        self.grid = (fields.real(), fields.real(), fields.byte()) if flags & 128 else None
        self.floats = flags % 8 in (BINARY, SIGNIFICANT) and not flags & (32 | 128)

    def read_quantizer(self, decoder, level):
        low, step, top = self.low, self.step, _ = read_range(decoder)
        self.slope = read_signed(decoder)
        quantizer = self.lattice.quantizer(low, low + top) if self.floats else Quantizer.even(top)
        if not self.tabled:
            return quantizer
        self.table = read_list(decoder, read_number(decoder), level)
        positions = [quantizer.position((key - low) // step) for key in self.table]
        return Quantizer.table(positions) if positions else Quantizer.even(0)

    def read_elements(self, decoder, level, values, places):
        keys = [
            self.table[value] if self.table else self.low + self.step * value for value in values
        ]
        if self.grid:
            step, offset, form = self.grid
            points, exact = keys if form & 2 else sorted(set(keys)), []
            for point, correction in zip(
                points, read_list(decoder, len(points), level), strict=True
            ):
                real = float(point) * step + offset
                bits = bits_of(single(real) if form & 1 else real, self.lattice.size)
                exact.append(self.lattice.key(bits) + correction)
            keys = exact if form & 2 else [exact[points.index(key)] for key in keys]
        sloped = (key + self.slope * place for key, place in zip(keys, places, strict=True))
        return [self.lattice.bits((key + 2**63) % WORD - 2**63) for key in sloped]


class Plan:
    def __init__(self, packed, length):
        fields = Fields(packed)
        first, second = fields.byte(), fields.byte()
        self.kind, self.size = " iuf"[first % 4], first // 4 % 8 + 1
        self.order, self.origin_kind = "big" if first & 32 else "little", second % 4
        self.sizes = [fields.number() for _ in range(second // 4 % 4)]
        self.channels, self.start = (fields.number(), fields.number()) if second & 64 else (1, 0)
        head, self.tail = (fields.number(), fields.number()) if first & 64 else (0, 0)
        (self.head, self.npy), self.transposed = divmod(head, 4), second & 32
        rank = fields.number() if self.transposed or self.npy else 0
        self.dimensions = tuple(fields.number() for _ in range(rank))
        self.mappings = [
            Mapping(fields, self.kind, self.size)
            for _ in range(self.channels if second & 16 else 1)
        ]
        self.other = packed[fields.position :]
        self.count, odd = divmod(length - self.head - self.tail, self.size)
        if odd or self.count < 1:
            raise Damaged("the plan does not fit its block")
        self.stored_head = 0 if self.npy else self.head

    def npy_header(self):
        if not self.npy:
            return b""
        mark = "|" if self.size == 1 else "<>"[self.order == "big"]
        shape = self.dimensions[:: -1 if self.npy == 2 else 1]
        text = f"'descr': '{mark}{self.kind}{self.size}', 'fortran_order': {self.npy == 2}, "
        text += f"'shape': {shape}, "
        line = ("{" + text + "}").ljust(self.head - 11).encode() + b"\n"
        return b"\x93NUMPY\1\0" + len(line).to_bytes(2, "little") + line


def symbol_quantizer(values, size):
    numbers = values and all(isinstance(v, int | float) and abs(v) < 1e300 for v in values)
    if not numbers or size < 2 or not all(a < b for a, b in pairwise(values)):
        return Quantizer.even(size - 1)
    if not all(isinstance(value, int) for value in values):
        bits = math.frexp(max(-values[0], values[-1]))[1]
        return Quantizer.table([int(math.ldexp(value, 50 - bits)) for value in values])
    if (span := values[-1] - values[0]) == size - 1:
        return Quantizer.even(size - 1)
    return Quantizer.table([(value - values[0]) * 2**40 >> span.bit_length() for value in values])


class Numeric:
    def __init__(self, settings, alphabet_size):
        self.settings, self.level, self.size = settings, settings["level"], alphabet_size
        self.mix = None

    def other(self):
        from tests.reference.models import build_model

        self.mix = self.mix or build_model(1, self.settings | {"level": min(self.level, 9)}, 256)
        return self.mix

    def learn_block(self, symbols, packed):
        if not packed or not packed[0]:
            return self.other().learn_block(symbols, packed[1:])
        plan = Plan(packed, len(symbols))
        margins = symbols[: plan.stored_head] + symbols[len(symbols) - plan.tail :]
        return self.other().learn_block(margins, plan.other) if len(margins) > 256 else None

    def decode_block(self, decoder, count, packed, breaks=()):
        if self.settings["values"] is not None:
            quantizer = symbol_quantizer(self.settings["values"], self.size)
            series = Series(decoder, count, [quantizer], self.level, packed[0] if packed else 0)
            return series.decode(set(breaks))
        if not packed or not packed[0]:
            return self.other().decode_block(decoder, count, packed[1:], breaks)
        plan = Plan(packed, count)
        if (length := plan.stored_head + plan.tail) > 256:
            margins = bytes(self.other().decode_block(decoder, length, plan.other, ()))
        else:
            margins = read_bits(decoder, 8 * length).to_bytes(length)
        body = b"".join(
            bits.to_bytes(plan.size, plan.order) for bits in self.elements(decoder, plan)
        )
        head, tail = margins[: plan.stored_head], margins[plan.stored_head :]
        return list(plan.npy_header() + head + body + tail)

    def elements(self, decoder, plan):
        quantizers = [mapping.read_quantizer(decoder, self.level) for mapping in plan.mappings]
        quantizers *= plan.channels // len(quantizers)
        series = Series(
            decoder, plan.count, quantizers, self.level, plan.origin_kind, plan.sizes, plan.start
        )
        values, found = series.decode(), {}
        for number, mapping in enumerate(plan.mappings):
            own = [n for n in range(plan.count) if (plan.start + n) % len(plan.mappings) == number]
            own = [n for n in own if values[n] is not None]
            found |= zip(
                own,
                mapping.read_elements(
                    decoder,
                    self.level,
                    [values[n] for n in own],
                    [n // len(plan.mappings) for n in own],
                ),
                strict=True,
            )
        absent = [n for n in range(plan.count) if n not in found]
        found |= zip(absent, read_list(decoder, len(absent), self.level), strict=True)
        order = list(range(plan.count))
        if plan.transposed:
            coded = {
                at[::-1]: n for n, at in enumerate(product(*map(range, plan.dimensions[::-1])))
            }
            order = [coded[at] for at in product(*map(range, plan.dimensions))]
        return [found[n] % 256**plan.size for n in order]
