"""The frozen probability of each of a run of known bytes, computed as a software pipeline.

The results equal those of `CountsPredictor.probability`. Each decision waits for memory, and then
for long chains of arithmetic. So each stage works on another decision, a fixed lag behind the
counting, and the processor always has something to do.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    FETCHED_LAG,
    FORWARD_LAG,
    INPUT_LAG,
    INSIDE_TOKEN,
    MIXER_LAG,
    OUTPUT_LAG,
    RING,
    STREAMS,
    Context,
    Pipeline,
    State,
    Stream,
    TrainedModel,
    Traversal,
    Tree,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic
    from codec._models.counts.parts.contexts import (
        count_at_node,
        end_symbol,
        extract_features,
        move_spans,
        read_symbol,
        read_table_counts,
        start_context,
    )
    from codec._models.counts.parts.index import (
        descend,
        escaped_byte_probability,
        fetch_spans,
        path_to,
        start_traversal,
    )
    from codec._models.counts.parts.network import forward, mix_logits, pick_rows
    from codec._models.counts.parts.recurrent import recurrent_logit, update_state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_due(pipeline: cython.pointer[Pipeline], lag: uint32_t) -> cython.bint:
    """Whether there is a node that far behind. Before the first, the difference wraps round."""
    return pipeline.turns - lag < pipeline.counted


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def turn_pipeline(
    model: cython.pointer[TrainedModel],
    pipeline: cython.pointer[Pipeline],
    state: cython.pointer[State],
    out: cython.pointer[cython.double],
) -> cython.void:
    """Moves each stage on by one node."""
    at: uint32_t = (pipeline.turns - FETCHED_LAG) % RING
    if is_due(pipeline, FETCHED_LAG):
        read_table_counts(model, pipeline.node_counts + at)
    at = (pipeline.turns - INPUT_LAG) % RING
    if is_due(pipeline, INPUT_LAG):
        symbol: uint32_t = pipeline.symbols[at] % RING
        pick_rows(
            model, pipeline.features + symbol, pipeline.node_counts + at, pipeline.activations + at
        )
        pipeline.recurrent_logits[at] = recurrent_logit(model, state, pipeline.node_counts + at)
        if pipeline.updates_state[at]:
            update_state(model, state, pipeline.tokens + symbol)
    at = (pipeline.turns - OUTPUT_LAG) % RING
    if is_due(pipeline, OUTPUT_LAG):
        probability: cython.double = logistic(pipeline.logits[at])
        out[pipeline.symbols[at]] *= abs(
            cython.cast(cython.int, 1 - pipeline.node_counts[at].bit) - probability
        )
    at = (pipeline.turns - MIXER_LAG) % RING
    if is_due(pipeline, MIXER_LAG):
        pipeline.logits[at] = mix_logits(
            model, pipeline.activations + at, pipeline.recurrent_logits[at]
        )
    if is_due(pipeline, FORWARD_LAG):
        forward(model, pipeline.activations + (pipeline.turns - FORWARD_LAG) % RING)
    pipeline.turns += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def drain(
    model: cython.pointer[TrainedModel],
    stream: cython.pointer[Stream],
    out: cython.pointer[cython.double],
) -> cython.void:
    pipeline: cython.pointer[Pipeline] = cython.address(stream.pipeline)
    while pipeline.turns < pipeline.counted + OUTPUT_LAG:
        turn_pipeline(model, pipeline, cython.address(stream.context.state), out)
    pipeline.turns = pipeline.counted = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def take_symbol(
    model: cython.pointer[TrainedModel],
    stream: cython.pointer[Stream],
    symbol: uint32_t,
    out: cython.pointer[cython.double],
) -> cython.void:
    context: cython.pointer[Context] = cython.address(stream.context)
    tree: cython.pointer[Tree] = model.trees + context.last
    stream.path = path_to(tree, symbol, 1)
    out[stream.at] = (
        1 if tree.leaves[symbol].weight else escaped_byte_probability(model, context.last, symbol)
    )
    extract_features(model, context, stream.pipeline.features + stream.at % RING)
    start_traversal(model, context, cython.address(stream.traversal))
    read_symbol(model, context, symbol)
    stream.pipeline.tokens[stream.at % RING] = context.word_state.token


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def take_node(
    model: cython.pointer[TrainedModel],
    stream: cython.pointer[Stream],
    codes: cython.pointer[uint8_t],
    out: cython.pointer[cython.double],
) -> cython.void:
    """Counts at the next node, and starts to fetch the one after."""
    pipeline: cython.pointer[Pipeline] = cython.address(stream.pipeline)
    context: cython.pointer[Context] = cython.address(stream.context)
    traversal: cython.pointer[Traversal] = cython.address(stream.traversal)
    if traversal.node < 0:
        take_symbol(model, stream, codes[stream.at], out)
        if traversal.node < 0:  # Nothing ever followed the last symbol.
            drain(model, stream, out)
            end_symbol(model, context, traversal, codes[stream.at])
            stream.at += 1
            return
    at: uint32_t = pipeline.counted % RING
    count_at_node(model, pipeline.features + stream.at % RING, traversal, pipeline.node_counts + at)
    descend(model, traversal, stream.path & 1)
    pipeline.node_counts[at].bit, pipeline.symbols[at] = stream.path & 1, stream.at
    pipeline.counted, stream.path = pipeline.counted + 1, stream.path >> 1
    if traversal.node < 0:
        pipeline.updates_state[at] = context.word_state.token.boundary != INSIDE_TOKEN
        move_spans(model, context, traversal, codes[stream.at], False)
        fetch_spans(model, model.trees[context.last].root, cython.address(context.spans))
        stream.at += 1
    else:
        pipeline.updates_state[at] = False
        fetch_spans(model, traversal.node, cython.address(traversal.spans))
    turn_pipeline(model, pipeline, cython.address(context.state), out)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def score_run(
    model: cython.pointer[TrainedModel],
    context: cython.pointer[Context],
    codes: cython.pointer[uint8_t],
    count: uint32_t,
    out: cython.pointer[cython.double],
) -> cython.void:
    """Where lines are apart, several streams take turns, which hides a large index's delays."""
    streams = cython.declare(Stream[STREAMS])
    wanted: uint32_t = STREAMS if model.lines and model.large else 1
    used: uint32_t = 0
    start: uint32_t = 0
    while start < count:
        stream: cython.pointer[Stream] = streams + used
        used += 1
        stop: uint32_t = max(start + 1, count * used // wanted)
        while stop < count and codes[stop - 1] != 10:
            stop += 1
        stop = stop if stop + 16 <= count else count  # The last one fills its context's history.
        if start:
            start_context(model, cython.address(stream.context), model.opening)
        else:
            stream.context = context[0]
        stream.pipeline.turns = stream.pipeline.counted = 0
        stream.at, stream.stop, stream.traversal.node, start = start, stop, -1, stop
    index: uint32_t
    busy: cython.bint = True
    while busy:
        busy = False
        for index in range(used):
            if streams[index].at < streams[index].stop:
                take_node(model, streams + index, codes, out)
                busy = True
    for index in range(used):
        drain(model, streams + index, out)
        context[0] = streams[index].context
