# cython: language_level=3
"""Counts the words of a block, and replaces them by codes and back.

A word is a run of letters, of which only the first may be a capital, or one character of three
bytes in UTF-8. Every byte of a two-byte character counts as a small letter.
"""

import cython
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcmp, memcpy, memset

from codec._util.errors import DamagedError

LONGEST = cython.declare(cython.Py_ssize_t, 31)
CASE = cython.declare(uint8_t, 32)  # The bit that makes a capital small.
SMALL = cython.declare(uint8_t, 1)
CAPITAL = cython.declare(uint8_t, 2)
WIDE = cython.declare(uint8_t, 3)  # It begins a character of three bytes.
classes = cython.declare(uint8_t[256])
for _byte in range(256):
    if bytes([_byte]).islower() or 0x80 <= _byte < 0xE0:
        classes[_byte] = SMALL
    else:
        classes[_byte] = CAPITAL if bytes([_byte]).isupper() else WIDE * (_byte >> 4 == 14)

# A distinct word, by its first occurrence. `code` holds its 1 or 2 bytes, and `code_length` which.
Entry = cython.struct(
    start=uint32_t, count=uint32_t, check=uint32_t, length=uint8_t, code_length=uint8_t,
    code=uint8_t[2],
)  # fmt: skip
Occurrence = cython.struct(start=uint32_t, slot=uint32_t)
# A word and its length, so that one copy of a fixed size moves it.
Expansion = cython.struct(letters=uint8_t[31], length=uint8_t)


def unused_bytes(data: bytes) -> bytes:
    """Not the small letter of any capital either, since the dictionary has words without those."""
    used = cython.declare(uint8_t[256])
    memset(used, 0, 256)
    byte: cython.uchar
    for byte in data:
        used[byte] = 1
    for byte in range(ord("A"), ord("Z") + 1):
        used[byte | CASE] |= used[byte]
    return bytes([value for value in range(256) if not used[value]])


@cython.final
@cython.cclass
class WordCounts:
    """The words of `data`. Once the table is half full, new ones are passed over."""

    data: bytes
    table: bytearray
    found: bytearray
    entries: cython.pointer[Entry]
    occurrences: cython.pointer[Occurrence]
    slots: uint32_t
    vacant: uint32_t
    count: cython.Py_ssize_t

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.slots = 1 << min(max(len(data).bit_length() - 4, 10), 18)
        self.vacant = self.slots // 2
        self.table = bytearray(self.slots * cython.sizeof(Entry))
        self.entries = cython.cast(cython.pointer[Entry], cython.cast(cython.p_uchar, self.table))
        room: cython.Py_ssize_t = len(data) // 4 + 1  # Prose has a word in five or six bytes.
        self.found = bytearray(room * cython.sizeof(Occurrence))
        self.occurrences = cython.cast(
            cython.pointer[Occurrence], cython.cast(cython.p_uchar, self.found)
        )
        text: cython.p_const_uchar = data
        length: cython.Py_ssize_t = len(data)
        with cython.nogil:
            self._scan(text, length, room)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _scan(
        self, text: cython.p_const_uchar, length: cython.Py_ssize_t, room: cython.Py_ssize_t
    ) -> cython.void:
        """A bytes object ends in a zero past its length, at which every word stops."""
        at: cython.Py_ssize_t = 0
        while at < length and self.count < room:
            start: cython.Py_ssize_t = at
            kind: uint8_t = classes[text[at]]
            at += 1
            if not kind:
                continue
            digest: uint64_t = lower_case(text[start])
            stop: cython.Py_ssize_t = start + (3 if kind == WIDE else LONGEST)
            while classes[text[at]] == SMALL and at < stop:
                digest = digest * 259 + text[at]
                at += 1
            if at - start > 1:
                self._count_word(text, start, at - start, digest * GOLDEN_MULTIPLIER >> 32)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _count_word(
        self, text: cython.p_const_uchar, start: uint32_t, length: uint32_t, check: uint32_t
    ) -> cython.void:
        slot: uint32_t = check >> 14
        for _ in range(32):  # Bounded, since a file can be made of words that collide.
            slot = slot + 1 & self.slots - 1
            entry: cython.pointer[Entry] = self.entries + slot
            if not entry.count:
                if not self.vacant:
                    return
                self.vacant -= 1
                entry.start, entry.check, entry.length = start, check, length
            elif not (
                entry.check == check
                and entry.length == length
                and lower_case(text[entry.start]) == lower_case(text[start])
                and memcmp(text + entry.start + 1, text + start + 1, length - 1) == 0
            ):
                continue
            entry.count += 1
            self.occurrences[self.count].start, self.occurrences[self.count].slot = start, slot
            self.count += 1
            return

    @cython.cfunc
    def _word(self, slot: uint32_t) -> bytes:
        start: uint32_t = self.entries[slot].start
        return self.data[start : start + self.entries[slot].length].lower()

    def _slots_with(self, least: uint32_t) -> list[int]:
        found = []
        slot: uint32_t
        for slot in range(self.slots):
            if self.entries[slot].count >= least:
                found.append(slot)
        return found

    def commonest(self, least: int) -> list[bytes]:
        """The words that occur `least` times or more, without capitals, the commonest first."""
        counts = {self._word(slot): self.entries[slot].count for slot in self._slots_with(least)}
        return sorted(counts, key=counts.__getitem__, reverse=True)

    def replaced(self, codes: dict, capital: uint8_t) -> bytes:
        """The text with `codes` for their words. `capital` and a blank stand before a capital."""
        slot: uint32_t
        for slot in self._slots_with(2):
            code: bytes = codes.get(self._word(slot), b"")[:2]
            self.entries[slot].code_length = len(code)
            memcpy(self.entries[slot].code, cython.cast(cython.p_uchar, code), len(code))
        length: cython.Py_ssize_t = len(self.data)
        output = bytearray(length + 2 * self.count + 8)
        text: cython.p_const_uchar = self.data
        out: cython.p_uchar = output
        done: cython.Py_ssize_t = 0
        size: cython.Py_ssize_t = 0
        index: cython.Py_ssize_t
        with cython.nogil:
            for index in range(self.count):
                entry: cython.pointer[Entry] = self.entries + self.occurrences[index].slot
                start: cython.Py_ssize_t = self.occurrences[index].start
                if not entry.code_length:
                    continue
                if start - done <= 8 <= length - done:  # A copy of a fixed size needs no call.
                    memcpy(out + size, text + done, 8)
                else:
                    memcpy(out + size, text + done, start - done)
                size += start - done
                out[size], out[size + 1] = capital, 32
                size += 2 * (classes[text[start]] == CAPITAL)
                memcpy(out + size, entry.code, 2)
                size += entry.code_length
                done = start + entry.length
            memcpy(out + size, text + done, length - done)
        return out[: size + length - done]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def lower_case(letter: uint8_t) -> uint8_t:
    return letter | CASE if classes[letter] == CAPITAL else letter


