"""Blocks go in, results come out in order, and segments are coded side by side in between.

A thread takes a segment's blocks as they arrive, so output flows steadily. An executor gets whole
segments, since a model cannot follow its blocks between processes. Whatever nobody has taken is
coded by the caller of `pop`.
"""

import sys
import threading
import time
from collections import deque
from contextlib import closing
from itertools import takewhile
from typing import Any

from codec._stream.coding.mapped_results import MappedResult, to_own_pages
from codec._stream.coding.segments import NoRoomForModel, SegmentCoder
from codec._util.errors import CodecError
from codec._util.forks import watch_forks
from codec._util.progress import ProgressCallback
from codec._workers.choice import Workers
from codec._workers.jobs import WAKE_SECONDS, Abandoned, JobQueue, checkpoint, worker_count
from codec._workers.threads import start_daemon

# A segment has no largest size, so reading ahead within one stops here.
_MAX_BACKLOG = 256 << 20
_BLOCK_OVERHEAD = 512
_BUILD_POLLS, _BUILD_POLL_SECONDS = 200, 0.001  # Reserving memory is the first step of a build.


class _GivingWay(NoRoomForModel):
    """An older segment waits for a thread, and gets this one, even if it is the last."""


class _Segment:
    def __init__(self, coder: SegmentCoder) -> None:
        self.coder = coder
        self.waiting: deque[Any] = deque()
        self.results: deque[Any] = deque()  # An exception is the last.
        self.lengths: deque[int] = deque()  # Of the blocks pushed and not yet popped.
        self.weight = 0  # Of all its blocks so far, in bytes.
        self.backlog = 0  # The part of that which is not yet popped.
        self.open = True
        self.started = False  # By the caller of `pop`.
        self.threaded = False
        self.busy = False  # A thread is at work on it.
        self.failed = False
        self.on_executor = False
        self.has_coded = False

    @property
    def awaits_model(self) -> bool:
        at_work = self.threaded and (self.busy or bool(self.waiting))
        return at_work and not self.has_coded and not self.coder.has_model


