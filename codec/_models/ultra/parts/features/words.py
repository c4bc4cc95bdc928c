"""Features of running text: classes of characters, words, names and numbers."""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    BLANK,
    CAPITAL,
    DIGIT,
    NEWLINE,
    NEXT_WORD,
    PAUSE,
    SIGN,
    SMALL,
    STOP,
    VOWEL,
    WIDE_SIGN,
    Features,
    Past,
    State,
)
from cython.cimports.libc.stdint import uint32_t

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import combine, extend_orders, follower, push


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def class_of(state: cython.pointer[State], character: uint32_t) -> uint32_t:
    """Beyond ASCII most is a letter, and capitals are known in Latin-1, Greek and Cyrillic."""
    if character < 128:
        return state.config.classes[character] & 15
    if character < 0xC0:
        return SIGN
    if character == 0x3002 or character == 0xFF0C:
        return STOP if character == 0x3002 else PAUSE
    if 0x2000 <= character < 0x3040 or 0xFF00 <= character < 0xFF20:
        return WIDE_SIGN
    if character < 0xDF or 0x391 <= character < 0x3AA or 0x410 <= character < 0x430:
        return CAPITAL
    return SMALL


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def finish_word(state: cython.pointer[State]) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    follower(state, NEXT_WORD, features.w[0])[0] = features.word
    features.successor = follower(state, NEXT_WORD, features.word)[0]
    push(features.w, 3, features.word)
    push(features.ending, 2, features.word if features.letters <= 3 else state.past.tail)
    features.stem = state.past.stem
    if features.letters > 4:
        features.longword = features.word
    if state.past.capitalised and features.clause:
        features.proper = features.word
    features.clause += features.clause < 6
    features.word = features.letters = 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_words(state: cython.pointer[State], character: uint32_t, kind: uint32_t) -> cython.void:
    past: cython.pointer[Past] = cython.address(state.past)
    features: cython.pointer[Features] = cython.address(past.features)
    flat: uint32_t = character + 32 * (kind == CAPITAL)
    if kind in (BLANK, NEWLINE):
        flat = 32
    is_new: cython.bint = flat != 32 or past.last_flat != 32
    past.last_flat = flat
    if is_new:
        extend_orders(features.flat, 10, flat)
    sound: uint32_t = flat != 32
    if kind <= CAPITAL:
        if not features.letters:
            features.gap = features.word
            features.word = 0
            past.capitalised = kind == CAPITAL
        features.word = combine(features.word, flat)
        features.letters += features.letters < 15
        if features.letters <= 4:
            past.stem = features.word
        past.tail = (past.tail << 8 | flat & 255) & 0xFFFF
        sound = 2 if flat < 128 and state.config.classes[flat] & VOWEL else 3
    else:
        if features.letters:
            finish_word(state)
        if is_new:
            features.word = combine(features.word, flat)
        if kind in (STOP, PAUSE):
            features.clause = 0
    features.vowels = (features.vowels << 2 | sound) & 0xFFF


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_names(
    features: cython.pointer[Features], character: uint32_t, kind: uint32_t
) -> cython.void:
    if kind <= DIGIT or character == ord("_"):
        features.name = combine(features.name, character)
    elif features.name:
        push(features.names, 2, features.name)
        if not features.lead:
            features.lead = features.name
        features.name = 0
    if kind == DIGIT:
        features.number = combine(features.number, character)
    elif features.number:
        push(features.numbers, 2, features.number)
        features.number = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_classes(
    features: cython.pointer[Features], character: uint32_t, kind: uint32_t
) -> cython.void:
    if kind != features.class1:
        features.shape8 = features.shape8 << 4 | kind
        features.shape5 = features.shape8 & 0xFFFFF
        features.shape3 = features.shape8 & 0xFFF
    features.class8 = features.class8 << 4 | kind
    features.class4 = features.class8 & 0xFFFF
    features.class2 = features.class8 & 0xFF
    features.class1 = kind
    if kind > NEWLINE:
        features.mark4 = features.mark4 << 8 | character & 255
        features.mark2 = features.mark4 & 0xFFFF
        features.mark1 = character
