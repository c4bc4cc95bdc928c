"""The engine: the parts in order, behind the predictor interface, for bytes.

A byte is spelt as one to three nibbles, each one coding step. A step's slots are fetched while
the step before it is still learning, which hides part of the wait for memory.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.mix.parts.layout import *
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.codec._models.region import Region
from cython.cimports.libc.stdint import int16_t, int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

from codec._models.mix.parts import kernel
from codec._models.mix.parts.calibration import code_nibble
from codec._models.mix.parts.contexts import hash_contexts, learn_byte, scan_byte
from codec._models.mix.parts.match import (
    candidate_of,
    consult_candidates,
    remember_match,
    roll_hash,
)
from codec._models.mix.parts.mixer import keep_pace, predict_step, set_first_weights, train_mixer
from codec._models.mix.parts.slots import locate_slots, update_slots


@cython.cclass
class CodingEngine(Predictor):
    """Owns the tables and runs one recipe at a time. A wide symbol is `width` bytes, high first."""

    slots = cython.declare(Region, visibility="readonly")
    history = cython.declare(Region, visibility="readonly")
    starts = cython.declare(Region, visibility="readonly")  # A bit for each byte after a break.
    candidates = cython.declare(Region, visibility="readonly")
    bank: Region
    tables: Tables
    recipe: Recipe
    spelling: Spelling
    progress: cython.pointer[Progress]
    width: uint32_t
    hashes: uint64_t[MAX_CONTEXTS]
    places: Places
    scratch: Region  # Aligns `step`.
    step: cython.pointer[Step]

    def __init__(self, alphabet_size: int, sizes: Any) -> None:
        Predictor.__init__(self, alphabet_size)
        self.width = sizes.symbol
        self.context_size = cython.sizeof(Context)
        self.slots = Region(sizes.slots, journalled=True)
        self.history = Region(sizes.history, journalled=True)
        self.starts = Region(sizes.history // 8, journalled=True)
        self.candidates = Region(sizes.candidates, journalled=True)
        followers: Region = Region(sizes.followers)
        shared: Region = Region(sizes.shared + 32 * MAX_INPUTS + 32)
        progress: Region = Region(cython.sizeof(Progress))
        self.regions += [self.slots, self.candidates, self.history, self.starts]
        self.regions += [followers, shared, progress]
        self.progress = cython.cast(cython.pointer[Progress], progress.data)
        self.scratch = Region(cython.sizeof(Step))
        self.step = cython.cast(cython.pointer[Step], self.scratch.data)
        self.tables.slots = cython.cast(cython.pointer[int16_t], self.slots.data)
        self.tables.slot_lines = sizes.slots // 64
        self.tables.history = self.history.data
        self.tables.history_mask = sizes.history - 1
        self.tables.candidates = cython.cast(cython.pointer[uint64_t], self.candidates.data)
        self.tables.candidate_mask = sizes.candidates // 8 - 1
        self.tables.followers = cython.cast(cython.pointer[uint32_t], followers.data)
        self.tables.follower_mask = sizes.followers // 4 - 1
        self.tables.shared = cython.cast(cython.pointer[int16_t], shared.data)
        self.tables.shared_mask = sizes.shared // 32 - 1

    @property
    def position(self) -> int:
        """Bytes coded so far, modulo 2**32."""
        return self.progress.context.position

    @staticmethod
    def new_bank(recipe: Recipe) -> Region:
        """The weights that `recipe` owns, as they start."""
        vectors = recipe.context_count * CONTEXT_VECTORS + recipe.match_count * MATCH_VECTORS
        bank: Region = Region(32 * (1 + 2 * vectors))
        own: cython.pointer[int16_t] = cython.cast(cython.pointer[int16_t], bank.data + 32)
        set_first_weights(own, cython.address(recipe))
        return bank

    def switch(self, recipe: dict, bank: Region, spelling: dict, parameter: int) -> None:
        """Carries on with another recipe, whose `bank` came from `new_bank`."""
        self.recipe = recipe
        self.spelling = spelling
        self.bank = bank
        self.tables.own = cython.cast(cython.pointer[int16_t], bank.data + 32)
        self.tables.parameter = parameter
        self.prepare_byte()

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
        for position in range(min(self.progress.context.position, self.tables.history_mask)):
            if self.starts.data[position >> 3] >> (position & 7) & 1:
                memset(matches, 0, cython.sizeof(matches))
            byte: uint32_t = self.tables.history[position]
            for index in range(self.recipe.match_count):
                remember_match(matches + index, cython.address(self.tables), position, byte)
                roll_hash(matches + index, self.recipe.match_shifts[index], byte)

    @cython.final
    @kernel
    def prepare_byte(self) -> cython.void:
        hash_contexts(
            cython.address(self.progress.context), cython.address(self.recipe), self.hashes
        )
        self.locate(cython.address(self.places), self.hashes, 0)

    @cython.final
    @kernel
    def locate(
        self, places: cython.pointer[Places], hashes: cython.pointer[uint64_t], group: uint32_t
    ) -> cython.void:
        salt: uint64_t = self.spelling.salt + group * SCATTER3
        locate_slots(places, cython.address(self.tables), hashes, self.recipe.context_count, salt)

    @cython.final
    @kernel
    def code_byte(self, coder: Coder, byte: uint32_t) -> uint32_t:
        context: cython.pointer[Context] = cython.address(self.progress.context)
        tables: cython.pointer[Tables] = cython.address(self.tables)
        recipe: cython.pointer[Recipe] = cython.address(self.recipe)
        step: cython.pointer[Step] = self.step
        nibbles: uint32_t = self.spelling.nibbles[byte]
        spelt: uint32_t = 0
        depth: uint32_t = 0
        child: int32_t = 0
        while True:
            point: uint32_t = coder.quantile() if coder.decoding else 0
            predict_step(
                step, cython.address(self.places), context, tables, recipe,
                cython.address(self.spelling), spelt, depth,
            )  # fmt: skip
            leaf: Interval = code_nibble(coder, step.ones, nibbles >> 4 * depth & 15, point)
            nibble: uint32_t = leaf.node - 16
            child = self.spelling.children[16 * -child + nibble]
            if child < 0:
                self.locate(cython.address(self.places), self.hashes, -child)
            else:
                if self.forked:
                    self.journal_byte()
                learn_byte(context, tables, recipe, child)
                scan_byte(context, tables, recipe, child)
                self.prepare_byte()
            self.learn_step(leaf)
            if child >= 0:
                consult_candidates(context, tables, recipe)
                return child
            spelt |= nibble << 4 * depth
            depth += 1

    @cython.final
    @kernel
    def learn_step(self, leaf: Interval) -> cython.void:
        recipe: cython.pointer[Recipe] = cython.address(self.recipe)
        noise: uint64_t = self.progress.noise * SCATTER4 + SCATTER1
        self.progress.noise = noise
        if (leaf.width < recipe.settled) | (noise >> 35 & 15 == 0):
            pace: cython.pointer[Pace] = cython.cast(cython.pointer[Pace], self.bank.data)
            keep_pace(pace, recipe)
            train_mixer(self.step, recipe, pace, leaf.node - 16, noise)
        update_slots(self.step, recipe, leaf.node - 16, noise)
        index: uint32_t
        if self.forked:
            for index in range(recipe.context_count):
                self.slots.touch(self.step.visits[index].slot)

    @cython.final
    @kernel
    def journal_byte(self) -> cython.void:
        context: cython.pointer[Context] = cython.address(self.progress.context)
        self.history.touch(self.tables.history + (context.position & self.tables.history_mask))
        index: uint32_t
        for index in range(self.recipe.match_count):
            self.candidates.touch(
                candidate_of(context.matches + index, cython.address(self.tables))
            )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        result: uint32_t = 0
        place: uint32_t = self.width
        while place:
            place -= 1
            result = result << 8 | self.code_byte(coder, symbol >> 8 * place & 255)
        return min(result, self.alphabet_size - 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        position: uint32_t = self.progress.context.position
        self.start(cython.address(self.progress.context))
        self.progress.context.position = position
        position &= self.tables.history_mask
        marks: cython.p_uchar = self.starts.data + (position >> 3)
        marks[0] |= 1 << (position & 7)
        self.starts.touch(marks)
        self.prepare_byte()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        memset(context, 0, cython.sizeof(Context))
