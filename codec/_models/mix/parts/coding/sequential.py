"""The engine's main loop: codes a symbol and learns from it, the same way in both directions.

A symbol is one to three bytes, and each byte goes through these stages:

1. If the first match model is almost sure of it, one binary step codes whether it is right
   (prediction/bypass.py), and stages 2 and 3 are skipped if so.
2. The contexts are hashed, and their slots fetched (features/contexts.py, prediction/slots.py).
3. For each nibble of its binarisation, the mixer gives 15 probabilities, the coder takes one step,
   and the weights and slots learn.
4. The byte enters the history, and the match models and features move on.

A step codes one nibble, or one bypass. A slot holds one context's counters for a nibble. A group is
an inner node of the binarisation (../../binarisation.py), so each nibble chooses among a group's 16
children. Start reading at `step_in_variant`.

The next step's slots are prefetched before this step learns, which hides part of the wait for
memory. `variant` names the mixer: UNTIED has a weight for each node of a nibble, TIED shares one
among them, and SMALL is TIED with one match and at most 16 inputs. Where it is a constant, the
compiler drops the other variants' branches.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.mix.parts.layout import (
    EXCLUDED,
    EXPECTED,
    SCAN_REPEATS,
    SCATTER1,
    SCATTER3,
    SCATTER4,
    SMALL,
    TIED,
    UNTIED,
    Config,
    Context,
    Interval,
    Places,
    Schedule,
    Step,
    Stream,
    Tables,
    Workspace,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.mix.parts.coding.storage import TableOwner
    from codec._models.mix.parts.features.contexts import hash_contexts, learn_byte, scan_byte
    from codec._models.mix.parts.features.dna_repeats import scan_repeats
    from codec._models.mix.parts.features.match import fetch_candidates, look_up_candidates
    from codec._models.mix.parts.prediction.bypass import (
        code_bypass,
        predict_from_match,
        update_bypass,
    )
    from codec._models.mix.parts.prediction.mixer import advance_schedule, predict_step, train_mixer
    from codec._models.mix.parts.prediction.probabilities import code_nibble
    from codec._models.mix.parts.prediction.slots import locate_slots, update_slots
    from codec._models.mix.parts.prediction.tied_hashing import place_first_step, place_next_step
    from codec._models.mix.parts.prediction.tied_mixer import (
        predict_tied,
        record_surprisal,
        row_length_of,
        train_tied,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def locate(
    work: cython.pointer[Workspace],
    places: cython.pointer[Places],
    hashes: cython.pointer[uint64_t],
    group: uint32_t,
) -> cython.void:
    """Finds each context's slot for `group`. The salt gives each group slots of its own."""
    salt: uint64_t = work.binarisation.salt + group * SCATTER3
    locate_slots(places, cython.address(work.tables), hashes, work.config.context_count, salt)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def matches_of(config: cython.pointer[Config], variant: uint32_t) -> cython.size_t:
    return 1 if variant == SMALL else config.match_count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def match_inputs_of(config: cython.pointer[Config], variant: uint32_t) -> cython.size_t:
    return 1 if variant == SMALL else config.match_input_count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def vectors_of(config: cython.pointer[Config], variant: uint32_t) -> cython.size_t:
    """How many SIMD vectors of 16 lanes it takes to have a lane for each input."""
    return 1 if variant == SMALL else (config.context_count + config.match_input_count + 15) // 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def prepare_nibbles(
    work: cython.pointer[Workspace], stream: cython.pointer[Stream], variant: uint32_t
) -> cython.void:
    """Starts all of a byte's fetches at once, so that their misses of the TLB overlap."""
    stream.group = stream.prefix = stream.depth = 0
    fetch_candidates(
        stream.context,
        cython.address(work.tables),
        matches_of(cython.address(work.config), variant),
    )
    if variant == UNTIED:
        hash_contexts(stream.context, cython.address(work.config), stream.hashes)
        locate(work, cython.address(stream.places), stream.hashes, 0)
    else:
        place_first_step(
            work, stream, row_length_of(vectors_of(cython.address(work.config), variant))
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def prepare_group(
    work: cython.pointer[Workspace],
    stream: cython.pointer[Stream],
    nibble: uint32_t,
    group: uint32_t,
    variant: uint32_t,
) -> cython.void:
    """Moves on, after `nibble`, to the inner node `group` of the same byte."""
    if variant == UNTIED:
        locate(work, cython.address(stream.places), stream.hashes, group)
    else:
        place_next_step(
            work,
            stream,
            group - stream.group,
            row_length_of(vectors_of(cython.address(work.config), variant)),
        )
    stream.group = group
    stream.prefix |= nibble << 4 * stream.depth
    stream.depth += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def prepare_byte(work: cython.pointer[Workspace], stream: cython.pointer[Stream]) -> cython.void:
    predict_from_match(
        cython.address(stream.prediction),
        stream.context,
        work.tables.bypass_stats,
        cython.address(work.config),
    )
    if not stream.prediction.is_confident:
        prepare_nibbles(work, stream, work.config.variant)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_up_matches(
    work: cython.pointer[Workspace], stream: cython.pointer[Stream], variant: uint32_t
) -> cython.void:
    """Reads the match models' hash entries, as long after their prefetch as possible."""
    if stream.lookup_pending:
        stream.lookup_pending = False
        config: cython.pointer[Config] = cython.address(work.config)
        look_up_candidates(
            stream.context, cython.address(work.tables), config, matches_of(config, variant)
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def mix_nibble(
    work: cython.pointer[Workspace],
    coder: Coder,
    stream: cython.pointer[Stream],
    byte: uint32_t,
    variant: uint32_t,
) -> Interval:
    """Predicts and codes the next nibble. A decoder ignores `byte`."""
    point: uint32_t = coder.quantile() if coder.decoding else 0
    look_up_matches(work, stream, variant)
    config: cython.pointer[Config] = cython.address(work.config)
    if variant == UNTIED:
        places: cython.pointer[Places] = cython.address(stream.places)
        predict_step(
            work, cython.address(work.step), places, stream.context, stream.prefix, stream.depth
        )
    else:
        predict_tied(
            work,
            stream,
            match_inputs_of(config, variant),
            vectors_of(config, variant),
            variant == SMALL,
        )
    nibble: uint32_t = work.binarisation.nibbles[byte] >> 4 * stream.depth & 15
    return code_nibble(coder, work.step.p1, nibble, point)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_step(
    engine: TableOwner, leaf: Interval, later: cython.size_t, variant: uint32_t
) -> cython.void:
    """Updates the slots and the mixer, unless the nibble was almost certain.

    `leaf.node` is 16 plus the nibble, and `leaf.width` its probability, of 2**24. `later` is 0 for
    a byte's first nibble and 1 for the others, which have weights of their own.
    """
    work: cython.pointer[Workspace] = engine.work
    config: cython.pointer[Config] = cython.address(work.config)
    step: cython.pointer[Step] = cython.address(work.step)
    rng: uint64_t = engine.coder_state.rng * SCATTER4 + SCATTER1  # A linear congruential generator.
    engine.coder_state.rng = rng
    width: uint32_t = leaf.width if rng >> 35 & 15 else 0  # One step in 16 always learns.
    if width >= config.slot_update_limit:
        return
    update_slots(step, config, leaf.node - 16, rng)
    if width < config.mixer_update_limit and variant == UNTIED:
        schedule: cython.pointer[Schedule] = cython.cast(
            cython.pointer[Schedule], engine.weight_set.data
        )
        advance_schedule(schedule, config)
        train_mixer(step, config, schedule, leaf.node - 16, rng)
    elif width < config.mixer_update_limit:
        train_tied(
            work,
            later,
            leaf.node - 16,
            rng,
            match_inputs_of(config, variant),
            vectors_of(config, variant),
            variant == SMALL,
        )
    index: uint32_t
    if engine.is_copy:  # Notes what changed, so that `copy_from` can undo it.
        for index in range(config.context_count):
            engine.slots.touch(step.slots[index])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def end_byte(
    engine: TableOwner, stream: cython.pointer[Stream], byte: uint32_t, variant: uint32_t
) -> cython.void:
    """Learns `byte` and prepares the next. A bypassed byte enters no table but the history."""
    work: cython.pointer[Workspace] = engine.work
    context: cython.pointer[Context] = stream.context
    tables: cython.pointer[Tables] = cython.address(work.tables)
    config: cython.pointer[Config] = cython.address(work.config)
    if engine.is_copy:
        engine.journal_byte(context)
    if stream.prediction.streak:  # NULL unless the first match predicted a byte.
        update_bypass(cython.address(stream.prediction), byte)
    tables.history[context.position & tables.history_mask] = byte
    if not stream.prediction.is_confident:
        learn_byte(context, tables, config, matches_of(config, variant), byte)
    scan_byte(context, tables, config, matches_of(config, variant), byte)
    if variant != SMALL and config.scanners & SCAN_REPEATS:
        scan_repeats(work, context, byte)
    predict_from_match(cython.address(stream.prediction), context, tables.bypass_stats, config)
    stream.lookup_pending = not stream.prediction.is_confident
    if not stream.prediction.is_confident:
        prepare_nibbles(work, stream, variant)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def exclude_prediction(
    work: cython.pointer[Workspace], stream: cython.pointer[Stream]
) -> cython.void:
    """After a failed bypass, tells the mixer that the match's byte is ruled out."""
    stream.prediction.is_confident = False
    stream.context.matches[0].confidence = EXCLUDED
    # Bits 8 and 9 are the first match's length class (features/match.py), and 0 means no match.
    stream.context.features[EXPECTED] &= ~cython.cast(uint64_t, 0x300)
    prepare_nibbles(work, stream, work.config.variant)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def step_in_variant(
    engine: TableOwner,
    coder: Coder,
    stream: cython.pointer[Stream],
    byte: uint32_t,
    variant: uint32_t,
) -> int32_t:
    """Codes the next step of `byte`. Returns the byte if that ends it, else a negative number."""
    work: cython.pointer[Workspace] = engine.work
    is_bypassed: cython.bint = stream.prediction.is_confident
    later: cython.size_t = stream.depth != 0
    leaf: Interval = Interval(node=16, low=0, width=0)
    child: int32_t = stream.prediction.byte
    if not is_bypassed:
        leaf = mix_nibble(work, coder, stream, byte, variant)
        if variant != UNTIED:
            record_surprisal(stream.context, leaf.width)
        child = work.binarisation.children[16 * stream.group + leaf.node - 16]
    elif not code_bypass(coder, cython.address(stream.prediction), byte):
        exclude_prediction(work, stream)
        return -1
    # `child` is the finished byte, or minus the next group.
    if child < 0:
        prepare_group(work, stream, leaf.node - 16, -child, variant)
    else:
        end_byte(engine, stream, child, variant)
    if not is_bypassed:
        learn_step(engine, leaf, later, variant)
    return child


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def untied_step(
    engine: TableOwner, coder: Coder, stream: cython.pointer[Stream], byte: uint32_t
) -> int32_t:
    return step_in_variant(engine, coder, stream, byte, UNTIED)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def tied_step(
    engine: TableOwner, coder: Coder, stream: cython.pointer[Stream], byte: uint32_t
) -> int32_t:
    return step_in_variant(engine, coder, stream, byte, TIED)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def small_step(
    engine: TableOwner, coder: Coder, stream: cython.pointer[Stream], byte: uint32_t
) -> int32_t:
    return step_in_variant(engine, coder, stream, byte, SMALL)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_step(
    engine: TableOwner, coder: Coder, stream: cython.pointer[Stream], byte: uint32_t
) -> int32_t:
    """Each variant is compiled on its own, so that the loops of SMALL are unrolled."""
    if engine.work.config.variant == SMALL:
        return small_step(engine, coder, stream, byte)
    if engine.work.config.variant == TIED:
        return tied_step(engine, coder, stream, byte)
    return untied_step(engine, coder, stream, byte)


@cython.cclass
class SequentialEngine(TableOwner):
    def __init__(self, alphabet_size: int, sizes: Any) -> None:
        TableOwner.__init__(self, alphabet_size, sizes)
        self.work.streams[0].context = cython.address(self.coder_state.context)

    def prepare(self) -> None:
        """Must come between a `switch` or `code_interleaved` and the next `code`."""
        prepare_byte(self.work, self.work.streams)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        result: uint32_t = 0
        place: uint32_t = self.width  # In bytes. The highest is coded first.
        while place:
            place -= 1
            byte: int32_t = -1
            while byte < 0:
                byte = code_step(self, coder, self.work.streams, symbol >> 8 * place & 255)
            look_up_matches(self.work, self.work.streams, self.work.config.variant)
            result = result << 8 | byte
        # Damaged input can spell a symbol outside the alphabet.
        return min(result, self.alphabet_size - 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        position: uint32_t = self.coder_state.context.position
        self.start(cython.address(self.coder_state.context))
        self.coder_state.context.position = position
        position &= self.work.tables.history_mask
        # A bit marks where each sequence starts in the history, for `rebuild_candidates`.
        marks: cython.p_uchar = self.starts.data + (position >> 3)
        marks[0] |= 1 << (position & 7)
        self.starts.touch(marks)
        prepare_byte(self.work, self.work.streams)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        memset(context, 0, cython.sizeof(Context))
