"""Moves all features on by one byte. Those of text move once a character is whole."""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    AFTER_SHAPE,
    AFTER_WORD,
    NUMBERED,
    UTF8,
    UTF16,
    WIDE,
    Features,
    State,
)
from cython.cimports.libc.stdint import uint32_t

if not cython.compiled:
    from codec._models.ultra.parts.features.binary import (
        scan_bases,
        scan_bytes,
        scan_instruction,
        scan_levels,
        scan_records,
    )
    from codec._models.ultra.parts.features.hashing import extend_orders, follower, push
    from codec._models.ultra.parts.features.matches import scan_matches
    from codec._models.ultra.parts.features.structure import (
        follow_echo,
        look_above,
        scan_brackets,
        scan_cells,
        scan_lines,
        scan_tags,
    )
    from codec._models.ultra.parts.features.tokens import scan_tokens
    from codec._models.ultra.parts.features.words import (
        class_of,
        scan_classes,
        scan_names,
        scan_words,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add_follower(
    state: cython.pointer[State], purpose: uint32_t, context: uint32_t, character: uint32_t
) -> cython.void:
    entry: cython.pointer[uint32_t] = follower(state, purpose, context)
    entry[0] = entry[0] << 8 | character & 255


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_character(state: cython.pointer[State], character: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    order: cython.int
    for order in range(3):
        add_follower(state, order, features.o[order], character)
    add_follower(state, AFTER_WORD, features.word, character)
    add_follower(state, AFTER_SHAPE, features.shape5, character)
    extend_orders(features.o, 24, character)
    push(features.c, 4, character)
    if character != 13:
        kind: uint32_t = class_of(state, character)
        scan_words(state, character, kind)
        scan_names(features, character, kind)
        scan_brackets(cython.address(state.past), character, kind)
        scan_tags(cython.address(state.past), character, kind)
        scan_cells(state, character, kind)
        scan_lines(state, character, kind)
        scan_classes(features, character, kind)
        state.past.last = character
    for order in range(3):
        features.after[order] = follower(state, order, features.o[order])[0] & 0xFFFF
    features.afterlong = follower(state, 1, features.o[1])[0]
    features.afterword = follower(state, AFTER_WORD, features.word)[0] & 0xFFFF
    features.aftershape = follower(state, AFTER_SHAPE, features.shape5)[0] & 0xFFFF


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_character(state: cython.pointer[State], byte: uint32_t) -> uint32_t:
    """The character that `byte` ends. It means nothing if bytes are then `pending`."""
    features: cython.pointer[Features] = cython.address(state.past.features)
    encoding: uint32_t = state.config.encoding
    if encoding == UTF8:
        if features.pending and byte & 0xC0 == 0x80:
            features.pending -= 1
            return features.partial << 6 | byte & 63
        if features.pending or not 0xC2 <= byte < 0xF5:
            features.pending = 0
            return byte
        features.pending = 1 + (byte >= 0xE0) + (byte >= 0xF0)
        return byte & 63 >> features.pending
    if encoding == WIDE:
        features.pending = (features.pending or state.parameter) - 1
        return features.partial << 8 | byte
    if encoding == UTF16:
        features.pending ^= 1
        if features.pending or state.parameter:
            return features.partial << 8 | byte
        return byte << 8 | features.partial
    if encoding == NUMBERED:  # The parameter is the blank, 0 a line end, and the rest letters.
        return 32 if byte == state.parameter else 0x4E00 + byte if byte else 10
    return byte


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    state.tables.history[state.position & state.tables.history_mask] = byte
    state.position += 1
    follow_echo(cython.address(state.past), byte)
    features.partial = gather_character(state, byte)
    if not features.pending:
        scan_character(state, features.partial)
        features.partial = 0
    look_above(state)
    scan_bytes(state, byte)
    scan_levels(cython.address(state.past), byte)
    scan_records(state, byte)
    scan_instruction(state, byte)
    scan_bases(cython.address(state.past), byte)
    scan_matches(state, byte)
    scan_tokens(state, byte)
