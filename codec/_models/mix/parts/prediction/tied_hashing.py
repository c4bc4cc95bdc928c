"""Where the slots and rows of a tied configuration lie.

One hash serves all of a byte's steps: a step in group g of the binarisation uses the line or row
that lies g places on. That is cheaper than hashing anew, and mostly stays within a page.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.mix.parts.layout import (
    GROUPS,
    SCATTER1,
    SCATTER2,
    SCATTER3,
    Context,
    Stream,
    Terms,
    Workspace,
)
from cython.cimports.libc.stdint import int16_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.features.contexts import term_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def spread_of(
    context: cython.pointer[Context],
    terms: cython.pointer[Terms],
    index: cython.size_t,
    is_triple: cython.bint,
    places: uint64_t,
) -> uint64_t:
    """An index below `places` in the high 32 bits, and more of the hash in the low ones."""
    total: uint64_t = term_of(context, terms, 0, index) * SCATTER1 + terms.salts[index]
    total += term_of(context, terms, 1, index) * SCATTER2
    if is_triple:
        total += term_of(context, terms, 2, index) * SCATTER3
    return (total >> 32) * places


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def place_lines(
    work: cython.pointer[Workspace],
    stream: cython.pointer[Stream],
    start: cython.size_t,
    stop: cython.size_t,
    are_triples: cython.bint,
) -> cython.void:
    context: cython.pointer[Context] = stream.context
    slots: cython.pointer[int16_t] = work.tables.slots
    lines: uint64_t = work.tables.slot_lines - GROUPS
    index: cython.size_t
    for index in range(start, stop):
        spread: uint64_t = spread_of(
            context, cython.address(work.config.contexts), index, are_triples, lines
        )
        line: cython.pointer[int16_t] = slots + 32 * (spread >> 32)
        prefetch(line)
        stream.places.lines[index] = line
        stream.places.checks[index] = spread >> 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def place_rows(
    work: cython.pointer[Workspace],
    stream: cython.pointer[Stream],
    start: cython.size_t,
    stop: cython.size_t,
    group: cython.size_t,
    length: cython.size_t,
) -> cython.void:
    """Finds and fetches the rows, of `length` numbers, of the selectors from `start` to `stop`."""
    index: cython.size_t
    for index in range(start, stop):
        spread: uint64_t = spread_of(
            stream.context,
            cython.address(work.config.selectors),
            index,
            False,
            work.tables.tied_rows,
        )
        stream.places.rows[index] = work.tables.shared + length * ((spread >> 32) + group)
        fetch_row(stream.places.rows[index], length)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_row(row: cython.pointer[int16_t], length: cython.size_t) -> cython.void:
    prefetch(row)
    if length > 32:
        prefetch(row + 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def place_first_step(
    work: cython.pointer[Workspace], stream: cython.pointer[Stream], row_length: cython.size_t
) -> cython.void:
    """Starts to fetch the lines, and the rows that need nothing of their step."""
    place_lines(work, stream, 0, work.config.pair_count, False)
    place_lines(work, stream, work.config.pair_count, work.config.context_count, True)
    place_rows(work, stream, 0, work.config.early_count, 0, row_length)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def place_next_step(
    work: cython.pointer[Workspace],
    stream: cython.pointer[Stream],
    distance: cython.size_t,
    row_length: cython.size_t,
) -> cython.void:
    """The same, for a group that lies `distance` past the last one."""
    index: cython.size_t
    count: cython.size_t = work.config.context_count
    for index in range(count):
        stream.places.lines[index] += 32 * distance
        prefetch(stream.places.lines[index])
    count = work.config.early_count
    for index in range(count):
        stream.places.rows[index] += row_length * distance
        fetch_row(stream.places.rows[index], row_length)
