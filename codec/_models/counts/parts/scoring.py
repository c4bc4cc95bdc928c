"""Frozen probabilities of a run of known symbols, as a pipeline.

Each fork waits for memory, and then for long chains of arithmetic. So each stage works on another
fork, a few behind the stage before, and the processor always has something to do.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    GOES_ON,
    RING,
    STREAMS,
    Context,
    Descent,
    Lore,
    Part,
    Pipeline,
    State,
    Stream,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic
    from codec._models.counts.parts.contexts import (
        end_symbol,
        move_spans,
        observe,
        read_symbol,
        read_tallies,
        set_scene,
        start_context,
    )
    from codec._models.counts.parts.index import begin, descend, escaped_chance, fetch_spans, way_to
    from codec._models.counts.parts.network import pick_rows, ponder, verdict
    from codec._models.counts.parts.recurrent import hint_at, settle


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_due(pipeline: cython.pointer[Pipeline], lag: uint32_t) -> cython.bint:
    """Whether there is a fork that far behind. Before the first, the difference wraps round."""
    return pipeline.turns - lag < pipeline.observed


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def turn_pipeline(
    lore: cython.pointer[Lore],
    pipeline: cython.pointer[Pipeline],
    state: cython.pointer[State],
    out: cython.pointer[cython.double],
) -> cython.void:
    """Moves each stage on by one fork."""
    at: uint32_t = (pipeline.turns - 2) % RING
    if is_due(pipeline, 2):
        read_tallies(lore, pipeline.trail + at)
    at = (pipeline.turns - 4) % RING
    if is_due(pipeline, 4):
        symbol: uint32_t = pipeline.symbols[at] % RING
        pick_rows(lore, pipeline.scenes + symbol, pipeline.trail + at, pipeline.thoughts + at)
        pipeline.hints[at] = hint_at(lore, state, pipeline.trail + at)
        if pipeline.settles[at]:
            settle(lore, state, pipeline.tokens + symbol)
    at = (pipeline.turns - 7) % RING
    if is_due(pipeline, 7):
        chance: cython.double = logistic(pipeline.logits[at])
        out[pipeline.symbols[at]] *= abs(
            cython.cast(cython.int, 1 - pipeline.trail[at].bit) - chance
        )
    at = (pipeline.turns - 6) % RING
    if is_due(pipeline, 6):
        pipeline.logits[at] = verdict(lore, pipeline.thoughts + at, pipeline.hints[at])
    if is_due(pipeline, 5):
        ponder(lore, pipeline.thoughts + (pipeline.turns - 5) % RING)
    pipeline.turns += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def drain(
    lore: cython.pointer[Lore], stream: cython.pointer[Stream], out: cython.pointer[cython.double]
) -> cython.void:
    pipeline: cython.pointer[Pipeline] = cython.address(stream.pipeline)
    while pipeline.turns < pipeline.observed + 7:
        turn_pipeline(lore, pipeline, cython.address(stream.context.state), out)
    pipeline.turns = pipeline.observed = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def take_symbol(
    lore: cython.pointer[Lore],
    stream: cython.pointer[Stream],
    symbol: uint32_t,
    out: cython.pointer[cython.double],
) -> cython.void:
    context: cython.pointer[Context] = cython.address(stream.context)
    part: cython.pointer[Part] = lore.parts + context.last
    stream.way = way_to(part, symbol, 1)
    out[stream.at] = 1 if part.leaves[symbol].weight else escaped_chance(lore, context.last, symbol)
    set_scene(lore, context, stream.pipeline.scenes + stream.at % RING)
    begin(lore, context, cython.address(stream.descent))
    read_symbol(lore, context, symbol)
    stream.pipeline.tokens[stream.at % RING] = context.wording.token


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def take_fork(
    lore: cython.pointer[Lore],
    stream: cython.pointer[Stream],
    codes: cython.pointer[uint8_t],
    out: cython.pointer[cython.double],
) -> cython.void:
    """Observes the next fork, and starts to fetch the one after."""
    pipeline: cython.pointer[Pipeline] = cython.address(stream.pipeline)
    context: cython.pointer[Context] = cython.address(stream.context)
    descent: cython.pointer[Descent] = cython.address(stream.descent)
    if descent.fork < 0:
        take_symbol(lore, stream, codes[stream.at], out)
        if descent.fork < 0:  # Nothing ever followed the last symbol.
            drain(lore, stream, out)
            end_symbol(lore, context, descent, codes[stream.at])
            stream.at += 1
            return
    at: uint32_t = pipeline.observed % RING
    observe(lore, pipeline.scenes + stream.at % RING, descent, pipeline.trail + at)
    descend(lore, descent, stream.way & 1)
    pipeline.trail[at].bit, pipeline.symbols[at] = stream.way & 1, stream.at
    pipeline.observed, stream.way = pipeline.observed + 1, stream.way >> 1
    if descent.fork < 0:
        pipeline.settles[at] = context.wording.token.ending != GOES_ON
        move_spans(lore, context, descent, codes[stream.at], False)
        fetch_spans(lore, lore.parts[context.last].root, cython.address(context.spans))
        stream.at += 1
    else:
        pipeline.settles[at] = False
        fetch_spans(lore, descent.fork, cython.address(descent.spans))
    turn_pipeline(lore, pipeline, cython.address(context.state), out)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def score_run(
    lore: cython.pointer[Lore],
    context: cython.pointer[Context],
    codes: cython.pointer[uint8_t],
    count: uint32_t,
    out: cython.pointer[cython.double],
) -> cython.void:
    """Where lines are apart, several stretches take turns, which hides a large index's delays."""
    streams = cython.declare(Stream[STREAMS])
    wanted: uint32_t = STREAMS if lore.lines and lore.large else 1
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
            start_context(lore, cython.address(stream.context), lore.opening)
        else:
            stream.context = context[0]
        stream.pipeline.turns = stream.pipeline.observed = 0
        stream.at, stream.stop, stream.descent.fork, start = start, stop, -1, stop
    index: uint32_t
    busy: cython.bint = True
    while busy:
        busy = False
        for index in range(used):
            if streams[index].at < streams[index].stop:
                take_fork(lore, streams + index, codes, out)
                busy = True
    for index in range(used):
        drain(lore, streams + index, out)
        context[0] = streams[index].context
