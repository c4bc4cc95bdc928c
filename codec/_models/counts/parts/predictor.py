"""`counts` as a predictor. Many may share one `Tables`, each with its own recent counts."""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block
from cython.cimports.codec._models.counts.parts.layout import (
    RECENT_CONTEXTS,
    Context,
    Evidence,
    Lore,
    Query,
    Recall,
    Recollection,
    Revision,
    Scene,
    Slot,
    Thought,
)
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

from codec._util.errors import DamagedError

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, logit_of
    from codec._models.counts.parts.contexts import (
        advance_context,
        end_symbol,
        observe,
        read_symbol,
        read_tallies,
        set_scene,
        start_context,
    )
    from codec._models.counts.parts.index import (
        arrival,
        begin,
        descend,
        escape_chance,
        has_arrived,
        next_bit,
        way_to,
    )
    from codec._models.counts.parts.network import pick_rows, ponder, verdict
    from codec._models.counts.parts.recent import (
        recent_hashes,
        remember,
        reset_weights,
        revise,
        steady_weights,
    )
    from codec._models.counts.parts.recurrent import hint_at
    from codec._models.counts.parts.scoring import score_run
    from codec._models.counts.parts.slots import claim_slot, find_slot, line_of
    from codec._models.counts.parts.tables import Tables

FROZEN = b"\1"  # The plan under which a block is coded by the tables alone, and teaches nothing.
JOURNAL = cython.declare(cython.size_t, 1 << 16)


