"""The text as words and marks, and the keys of contexts that are no plain suffix of it.

A token is a word with the mark or blank that ends it, a mark alone, or an ideograph.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    ENDS_CONTEXT,
    ENDS_TOKEN,
    GOES_ON,
    LETTERS,
    UTF8,
    Wording,
)
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import mixed

LONGEST_WORD = cython.declare(uint32_t, 24)  # Without a limit, a genome would be one token.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def end_token(wording: cython.pointer[Wording], ender: uint32_t) -> cython.void:
    """Its keys are the word, its last two and three letters, and its case with the `ender`."""
    ending: uint32_t = wording.tail & (1 << 8 * min(wording.length, 3)) - 1
    wording.token.keys[0] = mixed(wording.word, 0)
    wording.token.keys[1] = mixed(ending & 0xFFFF, 1)
    wording.token.keys[2] = mixed(ending, 2)
    wording.token.keys[3] = mixed(ender << 8 | (wording.shape & 255 if wording.word else 0), 3)
    wording.token.ending = ENDS_TOKEN
    if wording.word:
        wording.previous = wording.word
        wording.word = wording.gap = wording.length = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_character(wording: cython.pointer[Wording], point: uint32_t) -> cython.void:
    capital: cython.bint = (
        (point - 65 < 26) | (point - 0xC0 < 31) | (point - 0x391 < 25) | (point - 0x410 < 32)
    )
    folded: uint32_t = point + 32 * capital
    mark: uint32_t = (folded ^ folded >> 8) & 255
    wording.column = 0 if point == 10 else min(wording.column + 1, 127)
    if (folded - 97 < 26) | (point - 48 < 10) | (point - 0xC0 < 0x740):
        if wording.length == LONGEST_WORD:
            end_token(wording, 0)
        first: uint32_t = wording.shape << 8 | (65 if capital else 48 if point < 58 else 97)
        wording.shape = wording.shape if wording.word else first
        wording.word = mixed(wording.word, folded) | 1
        wording.length += 1
    elif point >= 0x800 and not (point - 0x2000 < 0x1040 or point - 0xFE30 < 0x1D0):
        end_token(wording, 0)
        wording.previous, wording.gap = mixed(0, point) | 1, 0
        wording.token.keys[0], wording.token.keys[1] = (
            mixed(wording.previous, 0),
            mixed(point >> 6, 4),
        )
        if wording.shape & 255 != 97:
            wording.shape = wording.shape << 8 | 97
    else:
        end_token(wording, point)
        if point == 34:  # It opens after a blank or at the start of a line.
            wording.quoted = wording.gap & 255 == 32 or wording.gap & 255 == 10
        elif point == 0x201C or point == 0x300C or point == 0xAB:
            wording.quoted = True
        elif point == 0x201D or point == 0x300D or point == 0xBB:
            wording.quoted = False
        wording.gap = wording.gap << 8 | mark
        wording.shape = wording.shape if point == 32 else wording.shape << 8 | mark
    wording.tail = wording.tail << 8 | mark


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_code(wording: cython.pointer[Wording], code: uint32_t, script: uint32_t) -> cython.void:
    point: uint32_t = code
    wording.token.ending = GOES_ON
    if script == LETTERS:
        point = code + 96 if code else 32
    elif script == UTF8 and 0xC0 <= code < 0xF8:
        wording.owed = 1 + (code >= 0xE0) + (code >= 0xF0)
        wording.point = code & 63 >> wording.owed
        return
    elif script == UTF8 and code >> 6 == 2 and wording.owed:
        wording.owed -= 1
        point = wording.point = wording.point << 6 | code & 63
        if wording.owed:
            return
    wording.owed = wording.point = 0
    read_character(wording, point)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_wording(wording: cython.pointer[Wording]) -> cython.void:
    """As after a line feed with nothing before it."""
    memset(wording, 0, cython.sizeof(Wording))
    read_character(wording, 10)
    wording.token.ending = ENDS_CONTEXT


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def context_keys(
    wording: cython.pointer[Wording], last: uint32_t, keys: cython.pointer[uint32_t]
) -> cython.void:
    """One for each lexicon but that of tokens."""
    begun: uint32_t = wording.point << 11 | wording.owed << 9 | last
    keys[0] = keys[2] = mixed(wording.word if wording.word else 2 * wording.gap, begun)
    keys[1] = mixed(2 * (wording.shape & 0xFFFF) + wording.quoted, keys[0])
    keys[3] = mixed(wording.tail & 0xFFFFFF, begun)
    keys[4] = mixed(0, last)
