"""A place in a text: how it moves on by a symbol, and what it shows at each fork on the way.

In training the place is itself a row, and is left out of the counts that predict it. So are its
copies, and `left_out` is the number of them all.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.counts.parts.layout import (
    ASKERS,
    BREAK,
    COLUMN_ROWS,
    ENDS_CONTEXT,
    LETTERS,
    ORDERS,
    REACH_ROWS,
    SPANS,
    TALLIES,
    TOKENS,
    UTF8,
    WIDTH,
    Context,
    Descent,
    Evidence,
    Lore,
    Scene,
    Spans,
    Tally,
    Wording,
    count_sides,
    grow_spans,
    magnitude,
    shift_in,
    size_spans,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import ORDER_OF
    from codec._models.counts.parts.index import begin, descend, measure, way_to
    from codec._models.counts.parts.lexicon import home_of, item_at, look_up
    from codec._models.counts.parts.recurrent import settle
    from codec._models.counts.parts.words import context_keys, read_code, start_wording


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def first_trait(lore: cython.pointer[Lore], last: uint32_t) -> int32_t:
    """That of the context of one symbol. Orders count the codes that begin a character."""
    anchored: cython.bint = (last == (0 if lore.script == LETTERS else 32)) | (last == BREAK)
    return 2 * ((lore.script != UTF8) | (last >> 6 != 2)) + anchored


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def restart_spans(
    lore: cython.pointer[Lore], context: cython.pointer[Context], last: uint32_t
) -> cython.void:
    """Leaves only the context of one symbol."""
    memset(cython.address(context.spans), 0, cython.sizeof(Spans))
    memset(context.traits, 0, cython.sizeof(context.traits))
    context.last, context.spans.high[0] = last, lore.parts[last].size
    context.traits[0], context.origins[0] = first_trait(lore, last), lore.everywhere


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def extend_spans(
    lore: cython.pointer[Lore],
    context: cython.pointer[Context],
    narrowed: cython.pointer[Spans],
    symbol: uint32_t,
    left_out: int32_t,
) -> cython.void:
    """Each context that `symbol` has followed grows by it, and the symbol alone joins them.

    If that makes one too many, the one goes whose neighbours are most alike in size.
    """
    sizes = cython.declare(int32_t[9])
    whole: int32_t = lore.parts[symbol].size
    sizes[0] = magnitude(max(whole - left_out, 0))
    size_spans(sizes + 1, narrowed, left_out)
    least: int32_t = 1 << 30
    index: cython.int
    for index in range(1, SPANS):
        loss: int32_t = (sizes[index - 1] - sizes[index + 1]) * (
            8 + 8 * (context.traits[index - 1] & 1)
        )
        least = min(least, loss + index)
    dropped: int32_t = SPANS + (((least & 7) - SPANS) & -cython.cast(int32_t, sizes[SPANS] > 0))
    dropped = dropped if context.traits[0] else 1  # Half a character is no context.
    trait: int32_t = first_trait(lore, symbol)
    base: int32_t = lore.parts[context.last].leaves[symbol].base
    grow_spans(cython.address(context.spans), context.traits, narrowed, base, trait >> 1, left_out)
    shift_in(context.spans.low, 0, dropped)
    shift_in(context.spans.high, whole, dropped)
    shift_in(context.traits, trait, dropped)
    shift_in(context.origins, lore.everywhere, dropped)
    context.last = symbol


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_context(
    lore: cython.pointer[Lore], context: cython.pointer[Context], last: uint32_t
) -> cython.void:
    memset(context, 0, cython.sizeof(Context))
    start_wording(cython.address(context.wording))
    context_keys(cython.address(context.wording), last, context.keys)
    restart_spans(lore, context, last)
    size_spans(context.origins, cython.address(context.spans), 0)
    context.state = lore.first_state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_symbol(
    lore: cython.pointer[Lore], context: cython.pointer[Context], symbol: uint32_t
) -> cython.void:
    """The first of three steps past a symbol; `move_spans` and `settle` are the others."""
    context.history[1] = context.history[1] << 8 | context.history[0] >> 56
    context.history[0] = context.history[0] << 8 | symbol
    if lore.lines and symbol == 10:
        start_wording(cython.address(context.wording))
        symbol = lore.opening
    else:
        read_code(cython.address(context.wording), symbol, lore.script)
    context_keys(cython.address(context.wording), symbol, context.keys)
    index: cython.int
    for index in range(TOKENS - 1):
        prefetch(home_of(lore.lexicons + index, context.keys[index]))
    prefetch(home_of(lore.lexicons + TOKENS, context.wording.token.keys[0]))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def move_spans(
    lore: cython.pointer[Lore],
    context: cython.pointer[Context],
    descent: cython.pointer[Descent],
    symbol: uint32_t,
    left_out: int32_t,
) -> cython.void:
    """`descent` has reached `symbol`, or the escape."""
    if context.wording.token.ending == ENDS_CONTEXT:
        restart_spans(lore, context, lore.opening)
    elif descent.escaped:
        restart_spans(lore, context, symbol)
    else:
        extend_spans(lore, context, cython.address(descent.spans), symbol, left_out)
    if not context.wording.owed:
        size_spans(context.origins, cython.address(context.spans), left_out)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def end_symbol(
    lore: cython.pointer[Lore],
    context: cython.pointer[Context],
    descent: cython.pointer[Descent],
    symbol: uint32_t,
) -> cython.void:
    """The two steps after `read_symbol`."""
    move_spans(lore, context, descent, symbol, False)
    settle(lore, cython.address(context.state), cython.address(context.wording.token))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def advance_context(
    lore: cython.pointer[Lore], context: cython.pointer[Context], symbol: uint32_t
) -> cython.void:
    descent = cython.declare(Descent)
    way: uint64_t = way_to(lore.parts + context.last, symbol, 1)
    begin(lore, context, cython.address(descent))
    while descent.fork >= 0:
        measure(lore, cython.address(descent))
        descend(lore, cython.address(descent), way & 1)
        way >>= 1
    read_symbol(lore, context, symbol)
    end_symbol(lore, context, cython.address(descent), symbol)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def set_scene(
    lore: cython.pointer[Lore], context: cython.pointer[Context], scene: cython.pointer[Scene]
) -> cython.void:
    wording: cython.pointer[Wording] = cython.address(context.wording)
    index: cython.int
    for index in range(TOKENS):
        scene.entries[index] = look_up(lore.lexicons + index, context.keys[index])
    reach: int32_t = 0
    begun: int32_t = wording.column + (wording.owed > 0)
    scene.whole = 0
    for index in range(SPANS):
        scene.classes[index] = ORDER_OF[context.traits[index] >> 1]
        scene.whole |= (context.traits[index] >> 1 > begun) << index
        reach = max(reach, scene.classes[index])
    phase: uint32_t = 1 + min(wording.owed, 2) if wording.owed else wording.word != 0
    for index in range(TALLIES):
        scene.classes[SPANS + index] = ORDERS + 4 * index + phase
    memcpy(scene.origins, context.origins, cython.sizeof(scene.origins))
    scene.shortest = (context.traits[0] == 0) & (context.traits[1] != 0) & (wording.owed > 0)
    scene.reach_row = REACH_ROWS + ORDERS * (4 * reach + phase)
    scene.column_row = COLUMN_ROWS + 7 * wording.column


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def observe(
    lore: cython.pointer[Lore],
    scene: cython.pointer[Scene],
    descent: cython.pointer[Descent],
    evidence: cython.pointer[Evidence],
) -> cython.void:
    flag: uint64_t = lore.forks[descent.fork].flag
    index: cython.int
    for index in range(ASKERS):
        evidence.vectors[index] = item_at(scene.entries + TALLIES + index, flag)
        prefetch(
            cython.cast(
                cython.p_void,
                cython.cast(cython.size_t, lore.vectors) + WIDTH * evidence.vectors[index],
            )
        )
    measure(lore, descent)
    count_sides(
        evidence.zeros, evidence.ones, cython.address(descent.spans), cython.address(descent.ranks)
    )
    for index in range(TALLIES):
        evidence.tallies[index] = item_at(scene.entries + index, flag)
        prefetch(lore.tallies + evidence.tallies[index])
    evidence.fork, evidence.zeros[8], evidence.ones[8] = descent.fork, 0, 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_tallies(lore: cython.pointer[Lore], evidence: cython.pointer[Evidence]) -> cython.void:
    """Completes what `observe` began."""
    index: cython.int
    for index in range(TALLIES):
        tally: cython.pointer[Tally] = lore.tallies + evidence.tallies[index]
        evidence.zeros[SPANS + index], evidence.ones[SPANS + index] = tally.sides[0], tally.sides[1]
