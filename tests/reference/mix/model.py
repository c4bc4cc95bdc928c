"""Blocks, runs and symbols."""

from tests.reference.mix.mixer import Mixer
from tests.reference.mix.past import Past
from tests.reference.mix.recipe import Recipe, Spelling, hash_of, read_plan


def with_calls(data, origin, absolute):
    """`data` with the targets of its x86 calls made absolute, or relative again."""

    def moved(operand, distance):
        value = int.from_bytes(operand, "little", signed=True)
        if operand[3] in (0, 255):
            value = (value + distance + 2**24) % 2**25 - 2**24
        return value.to_bytes(4, "little", signed=True)

    def turned(operand):
        return operand[::-1] if {operand[0], operand[3]} & {0, 255} else operand

    data, at = bytearray(data), 0
    while at + 5 <= len(data):
        if data[at] == 0xE8:
            old = data[at + 1 : at + 5]
            new = turned(moved(old, origin + at)) if absolute else moved(turned(old), -origin - at)
            data[at + 1 : at + 5] = new
            at += 4
        at += 1
    return list(data)


class Mix:
    def __init__(self, settings, alphabet_size):
        self.level, memory, self.alphabet_size = (
            settings["level"],
            settings["memory"],
            alphabet_size,
        )
        self.width = 1 if alphabet_size <= 2**8 else 2 if alphabet_size <= 2**16 else 3
        unit = 2 ** (memory.bit_length() - 1)
        history = min(max(unit // 8, min(unit // 4, 2**23)), 2**30)
        candidates, followers = min(unit // 4, 2**26), min(unit // 32, 2**20)
        shared = min(unit // 8, 2**22)
        slots = memory - history - candidates - followers - shared
        self.past = Past(history, candidates // 8, followers // 4)
        self.mixer = Mixer(slots // 64, shared // 32)

    def decode_block(self, decoder, count, plan, breaks=()):
        return self.code_block(decoder, [0] * count, plan, breaks)

    def learn_block(self, symbols, plan, breaks=()):
        self.code_block(None, list(symbols), plan, breaks)

    def code_block(self, decoder, symbols, plan, breaks):
        if plan:
            runs = list(read_plan(plan, len(symbols)))
        elif self.width > 1:
            runs = [(len(symbols), "SYMBOLS", self.width, Spelling())]
        else:
            kind = "GENERAL" if self.alphabet_size == 256 else "NUMBERED"
            runs = [(len(symbols), kind, 0, Spelling())]
        start = 0
        for length, kind, self.parameter, self.spelling in runs:
            self.recipe, origin = Recipe(self.level, kind), self.past.position
            run, has_calls = (
                slice(start, start + length),
                (kind, self.alphabet_size) == ("X86", 256),
            )
            if has_calls:
                symbols[run] = with_calls(symbols[run], origin, absolute=True)
            for index in range(start, start + length):
                if index in breaks:
                    self.past.forget()
                known = symbols[index].to_bytes(self.width, "big")
                coded = bytes([self.code_byte(decoder, byte) for byte in known])
                symbols[index] = min(int.from_bytes(coded, "big"), self.alphabet_size - 1)
            if has_calls:
                symbols[run] = with_calls(symbols[run], origin, absolute=False)
            start += length
        return symbols

    def code_byte(self, decoder, known):
        hashes = [hash_of(context, self.past.features) for context in self.recipe.contexts]
        spelt = ()
        while spelt in self.spelling.groups:
            self.mixer.prepare(self.recipe, self.spelling, self.past, hashes, spelt)
            if decoder:
                spelt += (self.mixer.decode_nibble(decoder),)
            else:
                spelt = self.spelling.nibbles[known][: len(spelt) + 1]
                self.mixer.take_nibble(spelt[-1])
        byte = self.spelling.bytes.get(spelt, 0)
        self.past.append(byte, self.recipe, self.parameter)
        return byte
