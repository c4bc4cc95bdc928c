"""Where the slots and rows of a tied recipe lie.

One hash serves all of a byte's steps: a step in group g of the spelling uses the line or row that
lies g places on. That is cheaper than hashing anew, and mostly stays within a page.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.mix.parts.layout import (
    GROUPS,
    SCATTER1,
    SCATTER2,
    SCATTER3,
    Context,
    Strand,
    Terms,
    Workbench,
)
from cython.cimports.libc.stdint import int16_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.contexts import term_of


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
    """One of so many `places`, over 32 bits of fraction."""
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
    bench: cython.pointer[Workbench],
    strand: cython.pointer[Strand],
    start: cython.size_t,
    stop: cython.size_t,
    are_triples: cython.bint,
) -> cython.void:
    context: cython.pointer[Context] = strand.context
    slots: cython.pointer[int16_t] = bench.tables.slots
    lines: uint64_t = bench.tables.slot_lines - GROUPS
    index: cython.size_t
    for index in range(start, stop):
        spread: uint64_t = spread_of(
            context, cython.address(bench.recipe.contexts), index, are_triples, lines
        )
        line: cython.pointer[int16_t] = slots + 32 * (spread >> 32)
        prefetch(line)
        strand.places.lines[index] = line
        strand.places.checks[index] = spread >> 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def place_rows(
    bench: cython.pointer[Workbench],
    strand: cython.pointer[Strand],
    start: cython.size_t,
    stop: cython.size_t,
    group: cython.size_t,
    length: cython.size_t,
) -> cython.void:
    """Of those selectors. A row has `length` numbers."""
    index: cython.size_t
    for index in range(start, stop):
        spread: uint64_t = spread_of(
            strand.context,
            cython.address(bench.recipe.selectors),
            index,
            False,
            bench.tables.tied_rows,
        )
        strand.places.rows[index] = bench.tables.shared + length * ((spread >> 32) + group)
        fetch_row(strand.places.rows[index], length)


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
    bench: cython.pointer[Workbench], strand: cython.pointer[Strand], row_length: cython.size_t
) -> cython.void:
    """Starts to fetch the lines, and the rows that need nothing of their step."""
    place_lines(bench, strand, 0, bench.recipe.pair_count, False)
    place_lines(bench, strand, bench.recipe.pair_count, bench.recipe.context_count, True)
    place_rows(bench, strand, 0, bench.recipe.early_count, 0, row_length)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def place_next_step(
    bench: cython.pointer[Workbench],
    strand: cython.pointer[Strand],
    distance: cython.size_t,
    row_length: cython.size_t,
) -> cython.void:
    """The same, for a group that lies `distance` past the last one."""
    index: cython.size_t
    count: cython.size_t = bench.recipe.context_count
    for index in range(count):
        strand.places.lines[index] += 32 * distance
        prefetch(strand.places.lines[index])
    count = bench.recipe.early_count
    for index in range(count):
        strand.places.rows[index] += row_length * distance
        fetch_row(strand.places.rows[index], row_length)
