"""The engine: the parts in order, behind the predictor interface.

A byte takes a shortcut, or is spelt as one to three nibbles, each one coding step. A step's slots
are fetched while the step before it is still learning, which hides part of the wait for memory.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.mix.parts.layout import (
    EXPECTED,
    LEAN,
    REFUTED,
    SCAN_REPEATS,
    SCATTER1,
    SCATTER3,
    SCATTER4,
    TIED,
    UNTIED,
    Context,
    Interval,
    Pace,
    Places,
    Recipe,
    Step,
    Strand,
    Tables,
    Workbench,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.mix.parts.calibration import code_nibble
    from codec._models.mix.parts.contexts import hash_contexts, learn_byte, scan_byte
    from codec._models.mix.parts.match import consult_candidates, fetch_candidates
    from codec._models.mix.parts.mixer import keep_pace, predict_step, train_mixer
    from codec._models.mix.parts.repeats import scan_repeats
    from codec._models.mix.parts.shortcut import code_guess, judge_guess, make_guess
    from codec._models.mix.parts.slots import locate_slots, update_slots
    from codec._models.mix.parts.storage import TableOwner
    from codec._models.mix.parts.tied import note_surprise, predict_tied, row_length_of, train_tied
    from codec._models.mix.parts.tied_places import place_first_step, place_next_step


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def locate(
    bench: cython.pointer[Workbench],
    places: cython.pointer[Places],
    hashes: cython.pointer[uint64_t],
    group: uint32_t,
) -> cython.void:
    salt: uint64_t = bench.spelling.salt + group * SCATTER3
    locate_slots(places, cython.address(bench.tables), hashes, bench.recipe.context_count, salt)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def matches_of(recipe: cython.pointer[Recipe], form: uint32_t) -> cython.size_t:
    return 1 if form == LEAN else recipe.match_count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hints_of(recipe: cython.pointer[Recipe], form: uint32_t) -> cython.size_t:
    return 1 if form == LEAN else recipe.hint_count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def vectors_of(recipe: cython.pointer[Recipe], form: uint32_t) -> cython.size_t:
    """Those that have a lane for each input."""
    return 1 if form == LEAN else (recipe.context_count + recipe.hint_count + 15) // 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def prepare_nibbles(
    bench: cython.pointer[Workbench], strand: cython.pointer[Strand], form: uint32_t
) -> cython.void:
    """Fetches that start together wait for their pages together."""
    strand.group = strand.spelt = strand.depth = 0
    fetch_candidates(
        strand.context, cython.address(bench.tables), matches_of(cython.address(bench.recipe), form)
    )
    if form == UNTIED:
        hash_contexts(strand.context, cython.address(bench.recipe), strand.hashes)
        locate(bench, cython.address(strand.places), strand.hashes, 0)
    else:
        place_first_step(
            bench, strand, row_length_of(vectors_of(cython.address(bench.recipe), form))
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def prepare_group(
    bench: cython.pointer[Workbench],
    strand: cython.pointer[Strand],
    nibble: uint32_t,
    group: uint32_t,
    form: uint32_t,
) -> cython.void:
    """Goes by `nibble` to a later step of the same byte."""
    if form == UNTIED:
        locate(bench, cython.address(strand.places), strand.hashes, group)
    else:
        place_next_step(
            bench,
            strand,
            group - strand.group,
            row_length_of(vectors_of(cython.address(bench.recipe), form)),
        )
    strand.group = group
    strand.spelt |= nibble << 4 * strand.depth
    strand.depth += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def prepare_byte(bench: cython.pointer[Workbench], strand: cython.pointer[Strand]) -> cython.void:
    make_guess(
        cython.address(strand.guess),
        strand.context,
        bench.tables.trust,
        cython.address(bench.recipe),
    )
    if not strand.guess.trusted:
        prepare_nibbles(bench, strand, bench.recipe.form)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def consult(
    bench: cython.pointer[Workbench], strand: cython.pointer[Strand], form: uint32_t
) -> cython.void:
    """Reads the candidates that the end of a byte began to fetch, as late as can be."""
    if strand.unconsulted:
        strand.unconsulted = False
        recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
        consult_candidates(
            strand.context, cython.address(bench.tables), recipe, matches_of(recipe, form)
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def mix_nibble(
    bench: cython.pointer[Workbench],
    coder: Coder,
    strand: cython.pointer[Strand],
    byte: uint32_t,
    form: uint32_t,
) -> Interval:
    point: uint32_t = coder.quantile() if coder.decoding else 0
    consult(bench, strand, form)
    recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
    if form == UNTIED:
        places: cython.pointer[Places] = cython.address(strand.places)
        predict_step(
            bench, cython.address(bench.step), places, strand.context, strand.spelt, strand.depth
        )
    else:
        predict_tied(bench, strand, hints_of(recipe, form), vectors_of(recipe, form), form == LEAN)
    nibble: uint32_t = bench.spelling.nibbles[byte] >> 4 * strand.depth & 15
    return code_nibble(coder, bench.step.ones, nibble, point)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_step(
    engine: TableOwner, leaf: Interval, later: cython.size_t, form: uint32_t
) -> cython.void:
    bench: cython.pointer[Workbench] = engine.bench
    recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
    step: cython.pointer[Step] = cython.address(bench.step)
    noise: uint64_t = engine.progress.noise * SCATTER4 + SCATTER1
    engine.progress.noise = noise
    width: uint32_t = leaf.width if noise >> 35 & 15 else 0
    if width >= recipe.foregone:
        return
    update_slots(step, recipe, leaf.node - 16, noise)
    if width < recipe.settled and form == UNTIED:
        pace: cython.pointer[Pace] = cython.cast(cython.pointer[Pace], engine.bank.data)
        keep_pace(pace, recipe)
        train_mixer(step, recipe, pace, leaf.node - 16, noise)
    elif width < recipe.settled:
        train_tied(
            bench,
            later,
            leaf.node - 16,
            noise,
            hints_of(recipe, form),
            vectors_of(recipe, form),
            form == LEAN,
        )
    index: uint32_t
    if engine.forked:
        for index in range(recipe.context_count):
            engine.slots.touch(step.slots[index])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def end_byte(
    engine: TableOwner, strand: cython.pointer[Strand], byte: uint32_t, form: uint32_t
) -> cython.void:
    """A byte that took a shortcut enters the history, and no other table."""
    bench: cython.pointer[Workbench] = engine.bench
    context: cython.pointer[Context] = strand.context
    tables: cython.pointer[Tables] = cython.address(bench.tables)
    recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
    if engine.forked:
        engine.journal_byte(context)
    if strand.guess.streak:
        judge_guess(cython.address(strand.guess), byte)
    tables.history[context.position & tables.history_mask] = byte
    if not strand.guess.trusted:
        learn_byte(context, tables, recipe, matches_of(recipe, form), byte)
    scan_byte(context, tables, recipe, matches_of(recipe, form), byte)
    if form != LEAN and recipe.scanners & SCAN_REPEATS:
        scan_repeats(bench, context, byte)
    make_guess(cython.address(strand.guess), context, tables.trust, recipe)
    strand.unconsulted = not strand.guess.trusted
    if not strand.guess.trusted:
        prepare_nibbles(bench, strand, form)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def refute_guess(bench: cython.pointer[Workbench], strand: cython.pointer[Strand]) -> cython.void:
    strand.guess.trusted = False
    strand.context.matches[0].confidence = REFUTED
    strand.context.features[EXPECTED] &= ~cython.cast(uint64_t, 0x300)
    prepare_nibbles(bench, strand, bench.recipe.form)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def step_in_form(
    engine: TableOwner, coder: Coder, strand: cython.pointer[Strand], byte: uint32_t, form: uint32_t
) -> int32_t:
    """The next step towards `byte`. Returns the byte if that ends it, else a negative."""
    bench: cython.pointer[Workbench] = engine.bench
    is_shortcut: cython.bint = strand.guess.trusted
    later: cython.size_t = strand.depth != 0
    leaf: Interval = Interval(node=16, low=0, width=0)
    child: int32_t = strand.guess.byte
    if not is_shortcut:
        leaf = mix_nibble(bench, coder, strand, byte, form)
        if form != UNTIED:
            note_surprise(strand.context, leaf.width)
        child = bench.spelling.children[16 * strand.group + leaf.node - 16]
    elif not code_guess(coder, cython.address(strand.guess), byte):
        refute_guess(bench, strand)
        return -1
    if child < 0:
        prepare_group(bench, strand, leaf.node - 16, -child, form)
    else:
        end_byte(engine, strand, child, form)
    if not is_shortcut:
        learn_step(engine, leaf, later, form)
    return child


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def untied_step(
    engine: TableOwner, coder: Coder, strand: cython.pointer[Strand], byte: uint32_t
) -> int32_t:
    return step_in_form(engine, coder, strand, byte, UNTIED)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def tied_step(
    engine: TableOwner, coder: Coder, strand: cython.pointer[Strand], byte: uint32_t
) -> int32_t:
    return step_in_form(engine, coder, strand, byte, TIED)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def lean_step(
    engine: TableOwner, coder: Coder, strand: cython.pointer[Strand], byte: uint32_t
) -> int32_t:
    return step_in_form(engine, coder, strand, byte, LEAN)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_step(
    engine: TableOwner, coder: Coder, strand: cython.pointer[Strand], byte: uint32_t
) -> int32_t:
    """Each form is compiled on its own, so that the lean one's short loops vanish."""
    if engine.bench.recipe.form == LEAN:
        return lean_step(engine, coder, strand, byte)
    if engine.bench.recipe.form == TIED:
        return tied_step(engine, coder, strand, byte)
    return untied_step(engine, coder, strand, byte)


@cython.cclass
class CodingEngine(TableOwner):
    def __init__(self, alphabet_size: int, sizes: Any) -> None:
        TableOwner.__init__(self, alphabet_size, sizes)
        self.bench.strands[0].context = cython.address(self.progress.context)

    def prepare(self) -> None:
        """Must come between a `switch` or a weave and the next `code`."""
        prepare_byte(self.bench, self.bench.strands)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        result: uint32_t = 0
        place: uint32_t = self.width
        while place:
            place -= 1
            byte: int32_t = -1
            while byte < 0:
                byte = code_step(self, coder, self.bench.strands, symbol >> 8 * place & 255)
            consult(self.bench, self.bench.strands, self.bench.recipe.form)
            result = result << 8 | byte
        return min(result, self.alphabet_size - 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        position: uint32_t = self.progress.context.position
        self.start(cython.address(self.progress.context))
        self.progress.context.position = position
        position &= self.bench.tables.history_mask
        marks: cython.p_uchar = self.starts.data + (position >> 3)
        marks[0] |= 1 << (position & 7)
        self.starts.touch(marks)
        prepare_byte(self.bench, self.bench.strands)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        memset(context, 0, cython.sizeof(Context))
