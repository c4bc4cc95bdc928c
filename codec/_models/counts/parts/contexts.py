"""The context at a position in a text: how a symbol advances it, and its counts at each node.

Symbols are bytes. A context keeps SPANS spans of the index, for suffixes of up to 48 characters,
and the keys of its words. In training the position is itself a row of the index, and is left out of
the counts that predict it. So are its copies: `left_out` is the number of them all, and else 0.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.counts.parts.layout import (
    BREAK,
    COLUMN_ROWS,
    COUNT_TABLES,
    ENDS_CONTEXT,
    LETTERS,
    LINE_END_CLASSES,
    ORDER_ROWS,
    ORDERS,
    OUTPUT_TABLES,
    SPANS,
    TOKEN_TABLE,
    UTF8,
    WIDTH,
    BitCounts,
    Context,
    NodeCounts,
    Spans,
    SymbolFeatures,
    TrainedModel,
    Traversal,
    WordState,
    count_sides,
    grow_spans,
    log_count,
    shift_in,
    size_spans,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import ORDER_OF
    from codec._models.counts.parts.context_table import home_of, item_at, look_up
    from codec._models.counts.parts.index import descend, path_to, rank_spans, start_traversal
    from codec._models.counts.parts.recurrent import update_state
    from codec._models.counts.parts.words import context_keys, read_code, start_word_state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def first_order_tag(model: cython.pointer[TrainedModel], last: uint32_t) -> int32_t:
    """The tag of a context of one symbol. Orders count the codes that begin a character."""
    anchored: cython.bint = (last == (0 if model.script == LETTERS else 32)) | (last == BREAK)
    return 2 * ((model.script != UTF8) | (last >> 6 != 2)) + anchored


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def restart_spans(
    model: cython.pointer[TrainedModel], context: cython.pointer[Context], last: uint32_t
) -> cython.void:
    """Leaves only the context of one symbol."""
    memset(cython.address(context.spans), 0, cython.sizeof(Spans))
    memset(context.order_tags, 0, cython.sizeof(context.order_tags))
    context.last, context.spans.high[0] = last, model.trees[last].size
    context.order_tags[0], context.start_sizes[0] = (
        first_order_tag(model, last),
        model.empty_context_size,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def extend_spans(
    model: cython.pointer[TrainedModel],
    context: cython.pointer[Context],
    narrowed: cython.pointer[Spans],
    symbol: uint32_t,
    left_out: int32_t,
) -> cython.void:
    """Each context that `symbol` has followed grows by it, and the symbol alone joins them.

    If that makes one too many, the one goes whose neighbours are most alike in size.
    """
    sizes = cython.declare(int32_t[9])
    whole: int32_t = model.trees[symbol].size
    sizes[0] = log_count(max(whole - left_out, 0))
    size_spans(sizes + 1, narrowed, left_out)
    least: int32_t = 1 << 30  # A multiple of 8 for the loss, plus the span's index.
    index: cython.int
    for index in range(1, SPANS):
        loss: int32_t = (sizes[index - 1] - sizes[index + 1]) * (
            8 + 8 * (context.order_tags[index - 1] & 1)
        )
        least = min(least, loss + index)
    dropped: int32_t = SPANS + (((least & 7) - SPANS) & -cython.cast(int32_t, sizes[SPANS] > 0))
    dropped = dropped if context.order_tags[0] else 1  # Half a character is no context.
    order_tag: int32_t = first_order_tag(model, symbol)
    base: int32_t = model.trees[context.last].leaves[symbol].base
    grow_spans(
        cython.address(context.spans), context.order_tags, narrowed, base, order_tag >> 1, left_out
    )
    shift_in(context.spans.low, 0, dropped)
    shift_in(context.spans.high, whole, dropped)
    shift_in(context.order_tags, order_tag, dropped)
    shift_in(context.start_sizes, model.empty_context_size, dropped)
    context.last = symbol


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_context(
    model: cython.pointer[TrainedModel], context: cython.pointer[Context], last: uint32_t
) -> cython.void:
    memset(context, 0, cython.sizeof(Context))
    start_word_state(cython.address(context.word_state))
    context_keys(cython.address(context.word_state), last, context.keys)
    restart_spans(model, context, last)
    size_spans(context.start_sizes, cython.address(context.spans), 0)
    context.state = model.initial_state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_symbol(
    model: cython.pointer[TrainedModel], context: cython.pointer[Context], symbol: uint32_t
) -> cython.void:
    """The first of three steps past a symbol; `move_spans` and `update_state` are the others."""
    context.history[1] = context.history[1] << 8 | context.history[0] >> 56
    context.history[0] = context.history[0] << 8 | symbol
    if model.lines and symbol == 10:
        start_word_state(cython.address(context.word_state))
        symbol = model.opening
    else:
        read_code(cython.address(context.word_state), symbol, model.script)
    context_keys(cython.address(context.word_state), symbol, context.keys)
    index: cython.int
    for index in range(TOKEN_TABLE - 1):
        prefetch(home_of(model.context_tables + index, context.keys[index]))
    prefetch(home_of(model.context_tables + TOKEN_TABLE, context.word_state.token.keys[0]))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def move_spans(
    model: cython.pointer[TrainedModel],
    context: cython.pointer[Context],
    traversal: cython.pointer[Traversal],
    symbol: uint32_t,
    left_out: int32_t,
) -> cython.void:
    """`traversal` has reached `symbol`, or the escape."""
    if context.word_state.token.boundary == ENDS_CONTEXT:
        restart_spans(model, context, model.opening)
    elif traversal.escaped:
        restart_spans(model, context, symbol)
    else:
        extend_spans(model, context, cython.address(traversal.spans), symbol, left_out)
    if not context.word_state.missing:
        size_spans(context.start_sizes, cython.address(context.spans), left_out)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def end_symbol(
    model: cython.pointer[TrainedModel],
    context: cython.pointer[Context],
    traversal: cython.pointer[Traversal],
    symbol: uint32_t,
) -> cython.void:
    """The two steps after `read_symbol`."""
    move_spans(model, context, traversal, symbol, False)
    update_state(model, cython.address(context.state), cython.address(context.word_state.token))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def advance_context(
    model: cython.pointer[TrainedModel], context: cython.pointer[Context], symbol: uint32_t
) -> cython.void:
    traversal = cython.declare(Traversal)
    path: uint64_t = path_to(model.trees + context.last, symbol, 1)
    start_traversal(model, context, cython.address(traversal))
    while traversal.node >= 0:
        rank_spans(model, cython.address(traversal))
        descend(model, cython.address(traversal), path & 1)
        path >>= 1
    read_symbol(model, context, symbol)
    end_symbol(model, context, cython.address(traversal), symbol)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def extract_features(
    model: cython.pointer[TrainedModel],
    context: cython.pointer[Context],
    features: cython.pointer[SymbolFeatures],
) -> cython.void:
    word_state: cython.pointer[WordState] = cython.address(context.word_state)
    index: cython.int
    for index in range(TOKEN_TABLE):
        features.entries[index] = look_up(model.context_tables + index, context.keys[index])
    longest_order: int32_t = 0
    begun: int32_t = word_state.column + (word_state.missing > 0)
    features.whole = 0
    for index in range(SPANS):
        features.classes[index] = ORDER_OF[context.order_tags[index] >> 1]
        features.whole |= (context.order_tags[index] >> 1 > begun) << index
        longest_order = max(longest_order, features.classes[index])
    # 0 between words, 1 inside one, and 2 or 3 inside a character.
    phase: uint32_t = 1 + min(word_state.missing, 2) if word_state.missing else word_state.word != 0
    for index in range(COUNT_TABLES):
        features.classes[SPANS + index] = ORDERS + 4 * index + phase
    memcpy(features.start_sizes, context.start_sizes, cython.sizeof(features.start_sizes))
    features.shortest = (
        (context.order_tags[0] == 0) & (context.order_tags[1] != 0) & (word_state.missing > 0)
    )
    features.order_row = ORDER_ROWS + ORDERS * (4 * longest_order + phase)
    features.column_row = COLUMN_ROWS + LINE_END_CLASSES * word_state.column


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def count_at_node(
    model: cython.pointer[TrainedModel],
    features: cython.pointer[SymbolFeatures],
    traversal: cython.pointer[Traversal],
    counts: cython.pointer[NodeCounts],
) -> cython.void:
    """Counts both sides of the node in each span, and starts to fetch its items."""
    flag: uint64_t = model.nodes[traversal.node].flag
    index: cython.int
    for index in range(OUTPUT_TABLES):
        counts.vectors[index] = item_at(features.entries + COUNT_TABLES + index, flag)
        prefetch(
            cython.cast(
                cython.p_void,
                cython.cast(cython.size_t, model.vectors) + WIDTH * counts.vectors[index],
            )
        )
    rank_spans(model, traversal)
    count_sides(
        counts.zeros, counts.ones, cython.address(traversal.spans), cython.address(traversal.ranks)
    )
    for index in range(COUNT_TABLES):
        counts.bit_counts[index] = item_at(features.entries + index, flag)
        prefetch(model.bit_counts + counts.bit_counts[index])
    counts.node, counts.zeros[8], counts.ones[8] = traversal.node, 0, 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_table_counts(
    model: cython.pointer[TrainedModel], counts: cython.pointer[NodeCounts]
) -> cython.void:
    """Completes what `count_at_node` began."""
    index: cython.int
    for index in range(COUNT_TABLES):
        pair: cython.pointer[BitCounts] = model.bit_counts + counts.bit_counts[index]
        counts.zeros[SPANS + index], counts.ones[SPANS + index] = pair.sides[0], pair.sides[1]
