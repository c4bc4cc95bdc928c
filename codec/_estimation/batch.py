"""Measures recordings under several models, in this thread, on threads or on a cluster.

The symbols are sent with each job, so workers need no shared disk.
"""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from codec._estimation.estimate import Estimate
from codec._estimation.measure import Coder, choose_coders
from codec._estimation.recordings import Recording
from codec._estimation.study import Study, StudyOptions, classical, find
from codec._models.primer import Primer
from codec._models.python.spec import ModelChoice
from codec._models.spec import ModelSpec
from codec._readers.long_text import LongText
from codec._symbols.symbols import Declared, to_symbols
from codec._util.errors import CodecError
from codec._util.units import nats_in
from codec._workers.jobs import available_cores, checkpoint, ordered_map, thread_pool, worker_count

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

    def on_progress(self, count: int) -> None:
        checkpoint()
        count = min(count, self._left)
        self._left -= count
        self._advance(count * self._each)

    def finish(self) -> None:
        self.on_progress(self._left)


@dataclass
class _Pending:
    """A recording whose jobs are under way: one for each model, and maybe one without a model."""

    recording: Recording
    shares: list[_Share]
    results: list[Any] = field(default_factory=list)


def entropies(
    inputs: Iterable[Any],
    *,
    level: int | None = None,
    models: Iterable[ModelChoice] | None = None,
    alphabet: Declared = None,
    unit: str = "bits",
    verify: bool = True,
    prime: Primer | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> list[Estimate]:
    """A list with the `entropy` of each input under each of `models`, input by input.

    Each is measured on its own. The work runs on `threads` threads, by default one for each core,
    or on any `executor`.
    """
    options = StudyOptions(unit=unit, verify=verify, level=level, estimates=True)
    studies = measure_all("entropies", inputs, models, prime, alphabet, options, threads, executor)
    estimates = [it.estimate for study in studies for it in study.findings if it.estimate]
    for text in dict.fromkeys(text for estimate in estimates for text in estimate.warnings):
        warnings.warn(text, stacklevel=2)
    return estimates


def _raise(recording: Recording, error: Exception) -> None:
    error.add_note(f"while measuring {recording.title}")
    raise error


def measure_all(
    caller: str,
    inputs: Iterable[Any],
    models: Iterable[ModelChoice] | None,
    prime: Primer | None,
    alphabet: Declared,
    options: StudyOptions,
    threads: int | None,
    executor: "Executor | None",
    progress: Advance | None = None,
    on_error: Failure | None = None,
) -> list[Study]:
    """The job loop of `entropies` and `studies.study`, whose arguments these are."""
    if isinstance(inputs, str | bytes | Mapping) or hasattr(inputs, "columns"):
        raise TypeError(f"{caller} takes a list of inputs; for one, use codec.entropy")
    if isinstance(models, str | ModelSpec) or callable(models):
        raise TypeError("models takes a list, such as models=['ctw', 'mix']")
    if threads is not None and threads < 0:
        raise ValueError(f"threads must not be negative, not {threads}")
    nats_in(options.unit)
    alphabet = list(alphabet) if isinstance(alphabet, Iterator) else alphabet
    coders = choose_coders(models, prime, alphabet, options.level)
    batch = _Batch(coders, alphabet, options, progress or (lambda *_: None), on_error or _raise)
    labelled = (
        given if isinstance(given, Recording) else Recording(given, group=str(place))
        for place, given in enumerate(inputs)
    )
    with thread_pool(1 if executor else threads or available_cores()) as pool:
        if options.segment_size is not None:  # Then the segments of each row are the jobs.
            return replace(batch, for_segments=executor or pool).run(labelled, None, local=True)
        return batch.run(labelled, executor or pool, local=executor is None)


@dataclass(frozen=True)
class _Batch:
    coders: list[Coder]
    alphabet: Declared
    options: StudyOptions
    advance: Advance
    fail: Failure
    for_segments: "Executor | None" = None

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
                is_long = isinstance(given.data, LongText)
                symbols = given.data if is_long else to_symbols(given.data, self.alphabet)
            except _DATA_ERRORS as error:
                self.fail(given, error)
                continue
            steps = 0 if is_long else len(symbols) * (1 + self.options.verify)
            advance = partial(self.advance, given)
            shares = [_Share(advance, 1 / len(self.coders), steps) for _ in self.coders]
            pending.append(_Pending(recording := replace(given, data=symbols), shares))
            for coder, share in zip(self.coders, shares, strict=True):
                told = share.on_progress if local else None
                yield partial(find, recording, coder, self.options, told, self.for_segments)
            if self.options.classical:
                yield partial(classical, symbols, self.options)

    def _collect(self, results: Iterator[Any], pending: deque[_Pending]) -> Iterator[Study]:
        count = len(self.coders)
        for result in results:
            first = pending[0]
            first.results.append(result)
            if len(first.results) <= count:
                first.shares[len(first.results) - 1].finish()
            if len(first.results) < count + self.options.classical:
                continue
            pending.popleft()
            if error := next((r for r in first.results if isinstance(r, Exception)), None):
                self.fail(first.recording, error)
                continue
            kept = (
                first.recording if self.options.surprisal else replace(first.recording, data=None)
            )
            yield Study(kept, first.results[:count], *first.results[count:])


def _attempt(job: Job) -> Any:
    """One recording's failure comes back as a result, so that the others go on."""
    try:
        return job()
    except _DATA_ERRORS as error:
        return error.with_traceback(None)
