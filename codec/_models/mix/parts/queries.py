"""Frozen queries: the engine's predictions for a context of the caller's, with no learning."""

import cython
from cython.cimports.codec._models.mix.parts.layout import (
    LOCAL_ENTRIES,
    MAX_CONTEXTS,
    Context,
    Places,
    Recipe,
    Step,
    Tables,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.mix.parts.calibration import nibble_probabilities
    from codec._models.mix.parts.contexts import hash_contexts, scan_byte
    from codec._models.mix.parts.engine import locate
    from codec._models.mix.parts.match import consult_candidates
    from codec._models.mix.parts.mixer import predict_step
    from codec._models.mix.parts.slots import blank_places
    from codec._models.mix.parts.weave import WeavingEngine


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def copy_for_query(copy: cython.pointer[Context], context: cython.p_void) -> cython.void:
    """Leaves out the local table: no step reads it, and no recipe of wide symbols scans it."""
    memcpy(copy, context, cython.sizeof(Context) - 2 * LOCAL_ENTRIES)


@cython.cclass
class Engine(WeavingEngine):
    """The whole predictor. Queries work on copies, as a step writes FOUND into its context."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        place: uint32_t = self.width
        while place:
            place -= 1
            self.advance_byte(
                cython.cast(cython.pointer[Context], context), symbol >> 8 * place & 255
            )

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance_byte(self, context: cython.pointer[Context], byte: uint32_t) -> cython.void:
        tables: cython.pointer[Tables] = cython.address(self.bench.tables)
        recipe: cython.pointer[Recipe] = cython.address(self.bench.recipe)
        scan_byte(context, tables, recipe, recipe.match_count, byte)
        consult_candidates(context, tables, recipe, recipe.match_count)

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def query_step(
        self,
        context: cython.pointer[Context],
        hashes: cython.pointer[uint64_t],
        group: uint32_t,
        spelt: uint32_t,
        depth: uint32_t,
        out: cython.p_double,
    ) -> cython.void:
        """The probabilities of one step's nibbles. `context` must be the query's own copy."""
        places = cython.declare(Places)
        blank_places(cython.address(places))
        step = cython.declare(Step)
        locate(self.bench, cython.address(places), hashes, group)
        predict_step(
            self.bench, cython.address(step), cython.address(places), context, spelt, depth
        )
        nibble_probabilities(step.ones, out)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        scratch = cython.declare(Context)
        copy_for_query(cython.address(scratch), context)
        hashes = cython.declare(uint64_t[MAX_CONTEXTS])
        shares = cython.declare(cython.double[16])
        result: cython.double = 1.0
        place: uint32_t = self.width
        while place:
            place -= 1
            hash_contexts(cython.address(scratch), cython.address(self.bench.recipe), hashes)
            nibbles: uint32_t = self.bench.spelling.nibbles[symbol >> 8 * place & 255]
            child: int32_t = 0
            depth: uint32_t = 0
            while child < 0 or depth == 0:
                spelt: uint32_t = nibbles & ((1 << 4 * depth) - 1)
                self.query_step(cython.address(scratch), hashes, -child, spelt, depth, shares)
                result *= shares[nibbles >> 4 * depth & 15]
                child = self.bench.spelling.children[16 * -child + (nibbles >> 4 * depth & 15)]
                depth += 1
            if place:
                self.advance_byte(cython.address(scratch), child)
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        scratch = cython.declare(Context)
        copy_for_query(cython.address(scratch), context)
        memset(out, 0, 8 * cython.cast(cython.size_t, self.alphabet_size))
        self.spread_byte(cython.address(scratch), 0, self.width - 1, 1.0, out, floor)

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spread_byte(
        self,
        context: cython.pointer[Context],
        prefix: uint32_t,
        place: uint32_t,
        mass: cython.double,
        out: cython.p_double,
        floor: cython.double,
    ) -> cython.void:
        """Shares `mass` among the symbols that start as `prefix` does, above byte `place`.

        Queries run under the empty plan, which spells each byte as its two halves.
        """
        hashes = cython.declare(uint64_t[MAX_CONTEXTS])
        highs = cython.declare(cython.double[16])
        lows = cython.declare(cython.double[16])
        hash_contexts(context, cython.address(self.bench.recipe), hashes)
        self.query_step(context, hashes, 0, 0, 0, highs)
        high: uint32_t
        low: uint32_t
        for high in range(16):
            if prefix | high << (8 * place + 4) >= self.alphabet_size or mass * highs[high] < floor:
                continue
            self.query_step(context, hashes, -self.bench.spelling.children[high], high, 1, lows)
            for low in range(16):
                symbol: uint32_t = prefix | (16 * high + low) << 8 * place
                share: cython.double = mass * highs[high] * lows[low]
                if symbol < self.alphabet_size and place == 0:
                    out[symbol] = share
                elif symbol < self.alphabet_size and share >= floor:
                    further: Context = context[0]
                    self.advance_byte(cython.address(further), 16 * high + low)
                    self.spread_byte(cython.address(further), symbol, place - 1, share, out, floor)
