"""The engine's memory: tables that all recipes share, and a bank for each."""

from typing import Any

import cython
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.mix.parts.layout import (
    CONTEXT_VECTORS,
    GROUPS,
    MATCH_RATINGS,
    MATCH_VECTORS,
    MAX_INPUTS,
    MAX_MATCHES,
    MOST_STRANDS,
    SCATTER4,
    UNTIED,
    Context,
    Match,
    Progress,
    Recipe,
    TiedBank,
    Trust,
    Workbench,
)
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.libc.stdint import int16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.mix.parts.match import candidate_of, remember_match, roll_hash
    from codec._models.mix.parts.mixer import set_first_weights
    from codec._models.mix.parts.slots import blank_places
    from codec._models.mix.parts.tied import (
        bias_count,
        gain_count,
        node_weight_count,
        row_length_of,
        set_first_gains,
    )


@cython.cclass
class TableOwner(Predictor):
    """A wide symbol is `width` bytes, high first."""

    slots = cython.declare(Region, visibility="readonly")
    history = cython.declare(Region, visibility="readonly")
    starts = cython.declare(Region, visibility="readonly")  # A bit for each byte after a break.
    candidates = cython.declare(Region, visibility="readonly")
    progress_region = cython.declare(Region, visibility="readonly")
    bank: Region
    scratch: Region  # Aligns `bench`.
    bench: cython.pointer[Workbench]
    progress: cython.pointer[Progress]
    width: uint32_t

    def __init__(self, alphabet_size: int, sizes: Any) -> None:
        Predictor.__init__(self, alphabet_size)
        self.scratch = Region(cython.sizeof(Workbench))
        self.bench = cython.cast(cython.pointer[Workbench], self.scratch.data)
        self.width = sizes.symbol
        self.context_size = cython.sizeof(Context)
        self.slots = Region(sizes.slots, journalled=True)
        self.history = Region(sizes.history, journalled=True)
        self.starts = Region(sizes.history // 8, journalled=True)
        self.candidates = Region(sizes.candidates, journalled=True)
        followers: Region = Region(sizes.followers)
        shared: Region = Region(sizes.shared + 32 * MAX_INPUTS + 32)
        self.progress_region = Region(cython.sizeof(Progress))
        self.regions += [self.slots, self.candidates, self.history, self.starts]
        self.regions += [followers, shared, self.progress_region]
        self.progress = cython.cast(cython.pointer[Progress], self.progress_region.data)
        self.bench.tables.slots = cython.cast(cython.pointer[int16_t], self.slots.data)
        self.bench.tables.slot_lines = sizes.slots // 64
        self.bench.tables.history = self.history.data
        self.bench.tables.history_mask = sizes.history - 1
        self.bench.tables.candidates = cython.cast(cython.pointer[uint64_t], self.candidates.data)
        self.bench.tables.candidate_mask = sizes.candidates // 8 - 1
        self.bench.tables.followers = cython.cast(cython.pointer[uint32_t], followers.data)
        self.bench.tables.follower_mask = sizes.followers // 4 - 1
        self.bench.tables.shared = cython.cast(cython.pointer[int16_t], shared.data)
        self.bench.tables.shared_mask = sizes.shared // 32 - 1

    @property
    def position(self) -> int:
        """Bytes coded so far, modulo 2**32."""
        return self.progress.context.position

    @staticmethod
    def new_bank(image: bytes) -> Region:
        """What a recipe learns for itself, as it starts."""
        recipe = cython.declare(Recipe)
        memcpy(cython.address(recipe), cython.cast(cython.p_char, image), cython.sizeof(Recipe))
        vectors = recipe.context_count * CONTEXT_VECTORS + recipe.hint_count * MATCH_VECTORS
        size = 64 * vectors
        if recipe.form != UNTIED:
            size = cython.sizeof(TiedBank) + 4 * (
                gain_count(cython.address(recipe)) + bias_count(cython.address(recipe))
            )
            size += 2 * node_weight_count(cython.address(recipe))
        bank: Region = Region(32 + size + cython.sizeof(Trust) * (recipe.bearable > 0))
        own: cython.pointer[int16_t] = cython.cast(cython.pointer[int16_t], bank.data + 32)
        if recipe.form == UNTIED:
            set_first_weights(own, cython.address(recipe))
        else:
            set_first_gains(own + cython.sizeof(TiedBank) // 2, cython.address(recipe))
        return bank

    def is_sound(self) -> bool:
        """Whether the only stored values that serve as unmasked indices are in range."""
        index: cython.int
        for index in range(MAX_MATCHES):
            match: cython.pointer[Match] = self.progress.context.matches + index
            if match.expected > 255 or match.confidence >= MATCH_RATINGS:
                return False
        return True

    def refile_history(self) -> None:
        """Rebuilds the candidates from a history that one recipe wrote and that has not wrapped."""
        matches = cython.declare(Match[MAX_MATCHES])
        memset(matches, 0, cython.sizeof(matches))
        position: uint32_t
        index: uint32_t
        for position in range(min(self.progress.context.position, self.bench.tables.history_mask)):
            if self.starts.data[position >> 3] >> (position & 7) & 1:
                memset(matches, 0, cython.sizeof(matches))
            byte: uint32_t = self.bench.tables.history[position]
            for index in range(self.bench.recipe.match_count):
                remember_match(matches + index, cython.address(self.bench.tables), position, byte)
                roll_hash(matches + index, self.bench.recipe.match_shifts[index], byte)

    def switch(self, recipe: bytes, bank: Region, spelling: bytes, parameter: int) -> None:
        """Carries on with the images of another recipe and spelling, and the recipe's `bank`."""
        memcpy(cython.address(self.bench.recipe), cython.cast(cython.p_char, recipe), len(recipe))
        memcpy(
            cython.address(self.bench.spelling), cython.cast(cython.p_char, spelling), len(spelling)
        )
        self.bank = bank
        self.bench.tables.own = cython.cast(cython.pointer[int16_t], bank.data + 32)
        self.bench.tables.trust = cython.cast(cython.pointer[Trust], bank.data + bank.size) - (
            self.bench.recipe.bearable > 0
        )
        self.bench.tables.parameter = parameter
        if self.bench.recipe.form != UNTIED:
            self._lay_out_tied()
        index: cython.int
        for index in range(1 + MOST_STRANDS):
            blank_places(cython.address(self.bench.strands[index].places))

    def _lay_out_tied(self) -> None:
        recipe: cython.pointer[Recipe] = cython.address(self.bench.recipe)
        gains: cython.pointer[int16_t] = self.bench.tables.own + cython.sizeof(TiedBank) // 2
        index: cython.size_t
        for index in range(2):
            self.bench.tables.gains[index] = gains + index * gain_count(recipe)
            self.bench.tables.biases[index] = (
                gains + 2 * gain_count(recipe) + index * bias_count(recipe)
            )
        self.bench.tables.node_weights = self.bench.tables.biases[1] + bias_count(recipe)
        row_length = row_length_of((recipe.context_count + recipe.hint_count + 15) // 16)
        self.bench.tables.tied_rows = (
            16 * (self.bench.tables.shared_mask + 1) // row_length - GROUPS
        )
        for index in range(recipe.context_count):
            recipe.contexts.salts[index] = (
                recipe.contexts.salts[index] + self.bench.spelling.salt
            ) * SCATTER4
        for index in range(recipe.selector_count):
            salt: uint64_t = recipe.selectors.salts[index] + self.bench.spelling.salt + recipe.salt
            recipe.selectors.salts[index] = salt * SCATTER4
        memset(self.bench.step.inputs, 0, cython.sizeof(self.bench.step.inputs))  # Past the last.

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def journal_byte(self, context: cython.pointer[Context]) -> cython.void:
        """Notes what learning a byte after `context` may write."""
        self.history.touch(
            self.bench.tables.history + (context.position & self.bench.tables.history_mask)
        )
        index: uint32_t
        for index in range(self.bench.recipe.hint_count):
            self.candidates.touch(
                candidate_of(context.matches + index, cython.address(self.bench.tables))
            )
