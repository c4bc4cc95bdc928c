"""Runs the candidates side by side on ever more of a block, until one is clearly ahead."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from codec._models.contract import Shape
from codec._models.numeric.spec import Numeric
from codec._models.sample import PlanningSample
from codec._models.spec import ModelSpec

FIRST_ROUND = 1 << 16  # Symbols. Each later round doubles the length so far.
CLEAR_RATIO = 1.005  # The leader wins if all others took so much more in the last round.
DROP_RATIO = 1.05  # A candidate that took so much more than the leader is dropped.
SMALL_ALPHABET = 4  # Contexts learn so few symbols sooner than nearness can help.
SHORT = 1 << 10  # On a small alphabet, mix cannot make up for its slow start in so many symbols.


class Trial:
    """A candidate with its plan for the whole block, and its bits so far."""

    def __init__(self, spec: ModelSpec, whole: PlanningSample, shape: Shape) -> None:
        enough = replace(spec, memory=None)._resolve(shape.alphabet_size, len(whole))
        self._model: Any = min(spec, enough, key=lambda it: it.memory or 0)._build(shape)
        self.plan: bytes = spec._build(shape).plan(whole.codes, whole.breaks.tolist())
        self.total = self.latest = 0

    def run(self, part: PlanningSample) -> None:
        first = self._model.plans_once and not self.total
        plan = self.plan if first else self._model.plan(part.codes, part.breaks.tolist())
        self.latest = part.cost(self._model, plan)
        self.total += self.latest


def _may_win(spec: ModelSpec, length: int, shape: Shape) -> bool:
    if isinstance(spec, Numeric):
        return shape.alphabet_size > SMALL_ALPHABET and shape.is_numeric
    return shape.alphabet_size > SMALL_ALPHABET or length >= SHORT


def select_model(
    candidates: list[ModelSpec], symbols: Any, breaks: Iterable[int], shape: Shape
) -> tuple[int, bytes]:
    """The position of the winner among `candidates`, and its plan."""
    whole = PlanningSample.of(symbols, breaks, shape.alphabet_size)
    if not len(whole) or shape.alphabet_size == 1:
        return 0, b""
    trials = {
        position: Trial(spec, whole, shape)
        for position, spec in enumerate(candidates)
        if not position or _may_win(spec, len(whole), shape)
    }
    if len(trials) == 1:
        return 0, trials[0].plan
    start, stop = 0, FIRST_ROUND
    while True:
        for trial in trials.values():
            trial.run(whole.part(start, stop))
        first = min(trials, key=lambda position: trials[position].total)
        leader = trials[first]
        others = [trial for trial in trials.values() if trial is not leader]
        clear = start and all(other.latest > CLEAR_RATIO * leader.latest for other in others)
        if clear or stop >= len(whole):
            return first, leader.plan
        if start:
            trials = {
                at: it for at, it in trials.items() if it.latest <= DROP_RATIO * leader.latest
            }
        start, stop = stop, 2 * stop
