"""Chooses a recipe from the data. Nothing here is part of the format, so all of it may improve."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from codec._models.ensemble.engine import EnsembleEngine
from codec._models.ensemble.fitting import fit_machines
from codec._models.ensemble.recipe import (
    MACHINE_ALPHABET,
    SMALL_ALPHABET,
    STANDARD,
    Lineup,
    Part,
    pack_machine,
)
from codec._models.ensemble.sample import PlanningSample
from codec._models.ensemble.survey import (
    best_difference,
    lag_chains,
    order_chains,
    phase_chains,
    word_chains,
)

SHORTEST_FOR_MACHINES = 2048
TRIAL_LENGTH = 1 << 16
TRIAL_MEMORY = 8 << 20
# A trial with fewer bits than this, such as one on rare events, cannot rule an expert out.
TELLING_BITS = 8000


class Cost(NamedTuple):
    """The bits for each half of a trial, without the plan."""

    early: int
    late: int


def make_plan(symbols: Any, breaks: Iterable[int], alphabet_size: int, memory: int) -> bytes:
    sample = PlanningSample.of(symbols, breaks, alphabet_size)
    if sample.codes.min() == sample.codes.max():
        return b""
    chains = lag_chains(sample)
    difference = best_difference(sample, chains) if alphabet_size > SMALL_ALPHABET else 0
    if difference:
        sample = sample.differenced(difference)
        chains = lag_chains(sample)
    chains += [*order_chains(sample), *phase_chains(sample), *word_chains(sample)]
    recipe = Lineup(Part(0), tuple(chains), difference=difference)
    trials = Trials(sample, memory)
    if alphabet_size <= SMALL_ALPHABET:
        recipe = trials.with_standard_experts(recipe)
    recipe = trials.without_idle_chains(recipe)
    if alphabet_size <= MACHINE_ALPHABET and len(sample) >= SHORTEST_FOR_MACHINES:
        recipe = trials.with_machine(recipe)
    return b"" if recipe == Lineup.default(alphabet_size) else recipe.pack()


class Trials:
    """Runs recipes on the start of the data."""

    def __init__(self, whole: PlanningSample, memory: int) -> None:
        self._whole = whole
        levels = (whole.alphabet_size - 1).bit_length()
        self._length = min(len(whole), TRIAL_LENGTH // min(levels, 2))
        self._memory = min(memory, TRIAL_MEMORY, 256 * len(whole))
        self._cost = cache(self._run)

    def with_standard_experts(self, recipe: Lineup) -> Lineup:
        """An expert that does not help costs few bits, but much time."""
        cost = self._cost(recipe)
        if sum(cost) < TELLING_BITS:
            return replace(recipe, standard=STANDARD)
        chosen = Part(0)
        for part in STANDARD:
            if self._cost(replace(recipe, standard=part)).late < cost.late * 0.999:
                chosen |= part
        return replace(recipe, standard=chosen)

    def without_idle_chains(self, recipe: Lineup) -> Lineup:
        """Where the trial is all the data, it shows whether the chains repay their names."""
        if not recipe.chains or self._length < len(self._whole):
            return recipe
        options = (replace(recipe, chains=()), recipe)
        return min(options, key=lambda option: sum(self._cost(option)) + 8 * len(option.pack()))

    def with_machine(self, recipe: Lineup) -> Lineup:
        """Adds the machine that promises most over the whole data, if one repays its edges."""
        cost = self._cost(recipe)
        # The trees catch up, so a lead at the end of the trial shrinks as 1 / sqrt(N).
        halves_to_come = 4 * 0.75**0.5 * ((len(self._whole) / self._length) ** 0.5 - 1)
        best, most = recipe, 0.0
        for edges in fit_machines(self._whole, slice(self._length // 2, self._length), cost.late):
            tried = self._cost(candidate := replace(recipe, machine=edges))
            gain = sum(cost) - sum(tried) + (cost.late - tried.late) * halves_to_come
            gain -= 8 * len(pack_machine(edges))
            if gain > most:
                best, most = candidate, gain
        return best

    def _run(self, recipe: Lineup) -> Cost:
        engine = EnsembleEngine(self._whole.alphabet_size, self._memory)
        plan = replace(recipe, difference=0).pack()  # The sample holds the differences already.
        early = self._whole.part(0, self._length // 2).cost(engine, plan) - 8 * len(plan)
        return Cost(early, self._whole.part(self._length // 2, self._length).cost(engine, b""))
