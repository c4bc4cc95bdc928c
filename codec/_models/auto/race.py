"""Runs the candidates side by side on ever more of a block, until one is clearly ahead."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from codec._models.contract import Shape
from codec._models.ensemble.sample import PlanningSample
from codec._models.numeric.spec import Numeric
from codec._models.numeric.values import are_ordered
from codec._models.spec import ModelSpec

FIRST_LAP = 1 << 16
CLEAR_LEAD = 1.005
HOPELESS = 1.05
FEW_KINDS = 4  # Contexts learn so few symbols sooner than nearness can help.
SHORT = 1 << 10  # Of few kinds, mix cannot make up for its slow start in so many symbols.


class Runner:
    """A candidate with its plan for the whole block, and its bits so far."""

    def __init__(self, spec: ModelSpec, whole: PlanningSample, shape: Shape) -> None:
        enough = replace(spec, memory=None)._resolve(shape.alphabet_size, len(whole))
        self._model: Any = min(spec, enough, key=lambda it: it.memory or 0)._build(shape)
        self.plan: bytes = spec._build(shape).plan(whole.codes, whole.breaks.tolist())
        self.total = self.lap = 0

    def run(self, lap: PlanningSample) -> None:
        first = self._model.plans_once and not self.total
        plan = self.plan if first else self._model.plan(lap.codes, lap.breaks.tolist())
        self.lap = lap.cost(self._model, plan)
        self.total += self.lap


def _may_win(spec: ModelSpec, length: int, shape: Shape) -> bool:
    if isinstance(spec, Numeric):
        return shape.alphabet_size > FEW_KINDS and are_ordered(shape.values or ())
    return shape.alphabet_size > FEW_KINDS or length >= SHORT


def race(
    candidates: list[ModelSpec], symbols: Any, breaks: Iterable[int], shape: Shape
) -> tuple[int, bytes]:
    """The position of the winner among `candidates`, and its plan."""
    whole = PlanningSample.of(symbols, breaks, shape.alphabet_size)
    if not len(whole) or shape.alphabet_size == 1:
        return 0, b""
    runners = {
        position: Runner(spec, whole, shape)
        for position, spec in enumerate(candidates)
        if not position or _may_win(spec, len(whole), shape)
    }
    if len(runners) == 1:
        return 0, runners[0].plan
    start, stop = 0, FIRST_LAP
    while True:
        for runner in runners.values():
            runner.run(whole.part(start, stop))
        first = min(runners, key=lambda position: runners[position].total)
        leader = runners[first]
        others = [runner for runner in runners.values() if runner is not leader]
        clear = start and all(other.lap > CLEAR_LEAD * leader.lap for other in others)
        if clear or stop >= len(whole):
            return first, leader.plan
        if start:
            runners = {at: it for at, it in runners.items() if it.lap <= HOPELESS * leader.lap}
        start, stop = stop, 2 * stop
