"""`counts` as a `Predictor` of bytes, which takes one binary decision at a time.

A byte is a path through the Huffman tree of the byte before it. A byte that the tree lacks takes
the escape leaf, and is then spelt bit by bit. `bit_probability` predicts one decision, by the steps
that ../engine.pyx lists. `code` and `probability` follow one path, and `distribution` all of them.

Many predictors may share one `Tables`, the trained state, which none writes to. Each has its own
recent counts: those of the text that it has learned since training (recent.py).
"""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block
from cython.cimports.codec._models.counts.parts.layout import (
    RECENT_CONTEXTS,
    Activations,
    ActiveSlots,
    Context,
    Correction,
    NodeCounts,
    Query,
    RecentCounts,
    Slot,
    SymbolFeatures,
    TrainedModel,
)
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

from codec._util.errors import DamagedError

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, logit_of
    from codec._models.counts.parts.contexts import (
        advance_context,
        count_at_node,
        end_symbol,
        extract_features,
        read_symbol,
        read_table_counts,
        start_context,
    )
    from codec._models.counts.parts.index import (
        at_leaf,
        descend,
        escape_bit_probability,
        leaf_symbol,
        next_bit,
        path_to,
        start_traversal,
    )
    from codec._models.counts.parts.network import forward, mix_logits, pick_rows
    from codec._models.counts.parts.recent import (
        correct_logit,
        recent_hashes,
        reset_weights,
        stationary_weights,
        update_recent,
    )
    from codec._models.counts.parts.recurrent import recurrent_logit
    from codec._models.counts.parts.scoring import score_run
    from codec._models.counts.parts.slots import bucket_of, claim_slot, find_slot
    from codec._models.counts.parts.tables import Tables

FROZEN = b"\1"  # The plan of a block that is coded by the trained state alone, and is not learned.
JOURNAL = cython.declare(cython.size_t, 1 << 16)  # Past so many slots, `copy_from` copies them all.


