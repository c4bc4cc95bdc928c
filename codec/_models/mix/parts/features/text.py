"""Scanners for text: each takes one byte, and updates features of words, lines or nesting.

config/terms.py names the bytes of each feature, and docs/format/mix-features.md defines them.
"""

import cython
from cython.cimports.codec._models.mix.parts.layout import (
    CHARS,
    ENCLOSING,
    FIELD,
    FIELD1,
    FIELD2,
    FIELD3,
    FIELD_ABOVE,
    FIELD_FIRST,
    FIELD_TEXT,
    GAP,
    KEPT_FIELDS,
    KEY,
    LETTERS,
    LINE,
    LINE_TEXT,
    LOCAL,
    LOCAL_ENTRIES,
    MARKS,
    NAME,
    NAMES,
    NESTING,
    NUMBER,
    OLDER_CHARS,
    OLDER_FIELDS,
    OWED,
    RECENT,
    SCATTER1,
    SHAPE,
    STEM,
    TOPICS,
    WORD,
    WORD1,
    WORD2,
    WORD3,
    Context,
    Match,
    Tables,
)
from cython.cimports.libc.stdint import uint8_t, uint16_t, uint32_t, uint64_t

# Each byte's class: "a" or "A" for letters (bytes of UTF-8 count as "a"), "0" for digits.
# Any other byte is a class of its own.
CLASSES = cython.declare(uint8_t[256])
# Each byte's sound: 1 for a vowel, 2 for another letter, 3 for white space and 0 for the rest.
SOUNDS = cython.declare(uint8_t[256])
# Each byte in lower case, and white space as a blank.
FOLDED = cython.declare(uint8_t[256])


def _fill_classes() -> None:
    for byte in range(256):
        letter = bytes([byte])
        CLASSES[byte] = byte
        FOLDED[byte] = 32 if letter.isspace() else letter.lower()[0]
        if letter.islower() or byte >= 128:
            CLASSES[byte] = ord("a")
        elif letter.isupper():
            CLASSES[byte] = ord("A")
        elif letter.isdigit():
            CLASSES[byte] = ord("0")
        if CLASSES[byte] | 32 == ord("a"):
            SOUNDS[byte] = 1 if letter in b"aeiouyAEIOUY" else 2
        elif letter.isspace():
            SOUNDS[byte] = 3


