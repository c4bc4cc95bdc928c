"""Blocks that were taken apart, as docs/format/containers.md gives them."""

from collections import defaultdict
from itertools import pairwise
from zlib import crc32

from tests.reference.cuts import read_cuts
from tests.reference.deflate import Deflate
from tests.reference.fields import Fields
from tests.reference.models import build_model
from tests.reference.range_decoder import Damaged, RangeDecoder, Unsupported

UNPACKED = b"\xff\xff\x7d"


def sized(fields):
    return fields.take(fields.number())


def join_chunks(packed, content):
    fields, numbers = Fields(packed), []
    while not fields.ended():
        numbers.append(fields.number())
    joined, checksum = b"", crc32(b"IDAT") ^ (numbers[0] if numbers else 0)
    for length, following in pairwise(numbers[1:]):
        chunk, content = content[:length], content[length:]
        joined += chunk + crc32(chunk, checksum).to_bytes(4) + following.to_bytes(4) + b"IDAT"
        checksum = crc32(b"IDAT")
    return joined + content


def join_rows(fields, content):
    step, width, rows = fields[0], len(content) // len(fields), []
    for row, kind in enumerate(fields[1:], 1):
        rows.append(kind)
        for at in range(row * width, (row + 1) * width):
            inside = at % width >= step
            left, above = content[at - step] * inside, content[at - width]
            corner = content[at - width - step] * inside
            paeth = min(left, above, corner, key=lambda each: abs(left + above - corner - each))
            rows.append((content[at] - [0, left, above, (left + above) // 2, paeth][kind]) % 256)
    return bytes(rows)


def join_shuffle(fields, content):
    return bytes(content[at] for at in sorted(range(len(content)), key=lambda at: at % fields[0]))


def join_fastq(packed, content):
    fields, lines = Fields(packed), iter(content.split(b"\n"))
    flags, count = fields.byte(), fields.number()
    names = [next(lines) for _ in range(count)]
    separators = [b"+" + name[1:] if flags & 1 else next(lines) for name in names]
    bases = [next(lines) for _ in names]
    joined = Fields(next(lines)) if flags & 2 else None
    qualities = [joined.take(len(line)) if joined else next(lines) for line in bases]
    records = zip(names, bases, separators, qualities, strict=True)
    return b"".join(line + b"\n" for record in records for line in record)


def join_palette(fields, content):
    colours = [fields[at : at + fields[0]] for at in range(1, len(fields), fields[0])]
    width = 1 + (len(colours) > 256)
    starts = range(0, len(content) - width + 1, width)
    return b"".join(colours[int.from_bytes(content[at : at + width], "little")] for at in starts)


JOINS = {3: join_chunks, 4: join_rows, 5: join_shuffle, 6: join_fastq, 7: join_palette}


class Unpacker:
    """Around the filter of one segment."""

    def __init__(self, model):
        self.model, self.deflates = model, defaultdict(Deflate)

    def run(self, payload, length, plan, stored):
        if not plan.startswith(UNPACKED):
            return self.model.run(payload, length, plan, stored)
        fields, plain, numbers = Fields(payload), [], []
        total = fields.number()
        if total > min(4096 * length, 2**27):
            raise Damaged("the block unpacks to too much")
        while len(plain) + len(numbers) < total:
            level, count, plan, words = (
                fields.number(),
                fields.number(),
                sized(fields),
                sized(fields),
            )
            if level:
                numeric = build_model(10, {"level": level, "memory": 2**20}, 256)
                numbers += numeric.decode_block(RangeDecoder(words), count, plan)
            else:
                plain += self.model.run(words, count, plan, False)
        self.plain, self.numbers = Fields(bytes(plain)), Fields(bytes(numbers))
        holes, self.layout = read_cuts(sized(self.plain)), Fields(sized(self.plain))
        block = [byte for index, byte in enumerate(self.sequence(0)) if index not in holes]
        if len(block) != length or not all(map(Fields.ended, (fields, self.plain, self.numbers))):
            raise Damaged("the parts do not add up to the block")
        return block

    def sequence(self, depth):
        joined = self.plain.take(self.layout.number())
        while kind := self.layout.number():
            if kind > 7:
                raise Unsupported("kind of part")
            if depth == 8:
                raise Damaged("the parts lie too deep")
            if kind == 2:
                joined += self.numbers.take(self.layout.number())
            else:
                join = JOINS.get(kind, self.deflates[depth].join)
                joined += join(sized(self.layout), self.sequence(depth + 1))
            joined += self.plain.take(self.layout.number())
        return joined
