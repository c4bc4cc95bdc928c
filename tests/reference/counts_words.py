"""The word state of `counts`, as docs/format/counts.md describes it."""

CAPITALS = {*range(0x41, 0x5B), *range(0xC0, 0xDF), *range(0x391, 0x3AA), *range(0x410, 0x430)}


def hash_pair(first, second):
    both = (first * 0x2C9277B5 ^ (second + 1) * 0x9E3779B1) % 2**32
    return both ^ both >> 15


def pushed(number, byte):
    return (256 * number + byte) % 2**32


class WordState:
    """`token` is the keys of the token that the last code ended, or None."""

    def __init__(self, script):
        self.script = script
        self.word = self.previous = self.length = self.gap = self.tail = self.shape = 0
        self.quoted = self.column = 0
        self._character(10)

    def keys(self, last):
        begun = 2048 * self.point + 512 * self.missing + last
        word = hash_pair(self.word or 2 * self.gap, begun)
        shaped = hash_pair(2 * (self.shape % 2**16) + self.quoted, word)
        return word, shaped, word, hash_pair(self.tail % 2**24, begun), hash_pair(0, last)

    def read(self, code):
        self.token = None
        if self.script == 2:
            self._character(96 + code if code else 32)
        elif self.script == 1 and 0xC0 <= code <= 0xF7:
            self.missing = 1 + (code >= 0xE0) + (code >= 0xF0)
            self.point = code % 2 ** (6 - self.missing)
        elif self.missing and 0x80 <= code < 0xC0:
            self.point, self.missing = 64 * self.point + code % 64, self.missing - 1
            if not self.missing:
                self._character(self.point)
        else:
            self._character(code)

    def _character(self, c):
        self.point = self.missing = 0
        folded = c + 32 * (c in CAPITALS)
        mark = (folded ^ folded >> 8) % 256
        self.column = 0 if c == 10 else min(self.column + 1, 127)
        if 0x61 <= folded <= 0x7A or 0x30 <= c <= 0x39 or 0xC0 <= c <= 0x7FF:
            if self.length == 24:
                self._end_token(0)
            if not self.word:
                self.shape = pushed(self.shape, 65 if c in CAPITALS else 48 if c <= 0x39 else 97)
            self.word, self.length = hash_pair(self.word, folded) | 1, self.length + 1
        elif c >= 0x800 and not (0x2000 <= c <= 0x303F or 0xFE30 <= c <= 0xFFFF):
            self._end_token(0)
            self.previous, self.gap = hash_pair(0, c) | 1, 0
            self.token[:2] = hash_pair(self.previous, 0), hash_pair(c >> 6, 4)
            if self.shape % 256 != 97:
                self.shape = pushed(self.shape, 97)
        else:
            self._end_token(c)
            if c == 0x22:
                self.quoted = self.gap % 256 in (32, 10)
            elif c in (0xAB, 0x201C, 0x300C, 0xBB, 0x201D, 0x300D):
                self.quoted = c in (0xAB, 0x201C, 0x300C)
            self.gap = pushed(self.gap, mark)
            if c != 32:
                self.shape = pushed(self.shape, mark)
        self.tail = pushed(self.tail, mark)

    def _end_token(self, ender):
        letters, case = self.tail % 256 ** min(self.length, 3), self.word and self.shape % 256
        values = self.word, letters % 2**16, letters, 256 * ender + case
        self.token = [hash_pair(value, index) for index, value in enumerate(values)]
        if self.word:
            self.previous, self.word, self.gap, self.length = self.word, 0, 0, 0
