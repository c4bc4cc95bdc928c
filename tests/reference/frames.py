"""Frames, as docs/format.md gives them. Even the checksums are worked out bit by bit."""

from hashlib import sha256

from tests.reference.conditional import digest
from tests.reference.containers import UNPACKED, Unpacker
from tests.reference.cuts import COPIED, IncompressibleFilter, read_cuts, with_copies
from tests.reference.fields import Fields
from tests.reference.models import build_model, read_spec
from tests.reference.range_decoder import Damaged, RangeDecoder, Unsupported
from tests.reference.symbols import read_description
from tests.reference.transforms import Transformed, read_chain

BYTES, SYMBOLS, PRIMED, TAGGED = 0x10, 0x11, 0x12, 0x20


def crc32(data):
    register = 0xFFFFFFFF
    for byte in data:
        register ^= byte
        for _ in range(8):
            register = register >> 1 ^ (0xEDB88320 if register & 1 else 0)
    return (register ^ 0xFFFFFFFF).to_bytes(4, "little")


def crc16(data):
    register = 0xFFFF
    for byte in data:
        register ^= byte << 8
        for _ in range(8):
            register = register << 1 ^ (0x11021 if register & 0x8000 else 0)
    return register.to_bytes(2, "little")


def require(condition, what):
    if not condition:
        raise Damaged(what)


def decompress(data, bases=()):
    """The bytes in joined frames, whose `bases` are these."""
    fields, content = Fields(data), []
    while not fields.position or any(data[fields.position :]):
        frame = Frame(fields, bases=bases)
        require(frame.description is None, "a frame of bytes")
        content += frame.content
    return bytes(content)


def decode(data, given=()):
    """The outline of the symbols in one frame. `given` has the side sequences, each joined."""
    frame = Frame(fields := Fields(data), given)
    require(fields.ended() and frame.description, "one frame of symbols")
    return frame.description.outline(frame.content)


def read_tags(descriptor, body):
    """A coding of either version, as the fields of version 2."""
    if descriptor != TAGGED:
        return {BYTES: {1: body}, SYMBOLS: {1: body, 3: b""}, PRIMED: {2: body}}[descriptor]
    fields, tags = Fields(body), {}
    while not fields.ended():
        tag = fields.number()
        require(tag > max(tags, default=0), "ascending tags")
        tags[tag] = fields.counted()
    return tags


def read_distant_copies(plan):
    fields = Fields(plan[3:])
    stored, copies, whole = fields.byte(), read_cuts(fields.counted()), fields.take(4)
    require(crc32(fields.since(0)) == fields.take(4), "the list of copies")
    return copies, stored, whole, fields.data[fields.position :]


