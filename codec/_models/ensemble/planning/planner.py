"""Chooses a configuration from the data."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from codec._models.ensemble.config import (
    HMM_ALPHABET,
    SMALL_ALPHABET,
    STANDARD,
    EnsembleConfig,
    Part,
    pack_hmm,
)
from codec._models.ensemble.engine import EnsembleEngine
from codec._models.ensemble.planning.baum_welch import fit_hmms
from codec._models.ensemble.planning.feature_search import (
    best_difference,
    lag_trees,
    order_trees,
    phase_trees,
    word_trees,
)
from codec._models.sample import PlanningSample

SHORTEST_FOR_HMMS = 2048
TRIAL_LENGTH = 1 << 16
TRIAL_MEMORY = 8 << 20
# A trial with fewer bits than this, such as one on rare events, cannot rule an expert out.
MIN_TRIAL_BITS = 8000


class Cost(NamedTuple):
    """The bits for each half of a trial, without the plan."""

    early: int
    late: int


def make_plan(symbols: Any, breaks: Iterable[int], alphabet_size: int, memory: int) -> bytes:
    sample = PlanningSample.of(symbols, breaks, alphabet_size)
    if sample.codes.min() == sample.codes.max():
        return b""
    trees = lag_trees(sample)
    difference = best_difference(sample, trees) if alphabet_size > SMALL_ALPHABET else 0
    if difference:
        sample = sample.differenced(difference)
        trees = lag_trees(sample)
    trees += [*order_trees(sample), *phase_trees(sample), *word_trees(sample)]
    config = EnsembleConfig(Part(0), tuple(trees), difference=difference)
    trials = Trials(sample, memory)
    if alphabet_size <= SMALL_ALPHABET:
        config = trials.with_standard_experts(config)
    config = trials.without_idle_trees(config)
    if alphabet_size <= HMM_ALPHABET and len(sample) >= SHORTEST_FOR_HMMS:
        config = trials.with_hmm(config)
    return b"" if config == EnsembleConfig.default(alphabet_size) else config.pack()


class Trials:
    """Runs configurations on the start of the data."""

    def __init__(self, whole: PlanningSample, memory: int) -> None:
        self._whole = whole
        levels = (whole.alphabet_size - 1).bit_length()
        self._length = min(len(whole), TRIAL_LENGTH // min(levels, 2))
        self._memory = min(memory, TRIAL_MEMORY, 256 * len(whole))
        self._cost = cache(self._run)

    def with_standard_experts(self, config: EnsembleConfig) -> EnsembleConfig:
        """An expert that does not help costs few bits, but much time."""
        cost = self._cost(config)
        if sum(cost) < MIN_TRIAL_BITS:
            return replace(config, standard=STANDARD)
        chosen = Part(0)
        for part in STANDARD:
            if self._cost(replace(config, standard=part)).late < cost.late * 0.999:
                chosen |= part
        return replace(config, standard=chosen)

    def without_idle_trees(self, config: EnsembleConfig) -> EnsembleConfig:
        """Where the trial is all the data, it shows whether the trees pay for their plan."""
        if not config.trees or self._length < len(self._whole):
            return config
        options = (replace(config, trees=()), config)
        return min(options, key=lambda option: sum(self._cost(option)) + 8 * len(option.pack()))

    def with_hmm(self, config: EnsembleConfig) -> EnsembleConfig:
        """Adds the HMM that promises most over the whole data, if one repays its edges."""
        cost = self._cost(config)
        # The trees catch up, so a lead at the end of the trial shrinks as 1 / sqrt(N).
        halves_to_come = 4 * 0.75**0.5 * ((len(self._whole) / self._length) ** 0.5 - 1)
        best, most = config, 0.0
        for edges in fit_hmms(self._whole, slice(self._length // 2, self._length), cost.late):
            tried = self._cost(candidate := replace(config, hmm=edges))
            gain = sum(cost) - sum(tried) + (cost.late - tried.late) * halves_to_come
            gain -= 8 * len(pack_hmm(edges))
            if gain > most:
                best, most = candidate, gain
        return best

    def _run(self, config: EnsembleConfig) -> Cost:
        engine = EnsembleEngine(self._whole.alphabet_size, self._memory)
        plan = replace(config, difference=0).pack()  # The sample holds the differences already.
        early = self._whole.part(0, self._length // 2).cost(engine, plan) - 8 * len(plan)
        return Cost(early, self._whole.part(self._length // 2, self._length).cost(engine, b""))