@cython.final
@cython.cclass
class CountsPredictor(Predictor):
    """`recent_bytes` is the size of its table of recent counts, a power of two."""

    tables: Tables
    model: cython.pointer[TrainedModel]
    context: Context
    recent: RecentCounts
    has_learned: cython.bint  # Whether anything has been learned since the tables were made.
    frozen: cython.bint
    recent_bytes: cython.size_t
    journal: cython.pointer[uint32_t]  # The slots that were claimed, while they are few.
    claimed: cython.size_t
    copied: cython.bint  # Whether the slots that are not in the journal equal the origin's.

    def __init__(self, tables: Tables, alphabet_size: int, recent_bytes: int) -> None:
        super().__init__(alphabet_size)
        self.tables, self.model, self.recent_bytes = (
            tables,
            cython.address(tables.model),
            recent_bytes,
        )
        self.context_size = cython.sizeof(Context)
        reset_weights(cython.address(self.recent))
        self.forget()

    def copy_from(self, origin: Predictor) -> None:
        """Takes on `origin`'s recent counts. It must be the same each time, and unchanged."""
        source: CountsPredictor = origin
        slots: cython.pointer[Slot] = cython.NULL
        if source.has_learned:
            self.make_slots()
            slots = source.recent.slots
        index: cython.size_t
        if self.claimed > JOURNAL or (source.has_learned and not self.copied):
            self.restore_slots(slots, 0, self.recent.mask + 1)
        else:
            for index in range(self.claimed):
                self.restore_slots(slots, self.journal[index], 1)
        self.claimed, self.has_learned, self.copied = 0, source.has_learned, True
        memcpy(self.recent.weights, source.recent.weights, cython.sizeof(self.recent.weights))
        memset(self.recent.squares, 0, cython.sizeof(self.recent.squares))

    @cython.cfunc
    @cython.exceptval(check=False)
    def restore_slots(
        self, slots: cython.pointer[Slot], first: cython.size_t, count: cython.size_t
    ) -> cython.void:
        """Without `slots` to copy, it clears them."""
        size: cython.size_t = count * cython.sizeof(Slot)
        if slots == cython.NULL:
            memset(self.recent.slots + first, 0, size)
        else:
            memcpy(self.recent.slots + first, slots + first, size)

    def make_slots(self) -> None:
        """Allocates the recent counts and the journal, which only a learning predictor needs."""
        if not self.regions:
            region: Region = Region(self.recent_bytes + 4 * JOURNAL)
            self.regions.append(region)
            self.recent.slots = cython.cast(cython.pointer[Slot], region.data)
            self.recent.mask = self.recent_bytes // cython.sizeof(Slot) - 1
            self.journal = cython.cast(cython.pointer[uint32_t], region.data + self.recent_bytes)

    def set_stationary(self, stationary: bool) -> None:
        """While it is stationary, new text is counted as the corpus was: with no decay."""
        self.recent.stationary = stationary
        if stationary:
            stationary_weights(cython.address(self.recent))

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        if plan not in (b"", FROZEN):
            raise DamagedError("damaged block: its plan is not one of this model's")
        self.frozen = plan == FROZEN
        if not self.frozen:
            self.make_slots()
        self.has_learned |= not self.frozen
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
        start_context(self.model, cython.cast(cython.pointer[Context], context), self.model.opening)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        advance_context(self.model, cython.cast(cython.pointer[Context], context), symbol)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start_query(
        self,
        context: cython.pointer[Context],
        features: cython.pointer[SymbolFeatures],
        query: cython.pointer[Query],
    ) -> cython.void:
        extract_features(self.model, context, features)
        start_traversal(self.model, context, cython.address(query.traversal))
        query.context, query.features, query.active.slot_node = context, features, 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_branch(self, query: cython.pointer[Query], bit: uint32_t) -> cython.void:
        slot_node: uint32_t = query.active.slot_node
        # A slot covers three levels of the tree, as nodes 1 to 7. At 1, new slots are looked up.
        query.active.slot_node = 2 * slot_node + bit if slot_node < 4 else 1
        if query.traversal.escaped:
            query.traversal.escaped = 2 * query.traversal.escaped + bit
        else:
            descend(self.model, cython.address(query.traversal), bit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def bit_probability(
        self, query: cython.pointer[Query], correction: cython.pointer[Correction]
    ) -> cython.double:
        """The probability that the next decision is 1: exactly 0 or 1 only if there is no choice.

        With `correction`, it claims slots and leaves there what `update_recent` needs to learn the
        bit. With NULL, it leaves the recent counts as they are.
        """
        counts = cython.declare(NodeCounts)
        activations = cython.declare(Activations)
        unused = cython.declare(Correction)
        hashes = cython.declare(uint64_t[RECENT_CONTEXTS])
        recent: cython.pointer[RecentCounts] = cython.address(self.recent)
        active: cython.pointer[ActiveSlots] = cython.address(query.active)
        has_learned: cython.bint = self.has_learned and not self.frozen
        index: cython.int
        if has_learned and active.slot_node == 1:
            recent_hashes(query.context, cython.address(query.traversal), hashes)
            for index in range(RECENT_CONTEXTS):
                prefetch(bucket_of(recent, hashes[index]))
        logit: cython.double = 0
        probability: cython.double = 0.5
        order: uint32_t = 0
        if query.traversal.escaped:
            probability = escape_bit_probability(
                self.model, query.context.last, query.traversal.escaped
            )
            if 0 < probability < 1:
                logit = logit_of(probability)
        else:
            count_at_node(
                self.model, query.features, cython.address(query.traversal), cython.address(counts)
            )
            read_table_counts(self.model, cython.address(counts))
            pick_rows(
                self.model, query.features, cython.address(counts), cython.address(activations)
            )
            forward(self.model, cython.address(activations))
            recurrent: cython.float = recurrent_logit(
                self.model, cython.address(query.context.state), cython.address(counts)
            )
            logit, order = (
                mix_logits(self.model, cython.address(activations), recurrent),
                activations.order,
            )
        if has_learned:
            # Below a slot's first node, the slots at hand still serve, and the loop is empty.
            for index in range(RECENT_CONTEXTS * (active.slot_node == 1)):
                if correction == cython.NULL:
                    active.slots[index] = find_slot(recent, hashes[index])
                else:
                    active.slots[index] = claim_slot(recent, hashes[index])
                    self.journal[self.claimed % JOURNAL] = active.slots[index] - recent.slots
                    self.claimed += 1
            if correction == cython.NULL:
                correction = cython.address(unused)
            logit = correct_logit(recent, active, correction, logit, order)
        return logistic(logit) if 0 < probability < 1 else probability

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        features = cython.declare(SymbolFeatures)
        query = cython.declare(Query)
        correction = cython.declare(Correction)
        path: uint64_t = path_to(self.model.trees + self.context.last, symbol, 1)
        self.start_query(
            cython.address(self.context), cython.address(features), cython.address(query)
        )
        while not at_leaf(cython.address(query.traversal)):
            probability: cython.double = self.bit_probability(
                cython.address(query), cython.address(correction)
            )
            bit: uint32_t = next_bit(cython.address(query.traversal), cython.address(path), symbol)
            if 0 < probability < 1:
                bit = coder.code_bit(TOTAL - cython.cast(uint32_t, probability * TOTAL), bit)
            else:
                bit = probability == 1
            if not self.frozen:
                update_recent(
                    cython.address(self.recent),
                    cython.address(query.active),
                    cython.address(correction),
                    bit,
                    bit - probability,
                )
            self.take_branch(cython.address(query), bit)
        symbol = leaf_symbol(cython.address(query.traversal))
        read_symbol(self.model, cython.address(self.context), symbol)
        end_symbol(
            self.model, cython.address(self.context), cython.address(query.traversal), symbol
        )
        return symbol

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        features = cython.declare(SymbolFeatures)
        query = cython.declare(Query)
        self.start_query(
            cython.cast(cython.pointer[Context], context),
            cython.address(features),
            cython.address(query),
        )
        path: uint64_t = path_to(self.model.trees + query.context.last, symbol, 1)
        product: cython.double = 1
        while not at_leaf(cython.address(query.traversal)):
            probability: cython.double = self.bit_probability(cython.address(query), cython.NULL)
            bit: uint32_t = next_bit(cython.address(query.traversal), cython.address(path), symbol)
            product *= probability if bit else 1 - probability
            self.take_branch(cython.address(query), bit)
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
        if self.has_learned:  # The quicker `score_run` knows nothing of recent counts.
            Predictor.score(self, context, codes, count, out)
        else:
            score_run(self.model, cython.cast(cython.pointer[Context], context), codes, count, out)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        features = cython.declare(SymbolFeatures)
        query = cython.declare(Query)
        memset(out, 0, self.alphabet_size * cython.sizeof(cython.double))
        self.start_query(
            cython.cast(cython.pointer[Context], context),
            cython.address(features),
            cython.address(query),
        )
        self.fill_distribution(cython.address(query), 1, out, floor)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fill_distribution(
        self,
        query: cython.pointer[Query],
        mass: cython.double,
        out: cython.p_double,
        floor: cython.double,
    ) -> cython.void:
        """Shares `mass` among the leaves below `query`, and skips subtrees of less than `floor`."""
        side = cython.declare(Query)
        while mass > 0 and mass >= floor:
            if at_leaf(cython.address(query.traversal)):
                if leaf_symbol(cython.address(query.traversal)) < self.alphabet_size:
                    out[leaf_symbol(cython.address(query.traversal))] = mass
                return
            probability: cython.double = self.bit_probability(query, cython.NULL)
            if mass * probability >= floor:
                side = query[0]
                self.take_branch(cython.address(side), 1)
                self.fill_distribution(cython.address(side), mass * probability, out, floor)
            self.take_branch(query, 0)
            mass *= 1 - probability