class Frame:
    def __init__(self, fields, given=(), bases=()):
        self.given, self.bases = given, bases
        self.fields, self.start = fields, fields.position
        self.content, self.checksums, self.plan, self.literal = [], b"", b"", {}
        self.read_header()
        self.model, self.has_block, self.mask = None, False, 0
        ended = False
        while not ended:
            ended = self.read_mark() if 1 <= fields.peek() <= 7 else self.read_block()

    def check(self, start, checksum, size):
        covered = self.fields.since(start)
        require(checksum(covered) == self.fields.take(size), "the checksum of a record")

    def read_header(self):
        fields = self.fields
        require(fields.take(3) == b"\xa7\x47\x43", "the magic")
        descriptor = fields.byte()
        if descriptor not in (BYTES, SYMBOLS, PRIMED, TAGGED):
            raise Unsupported("descriptor")
        body = fields.take(4) if descriptor == PRIMED else fields.counted()
        self.coding = fields.since(self.start + 3)
        tags = read_tags(descriptor, body)
        if 3 in tags:
            size, checksum = fields.number(), fields.take(4)
        self.check(self.start, crc16, 2)
        if 2 in tags or tags.keys() - {1, 3, 4, 5, 7, 8, 9}:
            raise Unsupported("a trained model, or an unknown field")
        require(descriptor != TAGGED or max(tags) > 3, "a field that needs version 2")
        require(tags.get(7) == (digest(self.given) if self.given else None), "the side sequences")
        self.spec, self.long = read_spec(tags[1]), 8 in tags
        self.read_bases(Fields(tags.get(9, b"")))
        self.chain = read_chain(tags.get(4, b""))
        self.longest = Fields(tags[5]).number() if 5 in tags else 2**20
        require(5 not in tags or 2**20 < self.longest <= 2**26, "the longest block")
        self.description, self.alphabet_size = None, 256
        if 3 in tags:
            packed = fields.take(size)
            require(crc32(packed) == checksum, "the checksum of the description")
            self.description = read_description(packed, decompress)
            self.alphabet_size = max(len(self.description.alphabet), 1)

    def read_bases(self, fields):
        by_name = {(len(base), sha256(base).digest()[:16]): base for base in self.bases}
        before = b""
        while not fields.ended():
            before += by_name[fields.number(), fields.take(16)]
            fields.counted()
        self.literal.update(enumerate(before, -len(before)))

    def read_block(self):
        """Returns whether the frame has ended."""
        fields, start, offset = self.fields, self.fields.position, len(self.content)
        length, flags = divmod(fields.number(), 8)
        stored, planned, sole = flags & 1, flags & 2, flags & 4
        size = length if stored else fields.number()
        lean = sole and offset and not stored
        self.plan = plan = fields.counted() if planned else self.plan if lean else b""
        checksum = fields.take(4)
        if lean:
            sole = False
        else:
            self.check(start, crc16, 2)
        require(1 <= length <= self.longest and not (sole and offset), "a block's length and place")
        if self.description:
            require(not stored and size <= 192 * length + 65536, "the size of the payload")
        else:
            require(size <= length, "the size of the payload")
        payload, self.mask = bytes(byte ^ self.mask for byte in fields.take(size)), 0
        copies = {}
        if self.long and plan.startswith(COPIED):
            copies, stored, whole, plan = read_distant_copies(plan)
        whole_words = size - size % 4 * bool(lean)
        padded = payload[:whole_words] + bytes(-size % 4 * bool(lean)) + payload[whole_words:]
        symbols = self.run_model(padded, length - len(copies), plan, stored)
        width = 4 if self.alphabet_size > 256 else 1
        content = b"".join(symbol.to_bytes(width, "little") for symbol in symbols)
        words = b"" if stored else payload
        require(crc32(offset.to_bytes(8, "little") + words + content) == checksum, "the content")
        if self.long:
            symbols = with_copies(symbols, copies, self.literal, offset)
            require(not copies or crc32(symbols) == whole, "the copies")
        self.content += symbols
        self.checksums += checksum
        return sole

    def run_model(self, payload, length, plan, stored):
        self.has_block = True
        if stored and plan.startswith(UNPACKED):
            self.model = None
            return list(payload)
        if not self.model:
            values = self.description.alphabet if self.description else None
            model = build_model(*self.spec, self.alphabet_size, values)
            if self.spec[0] == 13 and self.given:
                model.give(self.given, self.description.breaks())
            model = Transformed(model, self.chain) if self.chain else model
            self.model = model if self.description else Unpacker(IncompressibleFilter(model))
        if not self.description:
            return self.model.run(payload, length, plan, stored)
        breaks = self.description.breaks()
        inside = [at - len(self.content) for at in breaks if 0 <= at - len(self.content) < length]
        return self.model.decode_block(RangeDecoder(payload), length, plan, inside)

    def read_mark(self):
        """Returns whether the frame has ended."""
        fields, start = self.fields, self.fields.position
        kind = fields.byte()
        require(fields.take(3) == b"\xa7\x47\x4d", "the magic of a mark")
        body = Fields(fields.counted())
        self.check(start, crc32, 4)
        require(not self.mask, "a block after a mask")
        if kind == 4:
            self.mask = body.byte()
            require(self.mask and body.ended(), "a mask")
        if kind == 5:
            body.byte()
            fields.take(body.number())
        if kind in (3, 4, 5, 7):
            return False
        if kind > 2:
            raise Unsupported("kind of mark")
        require(body.number() == len(self.content), "the offset")
        require(body.number() == start - self.start, "the position")
        require(body.take(len(self.coding)) == self.coding, "the coding")
        if kind == 1:
            require(self.has_block and not self.description, "a segment before the mark")
        else:
            require(self.has_block or not self.content, "a segment before the mark")
            require(body.take(4) == crc32(self.checksums), "the checksum of the frame")
        require(body.ended(), "the end of the mark")
        self.model, self.has_block, self.plan = None, False, b""
        return kind == 2
