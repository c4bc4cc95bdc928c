"""The transforms of docs/format/transforms.md, around a plain model."""

from tests.reference.bwt import BWT
from tests.reference.fields import Fields
from tests.reference.mix.model import with_calls
from tests.reference.range_decoder import Damaged, Unsupported


class Calls:
    def __init__(self, properties):
        if properties:
            raise Damaged("x86 has no properties")

    def forward(self, data, position):
        return bytes(with_calls(list(data), position, absolute=True))

    def inverse(self, data, position):
        return bytes(with_calls(list(data), position, absolute=False))


class CharacterRemap:
    def __init__(self, properties):
        fields = Fields(properties)
        codes = fields.counted()
        self.codes = dict(zip(properties[fields.position :].decode(), codes, strict=True))

    def spell(self, char):
        if char in self.codes:
            return bytes([self.codes[char]])
        if ord(char) < 0x80 and ord(char) in self.codes.values():
            return bytes([0xC0 + ord(char) // 64, 0x80 + ord(char) % 64])
        return char.encode("utf-8", "surrogatepass")

    def forward(self, data, position):
        return b"".join(map(self.spell, data.decode("utf-8", "surrogateescape")))

    def inverse(self, data, position):
        special = [*self.codes, *map(chr, range(0x80)), *map(chr, range(0xDC80, 0xDD00))]
        meanings = {self.spell(char): char.encode("utf-8", "surrogateescape") for char in special}
        restored = b""
        while data:
            size = 1 + (data[0] >= 0xC0) + (data[0] >= 0xE0) + (data[0] >= 0xF0)
            restored += meanings.get(data[:size], data[:size])
            data = data[size:]
        return restored


class Repeats:
    def __init__(self, properties):
        if properties:
            raise Damaged("repeats has no properties")

    def inverse(self, data, position):
        fields, text, seen = Fields(data), bytearray(), {}
        while not fields.ended():
            earlier = 0
            if len(text) >= 8:
                slot = int.from_bytes(text[-8:], "little") * 0x9E3779B97F4A7C15 % 2**64 >> 47
                earlier, seen[slot] = seen.get(slot, 0), len(text)
            byte = fields.byte()
            if byte == 0xF7 and (number := fields.number()):
                for at in range(earlier, earlier + number + 47):
                    text.append(text[at])
            else:
                text.append(byte)
        return bytes(text)


class Words:
    def __init__(self, properties):
        if properties:
            raise Damaged("words has no properties")

    def inverse(self, data, position):
        fields, text = Fields(data), b""
        if not (free := fields.counted()):
            return data[1:]
        singles = fields.number()
        words = fields.take(fields.number()).split(free[:1])
        leads = free[1 + singles :]
        while not fields.ended():
            if capital := fields.peek() == free[0]:
                fields.take(2)
            if (byte := fields.byte()) in leads:
                word = words[singles + leads.index(byte) * len(free) + free.index(fields.byte())]
            else:
                word = words[free.index(byte) - 1] if byte in free else bytes([byte])
            text += bytes([word[0] ^ 32 * capital]) + word[1:]
        return text


TRANSFORMS = {1: Calls, 2: CharacterRemap, 3: Repeats, 4: Words}


def read_chain(packed):
    fields, chain = Fields(packed), []
    while not fields.ended():
        number, properties = fields.number(), fields.counted()
        if number not in TRANSFORMS:
            raise Unsupported("transform")
        chain.append(TRANSFORMS[number](properties))
    return chain


class Transformed:
    def __init__(self, model, chain):
        self.model, self.chain, self.position = model, chain, 0

    def read_plan(self, plan, length):
        fields = Fields(plan or b"\0")
        bits = fields.number()
        applied = [link for index, link in enumerate(self.chain) if bits >> index & 1]
        lengths = [length, *(fields.number() for _ in applied)]
        return applied, lengths[-1], fields.data[fields.position :]

    def learn_block(self, symbols, plan):
        applied, _, plan = self.read_plan(plan, len(symbols))
        data = bytes(symbols)
        for link in [] if isinstance(self.model, BWT) else applied:
            data = link.forward(data, self.position)
        self.model.learn_block(list(data), plan)
        self.position += len(symbols)

    def decode_block(self, decoder, length, plan, breaks):
        applied, coded, plan = self.read_plan(plan, length)
        data = bytes(self.model.decode_block(decoder, coded, plan, breaks))
        for link in reversed(applied):
            data = link.inverse(data, self.position)
        self.position += length
        return list(data)
