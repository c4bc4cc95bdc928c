"""Measures recordings under several models, in this thread, on threads or on a cluster.

The symbols are sent with each job, so workers need no shared disk.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from codec._estimation.recordings import Recording
from codec._estimation.study import Study, Wishes, classical, find
from codec._models.contract import Asset
from codec._models.spec import ModelSpec
from codec._symbols.symbols import Declared, to_symbols
from codec._util.errors import CodecError
from codec._workers.jobs import checkpoint, ordered_map, worker_count

if TYPE_CHECKING:
    from concurrent.futures import Executor

Job = Callable[[], Any]
Advance = Callable[[Recording, float], object]
Failure = Callable[[Recording, Exception], object]

_DATA_ERRORS = (CodecError, OSError, ValueError, MemoryError, ImportError)


class _Share:
    """Tells `advance` of `weight` in all, while `steps` symbols are coded."""

    def __init__(self, advance: Callable[[float], object], weight: float, steps: int) -> None:
        self._advance, self._left = advance, max(steps, 1)
        self._each = weight / self._left

    def poll(self, count: int) -> None:
        checkpoint()
        count = min(count, self._left)
        self._left -= count
        self._advance(count * self._each)

    def finish(self) -> None:
        self.poll(self._left)


@dataclass
class _Pending:
    """A recording whose jobs are under way: one for each model, and maybe one without a model."""

    recording: Recording
    shares: list[_Share]
    results: list[Any] = field(default_factory=list)


@dataclass(frozen=True)
class Batch:
    coders: list[ModelSpec | Asset]
    alphabet: Declared
    wishes: Wishes
    advance: Advance
    fail: Failure

    def run(
        self, inputs: Iterable[Recording], executor: "Executor | None", *, local: bool
    ) -> list[Study]:
        pending: deque[_Pending] = deque()
        # Results come in order, so the queue is long enough to outlast one slow job.
        queued = 4 * worker_count(executor) if executor else None
        jobs = self._jobs(inputs, pending, local)
        with closing(ordered_map(_attempt, jobs, executor, queued)) as results:
            return list(self._collect(results, pending))

    def _jobs(
        self, inputs: Iterable[Recording], pending: deque[_Pending], local: bool
    ) -> Iterator[Job]:
        for given in inputs:
            try:
                symbols = to_symbols(given.data, self.alphabet)
            except _DATA_ERRORS as error:
                self.fail(given, error)
                continue
            steps, advance = len(symbols) * (1 + self.wishes.verify), partial(self.advance, given)
            shares = [_Share(advance, 1 / len(self.coders), steps) for _ in self.coders]
            pending.append(_Pending(recording := replace(given, data=symbols), shares))
            for coder, share in zip(self.coders, shares, strict=True):
                yield partial(find, recording, coder, self.wishes, share.poll if local else None)
            if self.wishes.classical:
                yield partial(classical, symbols, self.wishes)

    def _collect(self, results: Iterator[Any], pending: deque[_Pending]) -> Iterator[Study]:
        count = len(self.coders)
        for result in results:
            first = pending[0]
            first.results.append(result)
            if len(first.results) <= count:
                first.shares[len(first.results) - 1].finish()
            if len(first.results) < count + self.wishes.classical:
                continue
            pending.popleft()
            if error := next((r for r in first.results if isinstance(r, Exception)), None):
                self.fail(first.recording, error)
                continue
            kept = first.recording if self.wishes.surprisal else replace(first.recording, data=None)
            yield Study(kept, first.results[:count], *first.results[count:])


def _attempt(job: Job) -> Any:
    """One recording's failure comes back as a result, so that the others go on."""
    try:
        return job()
    except _DATA_ERRORS as error:
        return error.with_traceback(None)
