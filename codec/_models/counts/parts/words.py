"""Follows the text as words and marks, and hashes the contexts that are no plain suffix of it.

The input is one code at a time, from 0 to 255, which the `script` turns into characters. A token,
for the recurrent network, is a word with the mark or blank that ends it, a mark alone, or an
ideograph. The ranges of characters are part of the format, so no Unicode table is used.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    ENDS_CONTEXT,
    ENDS_TOKEN,
    INSIDE_TOKEN,
    LETTERS,
    UTF8,
    WordState,
)
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import hash_pair

LONGEST_WORD = cython.declare(uint32_t, 24)  # Without a limit, a genome would be one token.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def end_token(word_state: cython.pointer[WordState], terminator: uint32_t) -> cython.void:
    """Its keys are the word, its last two and three letters, and its case with the `terminator`."""
    suffix: uint32_t = word_state.tail & (1 << 8 * min(word_state.length, 3)) - 1
    word_state.token.keys[0] = hash_pair(word_state.word, 0)
    word_state.token.keys[1] = hash_pair(suffix & 0xFFFF, 1)
    word_state.token.keys[2] = hash_pair(suffix, 2)
    word_state.token.keys[3] = hash_pair(
        terminator << 8 | (word_state.shape & 255 if word_state.word else 0), 3
    )
    word_state.token.boundary = ENDS_TOKEN
    if word_state.word:
        word_state.previous = word_state.word
        word_state.word = word_state.gap = word_state.length = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_character(word_state: cython.pointer[WordState], point: uint32_t) -> cython.void:
    # ASCII, Latin-1, Greek and Cyrillic. `point` is unsigned, so each test has two ends.
    capital: cython.bint = (
        (point - 65 < 26) | (point - 0xC0 < 31) | (point - 0x391 < 25) | (point - 0x410 < 32)
    )
    folded: uint32_t = point + 32 * capital
    mark: uint32_t = (folded ^ folded >> 8) & 255
    word_state.column = 0 if point == 10 else min(word_state.column + 1, 127)
    # A letter or digit: of ASCII, or of the alphabets that take two bytes in UTF-8.
    if (folded - 97 < 26) | (point - 48 < 10) | (point - 0xC0 < 0x740):
        if word_state.length == LONGEST_WORD:
            end_token(word_state, 0)
        # A word's shape is 'A', '0' or 'a', by its first character.
        first: uint32_t = word_state.shape << 8 | (65 if capital else 48 if point < 58 else 97)
        word_state.shape = word_state.shape if word_state.word else first
        word_state.word = hash_pair(word_state.word, folded) | 1
        word_state.length += 1
    # An ideograph: any higher character outside the blocks of punctuation and symbols.
    elif point >= 0x800 and not (point - 0x2000 < 0x1040 or point - 0xFE30 < 0x1D0):
        end_token(word_state, 0)
        word_state.previous, word_state.gap = hash_pair(0, point) | 1, 0
        word_state.token.keys[0], word_state.token.keys[1] = (
            hash_pair(word_state.previous, 0),
            hash_pair(point >> 6, 4),
        )
        if word_state.shape & 255 != 97:
            word_state.shape = word_state.shape << 8 | 97
    else:
        end_token(word_state, point)
        if point == 34:  # A straight quotation mark opens after a blank or at the start of a line.
            word_state.quoted = word_state.gap & 255 == 32 or word_state.gap & 255 == 10
        elif point == 0x201C or point == 0x300C or point == 0xAB:  # “ 「 «
            word_state.quoted = True
        elif point == 0x201D or point == 0x300D or point == 0xBB:  # ” 」 »
            word_state.quoted = False
        word_state.gap = word_state.gap << 8 | mark
        word_state.shape = word_state.shape if point == 32 else word_state.shape << 8 | mark
    word_state.tail = word_state.tail << 8 | mark


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_code(
    word_state: cython.pointer[WordState], code: uint32_t, script: uint32_t
) -> cython.void:
    point: uint32_t = code
    word_state.token.boundary = INSIDE_TOKEN
    if script == LETTERS:
        point = code + 96 if code else 32
    elif script == UTF8 and 0xC0 <= code < 0xF8:
        word_state.missing = 1 + (code >= 0xE0) + (code >= 0xF0)
        word_state.point = code & 63 >> word_state.missing
        return
    elif script == UTF8 and code >> 6 == 2 and word_state.missing:
        word_state.missing -= 1
        point = word_state.point = word_state.point << 6 | code & 63
        if word_state.missing:
            return
    word_state.missing = word_state.point = 0
    read_character(word_state, point)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_word_state(word_state: cython.pointer[WordState]) -> cython.void:
    """As after a line feed with nothing before it."""
    memset(word_state, 0, cython.sizeof(WordState))
    read_character(word_state, 10)
    word_state.token.boundary = ENDS_CONTEXT


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def context_keys(
    word_state: cython.pointer[WordState], last: uint32_t, keys: cython.pointer[uint32_t]
) -> cython.void:
    """One for each context table but that of tokens."""
    begun: uint32_t = word_state.point << 11 | word_state.missing << 9 | last
    keys[0] = keys[2] = hash_pair(word_state.word if word_state.word else 2 * word_state.gap, begun)
    keys[1] = hash_pair(2 * (word_state.shape & 0xFFFF) + word_state.quoted, keys[0])
    keys[3] = hash_pair(word_state.tail & 0xFFFFFF, begun)
    keys[4] = hash_pair(0, last)