def expanded(data: bytes, words: dict, capital: uint8_t, length: cython.Py_ssize_t) -> bytes:
    """Undoes `WordCounts.replaced`, whose text had `length` bytes. `words` is keyed by code."""
    # A byte that begins a pair has a page of 256 expansions. Page 0 is for bytes on their own.
    pages = cython.declare(uint8_t[256])
    memset(pages, 0, 256)
    leads = {code[0] for code in words if len(code) == 2}
    for page, lead in enumerate(leads, 1):
        pages[lead] = page
    table = bytearray(256 * (len(leads) + 1) * cython.sizeof(Expansion))
    expansions = cython.cast(cython.pointer[Expansion], cython.cast(cython.p_uchar, table))
    index: cython.Py_ssize_t
    for index in range(256):
        expansions[index].letters[0], expansions[index].length = index, 1
    word: bytes
    for code, word in words.items():
        if len(word) > LONGEST:
            raise DamagedError("damaged block: a word of its dictionary is too long")
        index = 256 * pages[code[0]] + code[len(code) - 1]
        memcpy(expansions[index].letters, cython.cast(cython.p_uchar, word), len(word))
        expansions[index].length = len(word)
    output = bytearray(length + cython.sizeof(Expansion))
    source: cython.p_const_uchar = data
    out: cython.p_uchar = output
    size: cython.Py_ssize_t = len(data)
    at: cython.Py_ssize_t = 0
    taken: cython.Py_ssize_t = 0
    with cython.nogil:
        while taken < size and at <= length:
            case: uint8_t = 0
            if source[taken] == capital and taken + 2 < size:
                case = CASE
                taken += 2
            first: uint8_t = pages[source[taken]]
            taken += first != 0  # At worst onto the zero that ends a bytes object.
            expansion: cython.pointer[Expansion] = expansions + 256 * first + source[taken]
            taken += 1
            memcpy(out + at, expansion, cython.sizeof(Expansion))
            out[at] = expansion.letters[0] ^ case
            at += expansion.length
    if at != length or taken != size:
        raise DamagedError("damaged block: its words do not add up to its length")
    return out[:length]
