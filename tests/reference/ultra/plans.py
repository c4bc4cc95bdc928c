"""Context sets, plans and trees."""

import json
import string
import zlib
from functools import cache
from pathlib import Path

from tests.reference.fields import Fields
from tests.reference.range_decoder import Damaged, Unsupported

DATA = json.loads((Path(__file__).parents[3] / "docs/format/ultra.json").read_text())
KINDS = list(DATA["context_sets"])
NO_LENGTHS = (b"",) * 8
CLASSES = {
    "small": string.ascii_lowercase, "capital": string.ascii_uppercase, "digit": string.digits,
    "blank": " \t", "newline": "\n", "stop": ".!?\u3002", "pause": ",;\uff0c", "quote": "\"'",
    "opener": "([{<", "closer": ")]}>", "binder": ":=", "dash": "-_",
    "control": "".join(map(chr, range(32))), "sign": "".join(map(chr, range(0xC0))),
    "wide sign": "".join(map(chr, [*range(0x2000, 0x3040), *range(0xFF00, 0xFF20)])),
}  # fmt: skip
NUMBERS = {name: number for number, name in enumerate(CLASSES, 1)}


@cache
def class_of(character):
    for name, members in CLASSES.items():
        if character < 0x10000 and chr(character) in members:
            return name
    capitals = (range(0xC0, 0xDF), range(0x391, 0x3AA), range(0x410, 0x430))
    return "capital" if any(character in each for each in capitals) else "small"


def group_of(byte):
    if byte >= 128:
        return byte >= 0xC0
    return "space" if byte in b"\t\r\n " else (class_of(byte), chr(byte).lower() in "aeiouy")


def read_plan(plan, count):
    fields, runs, code_lengths, last = Fields(plan), [], NO_LENGTHS, False
    while not last:
        kind, flags = divmod(fields.number(), 8)
        if kind >= len(KINDS):
            raise Unsupported("kind")
        last = flags & 1
        length = count if last else fields.number()
        parameter = fields.number() if flags & 2 else 0
        if flags & 4:
            used = fields.byte()
            code_lengths = tuple(fields.counted() if used & 2**bits else b"" for bits in range(8))
        runs.append((length, KINDS[kind], parameter, code_lengths))
        if not 0 < length <= count or parameter >= 2**16 or len(runs) > 1024:
            raise Damaged("a run is out of range")
        if len(b"".join(code_lengths)) > 256:
            raise Damaged("too many listed bytes")
        count -= length
    if not fields.ended():
        raise Damaged("the plan has bytes left over")
    return runs


class Tree:
    """`splits[low, high]` is the node that parts those ranks."""

    def __init__(self, size, is_text, code_lengths):
        printed = DATA["text_order"].encode()
        unprinted = [byte for byte in range(128) if byte not in printed]
        self.order = [*unprinted, *printed, *range(128, 256)] if is_text else list(range(256))
        weights = {byte: 4 if is_text and 32 <= byte < 127 else 1 for byte in self.order}
        weights |= {byte: 2 ** (12 - bits) for bits in range(8) for byte in code_lengths[bits]}
        self.weights = [weights[byte] for byte in self.order]
        self.groups = [group_of(byte) for byte in self.order]
        self.size, self.is_text, self.splits, self.children = size, is_text, {}, [0] * 512
        self.salt = zlib.crc32(bytes([self.grow(0, size), is_text, *self.children]))

    def grow(self, low, high):
        def cost(node):
            left, right = sum(self.weights[low:node]), sum(self.weights[node:high])
            alike = not self.is_text or self.groups[node - 1] == self.groups[node]
            return 5 * abs(left - right) + alike * (left + right)

        if high - low == 1:
            return 0
        node = self.splits[low, high] = min(range(low + 1, high), key=cost)
        self.children[2 * node] = self.grow(low, node)
        self.children[2 * node + 1] = self.grow(node, high)
        return node

    def path(self, rank):
        """The nodes on the way to `rank`."""
        low, high = 0, self.size
        while node := self.splits.get((low, high)):
            yield node
            low, high = (node, high) if rank >= node else (low, node)


tree_for = cache(Tree)
