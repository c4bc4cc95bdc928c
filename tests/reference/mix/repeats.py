"""Repeats in DNA, direct and inverted."""

from tests.reference.mix.config import ROOTS, U64

U32 = 2**32


def number_of(bases):
    """The last base in the lowest bits."""
    return sum(base << 2 * place for place, base in enumerate(reversed(bases)))


def both_ways(bases):
    return number_of(bases), number_of([3 - base for base in reversed(bases)])


class Repeats:
    """`length` holds a match's direction and age, and `misses` a bit for each miss."""

    def __init__(self, past, binarisation, parameter):
        self.past, self.binarisation, self.parameter = past, binarisation, parameter

    def code_of(self, byte):
        return sum(
            nibble << 4 * place for place, nibble in enumerate(self.binarisation.nibbles[byte])
        )

    def base_at(self, position, backwards):
        base = self.code_of(self.past.byte_at(position)) % 4
        return 3 - base if backwards else base

    def next_base(self, position, backwards):
        for _ in range(3):
            position = (position + (-1 if backwards else 1)) % U32
            if self.code_of(self.past.byte_at(position)) < self.parameter:
                break
        return position

    def scan(self, byte, auxiliary):
        past, nibble = self.past, self.code_of(byte)
        if nibble >= min(self.parameter, 8):
            return
        near, far = (self.follow(*pair, nibble) for pair in zip(auxiliary, (12, 22), strict=True))
        past.bases = [*past.bases[-31:], nibble % 4]
        past.features["repeats"] = near + 256 * far
        past.features["strand"] = number_of(past.bases)
        past.features["codon"] = (past.features["codon"] + 1) % 3

    def follow(self, match, span, nibble):
        base, bases = nibble % 4, self.past.bases
        if match.pointer:
            missed = self.base_at(match.pointer, match.length & 256) != base
            match.misses = (2 * match.misses + missed) % U32
            match.length += match.length % 256 < 255
            if (match.misses % 2**16).bit_count() > 8:
                match.pointer = 0
        if len(bases) >= span:
            self.look_up(match, bases[-span:], base)
        # Before there are enough bases, both ways are filled up with zeros.
        word = [*bases, base][-span:]
        forwards, mirrored = both_ways(word)
        match.hash = (
            (min(forwards, mirrored << 2 * (span - len(word))) + 1) * ROOTS[0] + span
        ) % U64
        match.expected = match.confidence = 0
        if not match.pointer:
            return 0
        match.pointer = self.next_base(match.pointer, match.length & 256)
        base = self.base_at(match.pointer, match.length & 256)
        match.expected = self.binarisation.child_byte(nibble - nibble % 4 + base)
        misses, age = (
            match.misses.bit_count(),
            min(max((match.length % 256).bit_length(), 2), 7) - 2,
        )
        match.confidence = 1 + min(misses if misses < 4 else misses // 2 + 2, 7) + 8 * age
        return 64 * base + match.confidence

    def look_up(self, match, word, base):
        past = self.past
        forwards, mirrored = both_ways(word)
        place, check = (match.key >> 32) % past.candidate_count, match.key >> 8 & 0xFFFFFF
        position, found, side = past.candidates[place]
        past.candidates[place] = (past.position - 1) % U32, check, int(mirrored < forwards)
        is_sound = match.pointer and (match.misses % 2**16).bit_count() <= 3
        if found != check or side > 1 or is_sound:
            return
        backwards = side != (mirrored < forwards)
        for _ in range(len(word) + 1 if backwards else 0):
            position = self.next_base(position, True)
        if self.base_at(position, backwards) == base:
            match.pointer, match.length, match.misses = position, 256 * backwards, 0
