"""Updates the features after each byte, and hashes them into contexts.

A feature is 64 bits about the past, such as the last eight bytes or a hash of the current word.
A scanner updates some of them, and runs only if the configuration needs it. A context is a 64-bit
hash of up to three masked features. The followers are indirect contexts, as in PAQ8: the bytes
that followed a short context the last four times.

Only `learn_byte` writes to the tables, so a frozen query may call the rest.
"""

import cython
from cython.cimports.codec._models.mix.parts.layout import (
    FOLLOWERS1,
    OLDER,
    POSITION,
    RECENT,
    SCAN_BASES,
    SCAN_CHARS,
    SCAN_FIELDS,
    SCAN_FOLLOWERS,
    SCAN_LINES,
    SCAN_LOCAL,
    SCAN_NAMES,
    SCAN_NESTING,
    SCAN_NUMBERED,
    SCAN_RECORDS,
    SCAN_SYMBOLS,
    SCAN_WORDS,
    SCAN_X86,
    SCATTER1,
    SCATTER2,
    SCATTER3,
    WORD,
    WORD1,
    Config,
    Context,
    Tables,
    Terms,
)
from cython.cimports.libc.stdint import uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.features.binary import (
        scan_bases,
        scan_records,
        scan_symbols,
        scan_x86,
    )
    from codec._models.mix.parts.features.match import follow_matches, insert_candidate
    from codec._models.mix.parts.features.text import (
        scan_chars,
        scan_fields,
        scan_lines,
        scan_local,
        scan_names,
        scan_nesting,
        scan_words,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def followers_of(
    context: cython.pointer[Context], tables: cython.pointer[Tables], order: uint32_t
) -> cython.pointer[uint32_t]:
    """The last four bytes that followed the latest `order` bytes, or for order 4 the word."""
    key: uint64_t = context.features[RECENT] & ((cython.cast(uint64_t, 1) << 8 * order) - 1)
    if order == 4:
        key = context.features[WORD] if context.features[WORD] else context.features[WORD1] + 1
    return tables.followers + ((key * 8 + order) * SCATTER3 >> 40 & tables.follower_mask)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_byte(
    context: cython.pointer[Context],
    tables: cython.pointer[Tables],
    config: cython.pointer[Config],
    matches: cython.size_t,
    byte: uint32_t,
) -> cython.void:
    """Records that `byte` followed `context`."""
    index: cython.size_t
    for index in range(matches):
        insert_candidate(context.matches + index, tables, context.position, byte)
    if config.scanners & SCAN_FOLLOWERS:
        for index in range(1, 5):
            followers: cython.pointer[uint32_t] = followers_of(context, tables, index)
            followers[0] = followers[0] << 8 | byte


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_byte(
    context: cython.pointer[Context],
    tables: cython.pointer[Tables],
    config: cython.pointer[Config],
    matches: cython.size_t,
    byte: uint32_t,
) -> cython.void:
    """Appends `byte` to `context`."""
    features: cython.pointer[uint64_t] = context.features
    context.position += 1
    features[POSITION] += 1
    features[OLDER] = features[OLDER] << 8 | features[RECENT] >> 56
    features[RECENT] = features[RECENT] << 8 | byte
    follow_matches(context, tables, config, matches, byte)
    if config.scanners == SCAN_WORDS:
        scan_words(context, byte if byte else config.zero_as)
    elif config.scanners:
        run_scanners(context, tables, config, byte)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def run_scanners(
    context: cython.pointer[Context],
    tables: cython.pointer[Tables],
    config: cython.pointer[Config],
    byte: uint32_t,
) -> cython.void:
    scanners: uint32_t = config.scanners
    letter: uint32_t = byte if byte else config.zero_as
    if scanners & SCAN_NESTING:
        scan_nesting(context, byte)
    if scanners & SCAN_NAMES:
        scan_names(context, letter)
    if scanners & SCAN_NUMBERED:  # The lowest symbols are blanks, and the rest letters.
        scan_words(context, 32 if byte <= tables.parameter else byte | 128)
    elif scanners & SCAN_WORDS:
        scan_words(context, letter)
    if scanners & SCAN_CHARS:
        scan_chars(context, byte)
    if scanners & SCAN_LINES:
        scan_lines(context, tables, letter)
    if scanners & SCAN_FIELDS:
        scan_fields(context, tables, letter)
    if scanners & SCAN_RECORDS:
        scan_records(context, tables)
    if scanners & SCAN_X86:
        scan_x86(context, byte)
    if not scanners & (SCAN_LOCAL | SCAN_BASES | SCAN_SYMBOLS | SCAN_FOLLOWERS):
        return
    if scanners & SCAN_LOCAL:
        scan_local(context, context.matches + config.match_count, byte)
    if scanners & SCAN_BASES:
        scan_bases(context, byte)
    if scanners & SCAN_SYMBOLS:
        scan_symbols(context, tables, byte)
    if scanners & SCAN_FOLLOWERS:
        order: uint32_t
        for order in range(1, 5):
            context.features[FOLLOWERS1 + order - 1] = followers_of(context, tables, order)[0]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def term_of(
    context: cython.pointer[Context],
    terms: cython.pointer[Terms],
    term: cython.size_t,
    index: cython.size_t,
) -> uint64_t:
    return context.features[terms.features[term][index]] & terms.masks[term][index]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hash_of(
    context: cython.pointer[Context],
    terms: cython.pointer[Terms],
    index: cython.size_t,
    is_triple: cython.bint,
) -> uint64_t:
    total: uint64_t = term_of(context, terms, 0, index) * SCATTER1 + terms.salts[index]
    total ^= total >> 32  # Or terms in the same high bits would overlap.
    total += term_of(context, terms, 1, index) * SCATTER2
    if is_triple:
        total += term_of(context, terms, 2, index) * SCATTER3
    return total ^ total >> 32


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hash_contexts(
    context: cython.pointer[Context],
    config: cython.pointer[Config],
    hashes: cython.pointer[uint64_t],
) -> cython.void:
    count: cython.size_t = config.context_count
    pairs: cython.size_t = config.pair_count
    index: cython.size_t
    for index in range(pairs):
        hashes[index] = hash_of(context, cython.address(config.contexts), index, False)
    for index in range(pairs, count):
        hashes[index] = hash_of(context, cython.address(config.contexts), index, True)
