"""The engine's memory: tables that all configurations share, and a weight set for each."""

from typing import Any

import cython
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.mix.parts.layout import (
    CONFIDENCES,
    CONTEXT_VECTORS,
    GROUPS,
    MATCH_VECTORS,
    MAX_INPUTS,
    MAX_MATCHES,
    MAX_STREAMS,
    SCATTER4,
    SCHEDULE_BYTES,
    UNTIED,
    BypassStats,
    CoderState,
    Config,
    Context,
    Match,
    RowRates,
    Workspace,
)
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.libc.stdint import int16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.mix.parts.features.match import candidate_of, insert_candidate, roll_hash
    from codec._models.mix.parts.prediction.mixer import set_first_weights
    from codec._models.mix.parts.prediction.slots import blank_places
    from codec._models.mix.parts.prediction.tied_mixer import (
        bias_count,
        gain_count,
        node_weight_count,
        row_length_of,
        set_first_gains,
    )


@cython.cclass
class TableOwner(Predictor):
    """Allocates the tables, of the `sizes` of model.py. A symbol is `width` bytes, high first."""

    slots = cython.declare(Region, visibility="readonly")
    history = cython.declare(Region, visibility="readonly")
    starts = cython.declare(Region, visibility="readonly")  # A bit for each byte after a break.
    candidates = cython.declare(Region, visibility="readonly")
    coder_state_region = cython.declare(Region, visibility="readonly")
    weight_set: Region
    scratch: Region  # Aligns `work`.
    work: cython.pointer[Workspace]
    coder_state: cython.pointer[CoderState]
    width: uint32_t

    def __init__(self, alphabet_size: int, sizes: Any) -> None:
        Predictor.__init__(self, alphabet_size)
        self.scratch = Region(cython.sizeof(Workspace))
        self.work = cython.cast(cython.pointer[Workspace], self.scratch.data)
        self.width = sizes.symbol
        self.context_size = cython.sizeof(Context)
        self.slots = Region(sizes.slots, journalled=True)
        self.history = Region(sizes.history, journalled=True)
        self.starts = Region(sizes.history // 8, journalled=True)
        self.candidates = Region(sizes.candidates, journalled=True)
        followers: Region = Region(sizes.followers)
        shared: Region = Region(sizes.shared + 32 * MAX_INPUTS + 32)
        self.coder_state_region = Region(cython.sizeof(CoderState))
        self.regions += [self.slots, self.candidates, self.history, self.starts]
        self.regions += [followers, shared, self.coder_state_region]
        self.coder_state = cython.cast(cython.pointer[CoderState], self.coder_state_region.data)
        self.work.tables.slots = cython.cast(cython.pointer[int16_t], self.slots.data)
        self.work.tables.slot_lines = sizes.slots // 64
        self.work.tables.history = self.history.data
        self.work.tables.history_mask = sizes.history - 1
        self.work.tables.candidates = cython.cast(cython.pointer[uint64_t], self.candidates.data)
        self.work.tables.candidate_mask = sizes.candidates // 8 - 1
        self.work.tables.followers = cython.cast(cython.pointer[uint32_t], followers.data)
        self.work.tables.follower_mask = sizes.followers // 4 - 1
        self.work.tables.shared = cython.cast(cython.pointer[int16_t], shared.data)
        self.work.tables.shared_mask = sizes.shared // 32 - 1

    @property
    def position(self) -> int:
        """Bytes coded so far, modulo 2**32."""
        return self.coder_state.context.position

    @staticmethod
    def new_weight_set(image: bytes) -> Region:
        """The initial weights of the configuration whose struct is `image`."""
        config = cython.declare(Config)
        memcpy(cython.address(config), cython.cast(cython.p_char, image), cython.sizeof(Config))
        vectors = config.context_count * CONTEXT_VECTORS + config.match_input_count * MATCH_VECTORS
        size = 64 * vectors
        if config.variant != UNTIED:
            size = cython.sizeof(RowRates) + 4 * (
                gain_count(cython.address(config)) + bias_count(cython.address(config))
            )
            size += 2 * node_weight_count(cython.address(config))
        weight_set: Region = Region(
            SCHEDULE_BYTES + size + cython.sizeof(BypassStats) * (config.bypass_limit > 0)
        )
        own: cython.pointer[int16_t] = cython.cast(
            cython.pointer[int16_t], weight_set.data + SCHEDULE_BYTES
        )
        if config.variant == UNTIED:
            set_first_weights(own, cython.address(config))
        else:
            set_first_gains(own + cython.sizeof(RowRates) // 2, cython.address(config))
        return weight_set

    def is_sound(self) -> bool:
        """Whether the only stored values that serve as unmasked indices are in range."""
        index: cython.int
        for index in range(MAX_MATCHES):
            match: cython.pointer[Match] = self.coder_state.context.matches + index
            if match.expected > 255 or match.confidence >= CONFIDENCES:
                return False
        return True

    def rebuild_candidates(self) -> None:
        """From a history that has not wrapped, and was coded with one configuration."""
        matches = cython.declare(Match[MAX_MATCHES])
        memset(matches, 0, cython.sizeof(matches))
        position: uint32_t
        index: uint32_t
        for position in range(
            min(self.coder_state.context.position, self.work.tables.history_mask)
        ):
            if self.starts.data[position >> 3] >> (position & 7) & 1:
                memset(matches, 0, cython.sizeof(matches))
            byte: uint32_t = self.work.tables.history[position]
            for index in range(self.work.config.match_count):
                insert_candidate(matches + index, cython.address(self.work.tables), position, byte)
                roll_hash(matches + index, self.work.config.match_shifts[index], byte)

    def switch(
        self, config: bytes, weight_set: Region, binarisation: bytes, parameter: int
    ) -> None:
        """Carries on with another configuration and binarisation, given as their structs' bytes."""
        memcpy(cython.address(self.work.config), cython.cast(cython.p_char, config), len(config))
        memcpy(
            cython.address(self.work.binarisation),
            cython.cast(cython.p_char, binarisation),
            len(binarisation),
        )
        self.weight_set = weight_set
        self.work.tables.own = cython.cast(
            cython.pointer[int16_t], weight_set.data + SCHEDULE_BYTES
        )
        self.work.tables.bypass_stats = cython.cast(
            cython.pointer[BypassStats], weight_set.data + weight_set.size
        ) - (self.work.config.bypass_limit > 0)
        self.work.tables.parameter = parameter
        if self.work.config.variant != UNTIED:
            self._lay_out_tied()
        index: cython.int
        for index in range(1 + MAX_STREAMS):
            blank_places(cython.address(self.work.streams[index].places))

    def _lay_out_tied(self) -> None:
        config: cython.pointer[Config] = cython.address(self.work.config)
        gains: cython.pointer[int16_t] = self.work.tables.own + cython.sizeof(RowRates) // 2
        index: cython.size_t
        for index in range(2):
            self.work.tables.gains[index] = gains + index * gain_count(config)
            self.work.tables.biases[index] = (
                gains + 2 * gain_count(config) + index * bias_count(config)
            )
        self.work.tables.node_weights = self.work.tables.biases[1] + bias_count(config)
        row_length = row_length_of((config.context_count + config.match_input_count + 15) // 16)
        self.work.tables.tied_rows = 16 * (self.work.tables.shared_mask + 1) // row_length - GROUPS
        for index in range(config.context_count):
            config.contexts.salts[index] = (
                config.contexts.salts[index] + self.work.binarisation.salt
            ) * SCATTER4
        for index in range(config.selector_count):
            salt: uint64_t = (
                config.selectors.salts[index] + self.work.binarisation.salt + config.salt
            )
            config.selectors.salts[index] = salt * SCATTER4
        memset(self.work.step.inputs, 0, cython.sizeof(self.work.step.inputs))  # Past the last.

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def journal_byte(self, context: cython.pointer[Context]) -> cython.void:
        """Notes what learning a byte after `context` may write."""
        self.history.touch(
            self.work.tables.history + (context.position & self.work.tables.history_mask)
        )
        index: uint32_t
        for index in range(self.work.config.match_input_count):
            self.candidates.touch(
                candidate_of(context.matches + index, cython.address(self.work.tables))
            )