class Pipeline:
    """Serves one caller at a time, who must `close` it after any exception."""

    def __init__(self, workers: Workers, progress: ProgressCallback | None = None) -> None:
        self._workers = workers
        self._progress = progress
        self._segments: deque[_Segment] = deque()
        self._pending = 0
        self._beside_model = 0  # The memory that each thread takes to unpack.
        self._width = 1  # Segments that are coded at once.
        # Plain locks, since Ctrl-C can leave a Condition held, and its threads stuck for ever.
        self._lock = threading.RLock()
        self._wakeup = threading.Lock()  # Released to wake the caller of `pop`.
        self._closed = False
        self._running = 0  # Threads.
        self._affordable = sys.maxsize  # Threads, as far as allocations have shown.
        self._orphaned = False  # By a fork, which left its threads or jobs in the parent.
        self._jobs = None
        if (executor := workers.live_executor()) is not None:
            self._jobs = JobQueue(executor)
            self._width = worker_count(executor)
        if workers.threads != 1 or executor is not None:
            watch_forks(self)

    def __len__(self) -> int:
        """Blocks pushed and not yet popped."""
        return self._pending

    def set_aside(self, memory: int) -> None:
        """So much of the memory limit is not for the threads."""
        self._workers = self._workers._replace(set_aside=memory)

    def allow_for(self, memory: int) -> None:
        """From now on, each thread may take so much beside its model."""
        self._beside_model = memory
        if self._jobs is None and self._segments:
            needed = self._segments[-1].coder.source.memory + memory
            with self._lock:
                self._width = min(self._width, self._workers.thread_count(needed))

    def begin_segment(self, coder: SegmentCoder) -> None:
        self.end_segment()
        segment = _Segment(coder)
        with self._lock:
            self._segments.append(segment)
            if self._jobs is None:
                wanted = self._workers.thread_count(coder.source.memory + self._beside_model)
                self._width = min(wanted, self._affordable)
                segment.threaded = wanted > 1 and not sys.is_finalizing()

    def push(self, item: Any, length: int, *, sole: bool = False) -> None:
        """Adds a block of `length` bytes. A frame's `sole` block is not worth a thread."""
        self._check_process()
        segment = self._segments[-1]
        if sole and not self._pending:
            segment.threaded = False
        self._pending += 1
        segment.lengths.append(length)
        segment.weight += length + _BLOCK_OVERHEAD
        segment.backlog += length + _BLOCK_OVERHEAD
        with self._lock:
            segment.waiting.append(item)
            self._dispatch()

    def end_segment(self) -> None:
        if not self._segments or not self._segments[-1].open:
            return
        segment = self._segments[-1]
        with self._lock:
            segment.open = False
            if self._jobs is not None and segment.waiting and not segment.started:
                self._jobs.submit(_Job.run, _Job(segment))
                segment.on_executor = True
                segment.waiting.clear()
            elif not segment.busy and not segment.waiting:
                segment.coder.close()
            if not segment.lengths:
                self._segments.pop()

    def due(self) -> bool:
        """Whether to `pop` before the next `push`: a result is ready, or enough is in flight."""
        if not self._pending:
            return False
        first = self._segments[0]
        if first.results or self._segments[-1].backlog > _MAX_BACKLOG:
            return True
        if len(self._segments) > self._width + 1:
            return True
        if self._jobs is None:
            # A window of one segment a thread slides on as blocks are popped, so memory reaches
            # its peak early and stays there. A thread that gets ahead works at the window's edge.
            window = self._width * max(segment.weight for segment in self._segments)
            return not first.threaded or sum(s.backlog for s in self._segments) > window
        return self._jobs.ready() if first.on_executor else first.started

    def pop(self) -> Any:
        """The oldest block's result, waiting or working for it if need be."""
        self._check_process()
        segment = self._segments[0]
        while segment.threaded and not segment.results:
            self._wakeup.acquire(timeout=WAKE_SECONDS)
        if not segment.results:
            self._produce(segment)
        result = segment.results.popleft()
        if isinstance(result, BaseException):
            raise result
        self._pending -= 1
        segment.backlog -= segment.lengths.popleft() + _BLOCK_OVERHEAD
        if not segment.open and not segment.lengths:
            with self._lock:
                self._segments.popleft()
        return result.collect() if isinstance(result, MappedResult) else result

    def close(self) -> None:
        """Drops all work. Running threads stop within a on_progress, and are not waited for."""
        self._closed = True
        if self._jobs is not None:
            self._jobs.abandon()
        if sys.is_finalizing():  # The threads are dead, and one may have died with the lock.
            self._lock = threading.RLock()
        with self._lock:
            for segment in self._segments:
                segment.open = False
                segment.waiting.clear()
                if not segment.busy:
                    segment.coder.close()
            self._segments.clear()
        self._pending = 0

    def _after_fork(self) -> None:
        self._lock, self._wakeup = threading.RLock(), threading.Lock()
        self._orphaned |= bool(self._running or self._jobs)
        self._jobs = None

    def _check_process(self) -> None:
        if self._orphaned:
            raise CodecError("this object's work stayed behind in the process that forked this one")

    def _produce(self, segment: _Segment) -> None:
        if self._jobs is not None and segment.on_executor:
            segment.results.extend(self._jobs.collect())
            self._on_progress(sum(segment.lengths))
            return
        segment.started = True
        segment.results.append(segment.coder.code(segment.waiting.popleft(), self._on_progress))
        if not segment.open and not segment.waiting:
            segment.coder.close()

    def _dispatch(self) -> None:
        """Gives threads to the oldest segments that have blocks waiting. Hold the lock."""
        while segment := self._claim():
            if not start_daemon(self._work, segment):
                segment.threaded = False
                self._release(segment)

    def _claim(self) -> _Segment | None:
        """The oldest segment that wants a thread and may have one, now marked as busy."""
        if self._running < self._width:
            for segment in self._segments:
                if segment.threaded and segment.waiting and not segment.busy:
                    segment.busy = True
                    self._running += 1
                    return segment
        return None

    def _release(self, segment: _Segment) -> None:
        segment.busy = False
        self._running -= 1

    def _work(self, first: _Segment) -> None:
        """Goes on from segment to segment, since each further thread costs a pool of malloc."""
        segment: _Segment | None = first
        while segment:
            with self._lock:
                if segment.failed or not segment.waiting:
                    segment.waiting.clear()
                    if segment.failed or not segment.open:
                        segment.coder.close()
                    self._release(segment)
                    segment = self._claim()
                    continue
                item = segment.waiting.popleft()
            if not self._code(segment, item):
                segment = self._step_back(segment)

    def _step_back(self, segment: _Segment) -> _Segment | None:
        """Goes on with fewer threads, since memory has run out. The last one tries once more."""
        with self._lock:
            self._release(segment)
            self._width = self._affordable = max(self._running, 1)
            return self._claim()

    def _code(self, segment: _Segment, item: Any) -> bool:
        """False if the block has to wait until there is room for its model."""
        result: object
        retry = self._running > 1 or self._affordable > 1
        try:
            self._await_earlier_models(segment)
            result = to_own_pages(segment.coder.code(item, self._on_progress), item)
        except BaseException as error:
            result = error
        with self._lock:
            if (
                isinstance(result, NoRoomForModel)
                and not self._closed
                and (retry or self._running > 1 or isinstance(result, _GivingWay))
            ):
                segment.waiting.appendleft(item)
                return False
            segment.results.append(result)
            segment.has_coded = True
            segment.failed = isinstance(result, BaseException)
            if self._wakeup.locked():
                self._wakeup.release()
        return True

    def _await_earlier_models(self, segment: _Segment) -> None:
        """Models are built in order. Else a segment that waits for input could hold the memory
        that an older one needs."""
        for _ in range(0 if segment.has_coded else _BUILD_POLLS):
            with self._lock:
                earlier = takewhile(lambda other: other is not segment, self._segments)
                if not (
                    first_waiting := next((other for other in earlier if other.awaits_model), None)
                ):
                    return
                if not first_waiting.busy:
                    raise _GivingWay
            time.sleep(_BUILD_POLL_SECONDS)

    def _on_progress(self, done: int) -> None:
        if self._closed:
            raise Abandoned
        if self._progress is not None:
            self._progress(done)


class _Job:
    """A whole segment for an executor. It is no tuple, since Dask looks into those."""

    def __init__(self, segment: _Segment) -> None:
        self._coder = segment.coder
        self._items = list(segment.waiting)

    def run(self) -> list[Any]:
        """Damage ends the list, so that the blocks before it still count."""
        results = []
        with closing(self._coder) as coder:
            try:
                for item in self._items:
                    results.append(coder.code(item, checkpoint))
            except CodecError as error:
                results.append(error)
        return results