_fill_classes()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def extend_hash(value: uint64_t, byte: uint32_t) -> uint64_t:
    """A 32-bit hash of a string, one byte longer. The empty string's is 0."""
    return (value * 256 + byte + 1) * SCATTER1 >> 32


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_words(context: cython.pointer[Context], byte: uint32_t) -> cython.void:
    """The last four words in lower case, and the shape of the text around them."""
    if byte == 0:  # So that words survive in UTF-16.
        return
    features: cython.pointer[uint64_t] = context.features
    kind: uint32_t = CLASSES[byte]
    folded: uint32_t = FOLDED[byte]
    if kind | 32 == ord("a") or kind == ord("0"):
        features[WORD] = extend_hash(features[WORD], folded)
        stem: uint64_t = features[STEM] + (features[STEM] & 255 < 255)
        early: uint64_t = 0xFFFF00 & -cython.cast(uint64_t, stem & 255 <= 4)
        features[STEM] = stem ^ (stem ^ features[WORD] << 8) & early
    else:
        if features[WORD]:
            features[WORD3] = features[WORD2]
            features[WORD2] = features[WORD1]
            features[WORD1] = features[WORD]
            features[WORD] = 0
            # Bytes 1-2: the word's start; 3-4 and 5-6: those of the two before; 7: the last ending.
            features[STEM] = (
                features[STEM] >> 8 << 32 >> 8
                | ((features[LETTERS] & 0xFFFF) * SCATTER1 >> 56) << 56
            )
        if SOUNDS[byte] != 3:
            features[MARKS] = features[MARKS] << 8 | byte
    letters: uint64_t = features[LETTERS]
    moves: uint32_t = (folded != 32) | (letters & 255 != 32)
    features[LETTERS] = letters << 8 * moves | folded
    shape: uint32_t = features[SHAPE]
    shape = shape << 8 * cython.cast(uint32_t, kind != shape & 255) | kind
    features[SHAPE] = (features[SHAPE] >> 32 << 2 | SOUNDS[byte]) << 32 | shape


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_names(context: cython.pointer[Context], byte: uint32_t) -> cython.void:
    """Longer or stricter runs than words. Call it before `scan_words`.

    A name keeps its case and underscores, and a gap lies between names. A topic is a word of six
    letters or more. Lists of earlier ones have 16 bits for each.
    """
    features: cython.pointer[uint64_t] = context.features
    kind: uint32_t = CLASSES[byte]
    if kind | 32 == ord("a") or kind == ord("0") or byte == ord("_"):
        features[NAME] = extend_hash(features[NAME], byte)
    else:
        if features[NAME]:
            features[NAMES] = features[NAMES] << 16 | features[NAME] & 0xFFFF
            features[NAME] = features[GAP] = 0
            if features[STEM] & 255 >= 6:
                features[TOPICS] = features[TOPICS] << 16 | features[STEM] >> 8 & 0xFFFF
        features[GAP] = extend_hash(features[GAP], byte)
    line: uint64_t = features[LINE_TEXT]  # This line's hash, under that of its form.
    form: uint64_t = line >> 32
    if kind != features[SHAPE] & 255:
        form = extend_hash(form, kind)
    line = form << 32 | extend_hash(cython.cast(uint32_t, line), byte)
    features[LINE_TEXT] = 0 if byte == ord("\n") else line
    digits: uint64_t = features[NUMBER] & 0xFFFF  # This number's hash, under those before it.
    if kind == ord("0"):
        features[NUMBER] ^= digits ^ (extend_hash(digits, byte) & 0xFFFF | 1)
    elif digits:
        features[NUMBER] <<= 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_chars(context: cython.pointer[Context], byte: uint32_t) -> cython.void:
    """The open UTF-8 character and the seven before it, 16 bits each, and the bytes it lacks."""
    features: cython.pointer[uint64_t] = context.features
    owed: uint32_t = (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0)
    if byte >> 6 == 2 and features[OWED]:
        owed = features[OWED] - 1 & 3
    chars: uint64_t = features[CHARS] >> 16 << 16 | (features[CHARS] << 6) + byte & 0xFFFF
    if not owed:
        features[OLDER_CHARS] = features[OLDER_CHARS] << 16 | chars >> 48
        chars <<= 16
    features[CHARS] = chars
    features[OWED] = owed


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_up_local(
    context: cython.pointer[Context], match: cython.pointer[Match], key: uint64_t, byte: uint32_t
) -> uint64_t:
    """Stores `byte` under the match's last key, and has it predict what last followed `key`.

    An entry is a 6-bit check, a state and a byte. The state is 0 if empty, 1 if seen once, 2 if
    the byte differed from the one before it and 3 if it was the same. Returns the state.
    """
    place: cython.pointer[uint16_t] = context.local + match.pointer % LOCAL_ENTRIES
    state: uint32_t = 2 + (match.expected == byte) if match.confidence else 1
    place[0] = match.pointer >> 26 << 10 | state << 8 | byte
    match.pointer = key * SCATTER1 >> 32
    entry: uint32_t = context.local[match.pointer % LOCAL_ENTRIES]
    entry &= -cython.cast(uint32_t, entry >> 10 == match.pointer >> 26)
    state = entry >> 8 & 3
    length: uint32_t = context.features[STEM] & 255
    confidence: uint32_t = 2 * state - (context.features[OWED] == 0) + 8 * min(length, 5)
    match.expected = entry & 255
    match.confidence = confidence if state else 0
    return state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_local(
    context: cython.pointer[Context], auxiliary: cython.pointer[Match], byte: uint32_t
) -> cython.void:
    """Two auxiliary matches, keyed by the unfinished word or character, and by the last one.

    Their table is part of the context, so even a frozen model picks up names from its prompt.
    """
    features: cython.pointer[uint64_t] = context.features
    start: uint64_t = features[WORD] if features[WORD] else features[CHARS]
    if features[OWED]:
        start = features[CHARS] & 0xFFFF
    first: uint64_t = look_up_local(context, auxiliary, start, byte)
    second: uint64_t = look_up_local(
        context, auxiliary + 1, (features[CHARS] << 32 >> 32) + 1, byte
    )
    agree: uint64_t = auxiliary[0].expected == auxiliary[1].expected
    features[LOCAL] = (
        auxiliary[0].expected | (first != 0) << 8 | first << 9 | second << 11 | agree << 13
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def past_byte(tables: cython.pointer[Tables], position: uint32_t) -> uint64_t:
    return tables.history[position & tables.history_mask]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_lines(
    context: cython.pointer[Context], tables: cython.pointer[Tables], byte: uint32_t
) -> cython.void:
    """The column, the bytes above it, how this line and the last began, and the last's length."""
    opening: uint64_t = context.features[LINE] >> 24 & 0xFFFF
    if byte == ord("\n"):
        context.last_line_start = context.line_start
        context.line_start = context.position
        opening = opening << 8 & 0xFFFF
    elif opening & 255 == 0 and byte > ord(" "):
        opening |= byte
    column: uint32_t = context.position - context.line_start
    above: uint32_t = context.last_line_start + column
    last_length: uint32_t = context.line_start - context.last_line_start
    line: uint64_t = min(column, 255) | opening << 24
    if column < last_length:
        line |= past_byte(tables, above) << 8 | past_byte(tables, above + 1) << 16
    zone: uint64_t = min(column >> 2, 31)
    room: uint64_t = 0 if column > last_length + 8 else min(last_length + 8 - column, 31)
    context.features[LINE] = line | room << 40 | zone << 48


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_fields(
    context: cython.pointer[Context], tables: cython.pointer[Tables], byte: uint32_t
) -> cython.void:
    """Which field of its row this is, its text, its neighbours, and the same field a row up."""
    features: cython.pointer[uint64_t] = context.features
    differs: uint64_t = features[FIELD] >> 32 & 255
    context.quoted ^= byte == ord('"') and tables.parameter != ord(" ")
    if byte == ord("\n") or (byte == tables.parameter and not context.quoted):
        context.field_texts[context.field % KEPT_FIELDS] = features[FIELD_TEXT]
        context.field_starts[context.field % KEPT_FIELDS] = context.field_start
        if context.field == 0:
            features[FIELD_FIRST] = features[FIELD_TEXT]
        features[OLDER_FIELDS] = features[OLDER_FIELDS] << 16 | features[FIELD3] & 0xFFFF
        features[FIELD3] = features[FIELD2]
        features[FIELD2] = features[FIELD1]
        features[FIELD1] = features[FIELD_TEXT]
        features[FIELD_TEXT] = context.quoted = 0
        context.field = 0 if byte == ord("\n") else context.field + 1
        context.field_start = context.position
        context.above = context.field_starts[context.field % KEPT_FIELDS]
        features[FIELD_ABOVE] = context.field_texts[context.field % KEPT_FIELDS]
        differs = differs << 1 & 255
    else:
        features[FIELD_TEXT] = extend_hash(features[FIELD_TEXT], byte)
        differs |= past_byte(tables, context.above) != byte
        context.above += 1
    length: uint64_t = min(context.position - context.field_start, 255)
    above: uint64_t = past_byte(tables, context.above) | past_byte(tables, context.above + 1) << 8
    features[FIELD] = context.field & 255 | length << 8 | above << 16 | differs << 32


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_nesting(context: cython.pointer[Context], byte: uint32_t) -> cython.void:
    """The open brackets or XML elements, and the last key: the word before a ":" or "=".

    An opener is its byte under a hash of the word before it. An element's opener is its name.
    Call it before `scan_words`. `tag` is 0 outside a tag, 1 in its name, 2 after, 3 in an end tag.
    """
    features: cython.pointer[uint64_t] = context.features
    previous: uint32_t = features[RECENT] >> 8 & 255
    word: uint32_t = features[WORD] if features[WORD] else features[WORD1]
    opener: uint32_t = 0
    closes: cython.bint = byte == ord(")") or byte == ord("]") or byte == ord("}")
    if byte == ord("(") or byte == ord("[") or byte == ord("{"):
        opener = word << 8 | byte
    elif byte == ord(":") or byte == ord("="):
        features[KEY] = features[KEY] << 16 | word & 0xFFFF
    elif byte == ord("<"):
        context.tag = 1
    elif context.tag == 1 and byte == ord("/") and previous == ord("<"):
        context.tag = 3
    elif context.tag == 1 and (byte == ord(">") or byte == ord("/") or byte <= ord(" ")):
        context.tag = 2 if features[WORD] else 0
        opener = word << 8 | ord("<") if features[WORD] else 0
    if byte == ord(">"):
        closes = context.tag == 3 or (context.tag == 2 and previous == ord("/"))
        context.tag = 0
    closed: uint64_t = features[ENCLOSING] >> 40 & 0xFFFF
    if opener:
        context.depth += 1
        context.openers[context.depth % NESTING] = opener
        closed = 0
    elif closes:
        closed = context.openers[context.depth % NESTING] >> 8 & 0xFFFF
        context.depth -= 1
    inner: uint64_t = context.openers[context.depth % NESTING] & 0xFFFFFF
    outer: uint64_t = context.openers[(context.depth - 1) % NESTING] >> 8 & 0xFFFF
    quotes: uint64_t = (features[ENCLOSING] >> 58 ^ (byte == ord('"'))) & (
        byte != ord("\n") or previous != ord("\n")
    )
    features[ENCLOSING] = inner | outer << 24 | closed << 40 | (context.tag | quotes << 2) << 56
