"""Runs the candidates side by side on ever more of a block, until one is clearly ahead."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from codec._models.ensemble.sample import Sample
from codec._models.spec import ModelSpec

FIRST_LAP = 1 << 16
CLEAR_LEAD = 1.005


class Runner:
    """A candidate with its plan for the whole block, and its bits so far."""

    def __init__(self, spec: ModelSpec, whole: Sample) -> None:
        size = whole.alphabet_size
        enough = replace(spec, memory=None)._resolve(size, len(whole))
        self._model: Any = min(spec, enough, key=lambda it: it.memory or 0)._build(size)
        # A model that studies its data makes one plan; any other plans each block afresh.
        self._plans_once = getattr(self._model, "plans_with_breaks", False)
        extra = (whole.breaks.tolist(),) if self._plans_once else ()
        self.plan: bytes = spec._build(size).plan(whole.codes, *extra)
        self.total = self.lap = 0

    def run(self, lap: Sample) -> None:
        first = self._plans_once and not self.total
        self.lap = lap.cost(self._model, self.plan if first else self._model.plan(lap.codes))
        self.total += self.lap


def race(
    candidates: list[ModelSpec], symbols: Any, breaks: Iterable[int], alphabet_size: int
) -> tuple[int, bytes]:
    """The position of the winner among `candidates`, and its plan."""
    whole = Sample.of(symbols, breaks, alphabet_size)
    if not len(whole) or alphabet_size == 1:
        return 0, b""
    runners = [Runner(spec, whole) for spec in candidates]
    start, stop = 0, FIRST_LAP
    while True:
        for runner in runners:
            runner.run(whole.part(start, stop))
        leader, *others = sorted(runners, key=lambda runner: runner.total)
        clear = start and all(other.lap > CLEAR_LEAD * leader.lap for other in others)
        if clear or stop >= len(whole):
            return runners.index(leader), leader.plan
        start, stop = stop, 2 * stop