@cython.final
@cython.cclass
class CountsPredictor(Predictor):
    """`recent` is the bytes of its table of recent counts, a power of two."""

    tables: Tables
    lore: cython.pointer[Lore]
    context: Context
    recall: Recall
    recalls: cython.bint  # Whether anything has been learned since the tables were made.
    frozen: cython.bint
    recent: cython.size_t
    journal: cython.pointer[uint32_t]  # The slots that were claimed, while they are few.
    claimed: cython.size_t
    copied: cython.bint  # Whether the slots that are not in the journal equal the origin's.

    def __init__(self, tables: Tables, alphabet_size: int, recent: int) -> None:
        super().__init__(alphabet_size)
        self.tables, self.lore, self.recent = tables, cython.address(tables.lore), recent
        self.context_size = cython.sizeof(Context)
        reset_weights(cython.address(self.recall))
        self.forget()

    def become(self, origin: Predictor) -> None:
        """`origin` must be the same each time, and unchanged."""
        twin: CountsPredictor = origin
        slots: cython.pointer[Slot] = cython.NULL
        if twin.recalls:
            self.make_slots()
            slots = twin.recall.slots
        index: cython.size_t
        if self.claimed > JOURNAL or (twin.recalls and not self.copied):
            self.restore_slots(slots, 0, self.recall.mask + 1)
        else:
            for index in range(self.claimed):
                self.restore_slots(slots, self.journal[index], 1)
        self.claimed, self.recalls, self.copied = 0, twin.recalls, True
        memcpy(self.recall.weights, twin.recall.weights, cython.sizeof(self.recall.weights))
        memset(self.recall.squares, 0, cython.sizeof(self.recall.squares))

    @cython.cfunc
    @cython.exceptval(check=False)
    def restore_slots(
        self, slots: cython.pointer[Slot], first: cython.size_t, count: cython.size_t
    ) -> cython.void:
        """Without `slots` to copy, it clears them."""
        size: cython.size_t = count * cython.sizeof(Slot)
        if slots == cython.NULL:
            memset(self.recall.slots + first, 0, size)
        else:
            memcpy(self.recall.slots + first, slots + first, size)

    def make_slots(self) -> None:
        """A predictor that never learns needs none."""
        if not self.regions:
            region: Region = Region(self.recent + 4 * JOURNAL)
            self.regions.append(region)
            self.recall.slots = cython.cast(cython.pointer[Slot], region.data)
            self.recall.mask = self.recent // cython.sizeof(Slot) - 1
            self.journal = cython.cast(cython.pointer[uint32_t], region.data + self.recent)

    def keep_steady(self, steady: bool) -> None:
        """While it is steady, what it learns is counted as part of the corpus would be."""
        self.recall.steady = steady
        if steady:
            steady_weights(cython.address(self.recall))

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        if plan not in (b"", FROZEN):
            raise DamagedError("damaged block: its plan is not one of this model's")
        self.frozen = plan == FROZEN
        if not self.frozen:
            self.make_slots()
        self.recalls |= not self.frozen
        self.code_range(coder, block, 0, block.count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.start(cython.address(self.context))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        start_context(self.lore, cython.cast(cython.pointer[Context], context), self.lore.opening)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        advance_context(self.lore, cython.cast(cython.pointer[Context], context), symbol)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def set_out(
        self,
        context: cython.pointer[Context],
        scene: cython.pointer[Scene],
        query: cython.pointer[Query],
    ) -> cython.void:
        set_scene(self.lore, context, scene)
        begin(self.lore, context, cython.address(query.descent))
        query.context, query.scene, query.recollection.local = context, scene, 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def turn(self, query: cython.pointer[Query], bit: uint32_t) -> cython.void:
        local: uint32_t = query.recollection.local
        query.recollection.local = 2 * local + bit if local < 4 else 1
        if query.descent.escaped:
            query.descent.escaped = 2 * query.descent.escaped + bit
        else:
            descend(self.lore, cython.address(query.descent), bit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def chance(
        self, query: cython.pointer[Query], revision: cython.pointer[Revision]
    ) -> cython.double:
        """Of side 1; exactly 0 or 1 only where there is no choice. With `revision`, it learns."""
        evidence = cython.declare(Evidence)
        thought = cython.declare(Thought)
        unused = cython.declare(Revision)
        hashes = cython.declare(uint64_t[RECENT_CONTEXTS])
        recall: cython.pointer[Recall] = cython.address(self.recall)
        recollection: cython.pointer[Recollection] = cython.address(query.recollection)
        recalls: cython.bint = self.recalls and not self.frozen
        index: cython.int
        if recalls and recollection.local == 1:
            recent_hashes(query.context, cython.address(query.descent), hashes)
            for index in range(RECENT_CONTEXTS):
                prefetch(line_of(recall, hashes[index]))
        logit: cython.double = 0
        chance: cython.double = 0.5
        order: uint32_t = 0
        if query.descent.escaped:
            chance = escape_chance(self.lore, query.context.last, query.descent.escaped)
            if 0 < chance < 1:
                logit = logit_of(chance)
        else:
            observe(self.lore, query.scene, cython.address(query.descent), cython.address(evidence))
            read_tallies(self.lore, cython.address(evidence))
            pick_rows(self.lore, query.scene, cython.address(evidence), cython.address(thought))
            ponder(self.lore, cython.address(thought))
            hint: cython.float = hint_at(
                self.lore, cython.address(query.context.state), cython.address(evidence)
            )
            logit, order = verdict(self.lore, cython.address(thought), hint), thought.order
        if recalls:
            for index in range(RECENT_CONTEXTS * (recollection.local == 1)):
                if revision == cython.NULL:
                    recollection.slots[index] = find_slot(recall, hashes[index])
                else:
                    recollection.slots[index] = claim_slot(recall, hashes[index])
                    self.journal[self.claimed % JOURNAL] = recollection.slots[index] - recall.slots
                    self.claimed += 1
            if revision == cython.NULL:
                revision = cython.address(unused)
            logit = revise(recall, recollection, revision, logit, order)
        return logistic(logit) if 0 < chance < 1 else chance

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        scene = cython.declare(Scene)
        query = cython.declare(Query)
        revision = cython.declare(Revision)
        way: uint64_t = way_to(self.lore.parts + self.context.last, symbol, 1)
        self.set_out(cython.address(self.context), cython.address(scene), cython.address(query))
        while not has_arrived(cython.address(query.descent)):
            chance: cython.double = self.chance(cython.address(query), cython.address(revision))
            bit: uint32_t = next_bit(cython.address(query.descent), cython.address(way), symbol)
            if 0 < chance < 1:
                bit = coder.code_bit(TOTAL - cython.cast(uint32_t, chance * TOTAL), bit)
            else:
                bit = chance == 1
            if not self.frozen:
                remember(
                    cython.address(self.recall),
                    cython.address(query.recollection),
                    cython.address(revision),
                    bit,
                    bit - chance,
                )
            self.turn(cython.address(query), bit)
        symbol = arrival(cython.address(query.descent))
        read_symbol(self.lore, cython.address(self.context), symbol)
        end_symbol(self.lore, cython.address(self.context), cython.address(query.descent), symbol)
        return symbol

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        scene = cython.declare(Scene)
        query = cython.declare(Query)
        self.set_out(
            cython.cast(cython.pointer[Context], context),
            cython.address(scene),
            cython.address(query),
        )
        way: uint64_t = way_to(self.lore.parts + query.context.last, symbol, 1)
        product: cython.double = 1
        while not has_arrived(cython.address(query.descent)):
            chance: cython.double = self.chance(cython.address(query), cython.NULL)
            bit: uint32_t = next_bit(cython.address(query.descent), cython.address(way), symbol)
            product *= chance if bit else 1 - chance
            self.turn(cython.address(query), bit)
        return product

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def score(
        self,
        context: cython.p_void,
        codes: cython.pointer[uint8_t],
        count: uint32_t,
        out: cython.p_double,
    ) -> cython.void:
        if self.recalls:
            Predictor.score(self, context, codes, count, out)
        else:
            score_run(self.lore, cython.cast(cython.pointer[Context], context), codes, count, out)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        scene = cython.declare(Scene)
        query = cython.declare(Query)
        memset(out, 0, self.alphabet_size * cython.sizeof(cython.double))
        self.set_out(
            cython.cast(cython.pointer[Context], context),
            cython.address(scene),
            cython.address(query),
        )
        self.spread(cython.address(query), 1, out, floor)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spread(
        self,
        query: cython.pointer[Query],
        mass: cython.double,
        out: cython.p_double,
        floor: cython.double,
    ) -> cython.void:
        side = cython.declare(Query)
        while mass > 0 and mass >= floor:
            if has_arrived(cython.address(query.descent)):
                if arrival(cython.address(query.descent)) < self.alphabet_size:
                    out[arrival(cython.address(query.descent))] = mass
                return
            chance: cython.double = self.chance(query, cython.NULL)
            if mass * chance >= floor:
                side = query[0]
                self.turn(cython.address(side), 1)
                self.spread(cython.address(side), mass * chance, out, floor)
            self.turn(query, 0)
            mass *= 1 - chance
