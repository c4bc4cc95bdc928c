"""The index: how often each symbol followed a context of any length.

Every place in the text is a row, and rows are sorted by the text before them, read backwards. So
the rows that share a context form a span. Those that end in one symbol have a Huffman tree of the
symbols that come next, and each fork of it has a bit for every row that reaches it. Counting a
span's ones gives both the odds at the fork and the span in the fork below.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.counts.parts.layout import (
    ESCAPE,
    SPANS,
    Context,
    Descent,
    Leaf,
    Lore,
    Part,
    Spans,
    Word,
    ones_before,
    rank_rows,
    take_side,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, logit_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def measure(lore: cython.pointer[Lore], descent: cython.pointer[Descent]) -> cython.void:
    """Counts the ones up to both ends of each span."""
    words: cython.pointer[Word] = lore.words + lore.forks[descent.fork].start
    rank_rows(descent.ranks.low, words, descent.spans.low)
    rank_rows(descent.ranks.high, words, descent.spans.high)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_spans(
    lore: cython.pointer[Lore], fork: int32_t, spans: cython.pointer[Spans]
) -> cython.void:
    """Starts to load what `measure` will need. The two shortest spans are seldom far away."""
    words: cython.pointer[Word] = lore.words + lore.forks[max(fork, 0)].start
    index: cython.int
    for index in range(2, SPANS):
        prefetch(words + (cython.cast(uint32_t, spans.low[index]) >> 5))
        prefetch(words + (cython.cast(uint32_t, spans.high[index]) >> 5))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def descend(
    lore: cython.pointer[Lore], descent: cython.pointer[Descent], bit: uint32_t
) -> cython.void:
    """Takes one side of a fork that has been measured."""
    take_side(cython.address(descent.spans), cython.address(descent.ranks), bit)
    descent.fork = lore.forks[descent.fork].child[bit]
    descent.escaped = descent.fork == -1 - ESCAPE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def has_arrived(descent: cython.pointer[Descent]) -> cython.bint:
    return descent.escaped >> 8 if descent.escaped else descent.fork < 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def arrival(descent: cython.pointer[Descent]) -> uint32_t:
    return descent.escaped & 255 if descent.escaped else -1 - descent.fork


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def begin(
    lore: cython.pointer[Lore], context: cython.pointer[Context], descent: cython.pointer[Descent]
) -> cython.void:
    """Rows after which a unit ends are split off at the root, where nothing is predicted."""
    part: cython.pointer[Part] = lore.parts + context.last
    descent.fork, descent.spans = part.root, context.spans
    descent.escaped = descent.fork == -1 - ESCAPE
    if part.root != part.top:
        measure(lore, descent)
        descend(lore, descent, 0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def way_to(part: cython.pointer[Part], symbol: uint32_t, least: uint32_t) -> uint64_t:
    """The path from where `begin` leaves off: to the escape, under the `least` weight."""
    leaf: cython.pointer[Leaf] = part.leaves + (
        symbol if part.leaves[symbol].weight >= least else ESCAPE
    )
    return leaf.path >> (part.root != part.top)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def least_rows(part: cython.pointer[Part], left_out: uint32_t) -> uint32_t:
    """A symbol that owes its leaf to the rows left out counts as new, where there is an escape."""
    return 1 + left_out * part.leaves[ESCAPE].base


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def next_bit(
    descent: cython.pointer[Descent], way: cython.pointer[uint64_t], symbol: uint32_t
) -> uint32_t:
    """The side on which `symbol` lies. It uses up a bit of its `way`."""
    bit: uint32_t = way[0] & 1
    way[0] >>= 1
    if descent.escaped:
        symbol |= 256
        while symbol >> 1 >= 2 * descent.escaped:
            symbol >>= 1
        return symbol & 1
    return bit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow(lore: cython.pointer[Lore], last: uint32_t, row: cython.pointer[uint32_t]) -> uint32_t:
    """The symbol that follows a row, which becomes the next among those that end in it."""
    part: cython.pointer[Part] = lore.parts + last
    at: int32_t = part.root
    while at >= 0:
        words: cython.pointer[Word] = lore.words + lore.forks[at].start
        bit: uint32_t = words[row[0] >> 5].bits >> (row[0] & 31) & 1
        ones: uint32_t = ones_before(words, row[0])
        row[0] = ones if bit else row[0] - ones
        at = lore.forks[at].child[bit]
    row[0] += part.leaves[-1 - at].base
    return -1 - at


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def class_of(symbol: uint32_t) -> uint32_t:
    """1 for a byte that continues a UTF-8 character, 2 for one that begins it, and else 0."""
    return (symbol >> 7 == 1) + (symbol >> 6 == 3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def escape_chance(lore: cython.pointer[Lore], last: uint32_t, escaped: uint32_t) -> cython.double:
    """Of side 1, among the bytes that never followed `last`. It may be 0 or 1."""
    novelty: cython.pointer[uint32_t] = lore.novelty[class_of(last)]
    width: uint32_t = 1
    while escaped < 256:
        escaped, width = 2 * escaped, 2 * width
    sides = cython.declare(cython.double[2], [0, 0])
    byte: uint32_t
    for byte in range(escaped - 256, escaped - 256 + width):
        if not lore.parts[last].leaves[byte].weight:
            sides[2 * byte & width > 0] += novelty[byte]
    return sides[1] / (sides[0] + sides[1])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def escaped_chance(lore: cython.pointer[Lore], last: uint32_t, symbol: uint32_t) -> cython.double:
    """Of a byte, once past the escape."""
    product: cython.double = 1
    shift: cython.int
    for shift in range(7, -1, -1):
        chance: cython.double = escape_chance(lore, last, (256 | symbol) >> shift + 1)
        if 0 < chance < 1:
            chance = logistic(logit_of(chance))
        product *= chance if symbol >> shift & 1 else 1 - chance
    return product
