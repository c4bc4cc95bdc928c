"""Frozen queries: probabilities of the next symbol after a caller's context, with no learning."""

import cython
from cython.cimports.codec._models.mix.parts.layout import (
    LOCAL_ENTRIES,
    MAX_CONTEXTS,
    Config,
    Context,
    Places,
    Step,
    Tables,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.mix.parts.coding.interleaved import InterleavingEngine
    from codec._models.mix.parts.coding.sequential import locate
    from codec._models.mix.parts.features.contexts import hash_contexts, scan_byte
    from codec._models.mix.parts.features.match import look_up_candidates
    from codec._models.mix.parts.prediction.mixer import predict_step
    from codec._models.mix.parts.prediction.probabilities import nibble_probabilities
    from codec._models.mix.parts.prediction.slots import blank_places


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def copy_for_query(copy: cython.pointer[Context], context: cython.p_void) -> cython.void:
    """Leaves out the table `local`, which no step reads and no wide symbol scans."""
    memcpy(copy, context, cython.sizeof(Context) - 2 * LOCAL_ENTRIES)


@cython.cclass
class Engine(InterleavingEngine):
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
        tables: cython.pointer[Tables] = cython.address(self.work.tables)
        config: cython.pointer[Config] = cython.address(self.work.config)
        scan_byte(context, tables, config, config.match_count, byte)
        look_up_candidates(context, tables, config, config.match_count)

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def query_step(
        self,
        context: cython.pointer[Context],
        hashes: cython.pointer[uint64_t],
        group: uint32_t,
        prefix: uint32_t,
        depth: uint32_t,
        out: cython.p_double,
    ) -> cython.void:
        """The probabilities of one step's nibbles. `context` must be the query's own copy."""
        places = cython.declare(Places)
        blank_places(cython.address(places))
        step = cython.declare(Step)
        locate(self.work, cython.address(places), hashes, group)
        predict_step(
            self.work, cython.address(step), cython.address(places), context, prefix, depth
        )
        nibble_probabilities(step.p1, out)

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
            hash_contexts(cython.address(scratch), cython.address(self.work.config), hashes)
            nibbles: uint32_t = self.work.binarisation.nibbles[symbol >> 8 * place & 255]
            child: int32_t = 0
            depth: uint32_t = 0
            while child < 0 or depth == 0:
                prefix: uint32_t = nibbles & ((1 << 4 * depth) - 1)
                self.query_step(cython.address(scratch), hashes, -child, prefix, depth, shares)
                result *= shares[nibbles >> 4 * depth & 15]
                child = self.work.binarisation.children[16 * -child + (nibbles >> 4 * depth & 15)]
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

        Queries run under the empty plan, which codes each byte as its two halves.
        """
        hashes = cython.declare(uint64_t[MAX_CONTEXTS])
        highs = cython.declare(cython.double[16])
        lows = cython.declare(cython.double[16])
        hash_contexts(context, cython.address(self.work.config), hashes)
        self.query_step(context, hashes, 0, 0, 0, highs)
        high: uint32_t
        low: uint32_t
        for high in range(16):
            if prefix | high << (8 * place + 4) >= self.alphabet_size or mass * highs[high] < floor:
                continue
            self.query_step(context, hashes, -self.work.binarisation.children[high], high, 1, lows)
            for low in range(16):
                symbol: uint32_t = prefix | (16 * high + low) << 8 * place
                share: cython.double = mass * highs[high] * lows[low]
                if symbol < self.alphabet_size and place == 0:
                    out[symbol] = share
                elif symbol < self.alphabet_size and share >= floor:
                    further: Context = context[0]
                    self.advance_byte(cython.address(further), 16 * high + low)
                    self.spread_byte(cython.address(further), symbol, place - 1, share, out, floor)
