"""Configurations, plans and binarisations."""

import json
import zlib
from pathlib import Path

from tests.reference.range_decoder import Damaged, Unsupported

DATA = json.loads((Path(__file__).parents[3] / "docs/format/mix.json").read_text())
KINDS = list(DATA["editions"][0])
RATES = (
    "weight_rate",
    "bias_rate",
    "boost",
    "half_life",
    "first_weight",
    "overshoot",
    "rate_table",
)
ROOTS = [0x6A09E667F3BCC909, 0xBB67AE8584CAA73B, 0x3C6EF372FE94F82B, 0xA54FF53A5F1D36F1]
U64 = 2**64


def values_of(context, features):
    terms = [DATA["terms"][name] for name in [*context.split("+"), "o0", "o0"][:3]]
    return [features[feature] & int(mask, 16) for feature, mask in terms]


def hash_of(context, features):
    first, second, third = values_of(context, features)
    total = (zlib.crc32(context.encode()) * 2**20 + first * ROOTS[0]) % U64
    total = ((total ^ total >> 32) + second * ROOTS[1] + third * ROOTS[2]) % U64
    return total ^ total >> 32


def features_of(context):
    return {DATA["terms"][name][0] for name in context.split("+")}


def is_late(selector):
    return bool(features_of(selector) & {"found", "matches"})


class Config:
    def __init__(self, level, number):
        self.edition, self.separate, self.kind = number // 64, number & 32, KINDS[number % 32]
        self.weight_set = self.edition, self.kind
        context_set = DATA["defaults"] | DATA["editions"][self.edition][self.kind]
        self.is_high_level = level >= 8
        if self.is_high_level:
            context_set |= dict(zip(RATES, context_set["high_level_rates"], strict=False))
        if self.separate:
            context_set |= {"stationary": True, "rate_table": max(context_set["rate_table"], 3)}
        items = " ".join(context_set["levels"][:level]).split()
        self.contexts = [item for item in items if item[0] not in "@="]
        self.selectors = [item[1:] for item in items if item[0] == "@"]
        self.tied = context_set["tied"]
        if self.tied:
            self.contexts.sort(key=lambda context: context.count("+") == 2)
            self.selectors.sort(key=is_late)
        self.shifts = [int(item[1:]) for item in items if item[0] == "="]
        self.stationary, self.zero_as = context_set["stationary"], context_set["zero_as"]
        self.overshoot, self.bypass_length = context_set["overshoot"], context_set["bypass_length"]
        self.bypass_limit = (
            2**30
            * context_set["bypass_factor"]
            // DATA["bypass_odds"][level - 1]
            * context_set["bypass"]
        )
        self.linear = self.is_high_level and not self.tied
        skip_bits = context_set["skip_bits"] + DATA["skip_bits_offsets"][level - 1]
        self.slot_update_limit = 2**24 - (2 ** (24 - skip_bits) if context_set["skip_bits"] else 0)
        features = set().union(*map(features_of, self.contexts + self.selectors))
        self.scanners = {name for each in features for name in DATA["scanners"][each]}
        if self.separate:
            self.scanners -= {"followers", "records"}
        inputs = len(self.contexts) + len(self.shifts)
        self.first_weight = context_set["first_weight"] // (len(self.contexts) + 1)
        weights = inputs + inputs * len(self.selectors) // (2 if self.tied else 1)
        self.weight_rate = (
            context_set["weight_rate"] * (48 if self.is_high_level else 64) // (40 + weights)
        )
        self.bias_rate = context_set["bias_rate"] * 100 // (36 + inputs**2)
        self.boost, self.half_life = context_set["boost"], context_set["half_life"]
        self.rates = DATA["rate_table"][context_set["rate_table"]]["rates"]
        self.odds = DATA["rate_table"][context_set["rate_table"]]["odds"]


class Binarisation:
    def __init__(self, listed=b"", direct=0):
        if len(set(listed)) < len(listed) or direct > min(15, len(listed)):
            raise Damaged("impossible binarisation")
        if len(listed) > direct + 16 * (15 - direct):
            raise Damaged("the binarisation lists too many bytes")
        packed = bytes([len(listed)] if len(listed) < 128 else [len(listed), 1])
        self.salt = zlib.crc32(packed + listed + bytes([direct] if listed else [])) << 24
        escape = (15,) if listed else ()
        self.groups = {(): 0, escape: 16 if listed else 0}
        self.groups |= {(*escape, high): 17 + high for high in range(16)}
        self.nibbles = {byte: (*escape, byte >> 4, byte & 15) for byte in range(256)}
        self.bytes = {nibbles: byte for byte, nibbles in self.nibbles.items()}
        for rank, byte in enumerate(listed):
            group, leaf = divmod(rank - direct, 16)
            self.nibbles[byte] = (rank,) if rank < direct else (direct + group, leaf)
            self.bytes[self.nibbles[byte]] = byte
            if rank >= direct:
                self.groups[(direct + group,)] = 1 + group

    def child_byte(self, nibble):
        """The byte of a first nibble; or if more must follow, minus their group, modulo 256."""
        return (
            -self.groups[(nibble,)] % 256
            if (nibble,) in self.groups
            else self.bytes.get((nibble,), 0)
        )


def read_plan(plan, count):
    """Each run's length, configuration number, parameter, binarisation, slice and streams."""
    stream = iter(plan)

    def byte():
        if (value := next(stream, None)) is None:
            raise Damaged("the plan ends early")
        return value

    def number():
        low = byte()
        return low if low < 128 else low - 128 + 128 * number()

    binarisation, head = Binarisation(), 0
    while not head & 1:
        head = number()
        edition, kind = head >> 10, (head >> 4) % 32
        context_sets = DATA["editions"][edition] if edition < len(DATA["editions"]) else {}
        if kind >= len(KINDS) or KINDS[kind] not in context_sets:
            raise Unsupported("unknown config")
        length = count if head & 1 else number()
        parameter = number() if head & 2 else 0
        if head & 4:
            listed = bytes([byte() for _ in range(number())])
            binarisation = Binarisation(listed, byte() if listed else 0)
        slice_length = number() if head & 8 else 0
        streams = byte() if head & 8 and edition else 2
        if length > count or parameter >= 2**16 or slice_length > length or not 2 <= streams <= 4:
            raise Damaged("a run is out of range")
        count -= length
        yield length, head >> 4, parameter, binarisation, slice_length, streams
    if list(stream):
        raise Damaged("the plan has bytes left over")
