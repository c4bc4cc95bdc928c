"""Blocks go in, results come out in order, and segments are coded side by side in between.

A thread takes a segment's blocks as they arrive, so output flows steadily. An executor gets whole
segments, since a model cannot follow its blocks between processes. Whatever nobody has taken is
coded by the caller of `pop`.
"""

import threading
from collections import deque
from contextlib import closing
from typing import TYPE_CHECKING, Any

from codec._errors import CodecError
from codec._parallel import WAKE_SECONDS, Abandoned, JobQueue, checkpoint, worker_count
from codec._stream.segments import Poll, SegmentCoder
from codec._stream.workers import Workers

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# A segment has no largest size, so reading ahead within one stops here.
_MAX_BACKLOG = 256 << 20
_BLOCK_OVERHEAD = 512


class _Segment:
    def __init__(self, coder: SegmentCoder) -> None:
        self.coder = coder
        self.waiting: deque[Any] = deque()
        self.results: deque[Any] = deque()  # An exception is the last.
        self.lengths: deque[int] = deque()  # Of the blocks pushed and not yet popped.
        self.backlog = 0
        self.open = True
        self.started = False
        self.on_thread = False
        self.on_executor = False


class Pipeline:
    """Serves one caller at a time, who must `close` it after any exception."""

    def __init__(self, workers: Workers, progress: Poll | None = None) -> None:
        self._workers = workers
        self._progress = progress
        self._segments: deque[_Segment] = deque()
        self._pending = 0
        self._width = 1  # Segments that are coded at once.
        self._changed = threading.Condition()
        self._closed = False
        self._pool: ThreadPoolExecutor | None = None
        self._jobs = None
        if workers.executor is not None:
            self._jobs = JobQueue(workers.executor)
            self._width = worker_count(workers.executor)

    def __len__(self) -> int:
        """Blocks pushed and not yet popped."""
        return self._pending

    def begin_segment(self, coder: SegmentCoder) -> None:
        self.end_segment()
        self._segments.append(_Segment(coder))
        if self._jobs is None:
            self._set_width(self._workers.thread_count(coder.source.memory))

    def push(self, item: Any, length: int, *, sole: bool = False) -> None:
        """Adds a block of `length` bytes. A frame's `sole` block is not worth a thread."""
        segment = self._segments[-1]
        threaded = self._jobs is None and self._width > 1 and (self._pending or not sole)
        self._pending += 1
        segment.lengths.append(length)
        segment.backlog += length + _BLOCK_OVERHEAD
        with self._changed:
            segment.waiting.append(item)
            if threaded and not segment.on_thread:
                segment.on_thread = True
                self._threads().submit(self._work_on, segment)

    def end_segment(self) -> None:
        if not self._segments or not self._segments[-1].open:
            return
        segment = self._segments[-1]
        with self._changed:
            segment.open = False
            if self._jobs is not None and segment.waiting and not segment.started:
                self._jobs.submit(_Job.run, _Job(segment))
                segment.on_executor = True
                segment.waiting.clear()
            elif not segment.on_thread and not segment.waiting:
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
            return not first.on_thread
        return self._jobs.ready() if first.on_executor else first.started

    def pop(self) -> Any:
        """The oldest block's result, waiting or working for it if need be."""
        segment = self._segments[0]
        with self._changed:
            while segment.on_thread and not segment.results:
                self._changed.wait(WAKE_SECONDS)
        if not segment.results:
            self._produce(segment)
        result = segment.results.popleft()
        if isinstance(result, BaseException):
            raise result
        self._pending -= 1
        segment.backlog -= segment.lengths.popleft() + _BLOCK_OVERHEAD
        if not segment.open and not segment.lengths:
            self._segments.popleft()
        return result

    def close(self) -> None:
        """Drops all work. Running threads stop within a poll, and are not waited for."""
        self._closed = True
        if self._jobs is not None:
            self._jobs.abandon()
        self._drop_threads()
        with self._changed:
            for segment in self._segments:
                segment.open = False
                segment.waiting.clear()
                if not segment.on_thread:
                    segment.coder.close()
        self._segments.clear()
        self._pending = 0

    def _produce(self, segment: _Segment) -> None:
        if self._jobs is not None and segment.on_executor:
            segment.results.extend(self._jobs.collect())
            self._poll(sum(segment.lengths))
            return
        segment.started = True
        segment.results.append(segment.coder.code(segment.waiting.popleft(), self._poll))
        if not segment.open and not segment.waiting:
            segment.coder.close()

    def _work_on(self, segment: _Segment) -> None:
        """Codes on a thread until no block waits. It never blocks, so it cannot hold up exit."""
        while True:
            with self._changed:
                if not segment.waiting:
                    segment.on_thread = False
                    if not segment.open:
                        segment.coder.close()
                    self._changed.notify()
                    return
                item = segment.waiting.popleft()
            try:
                result = segment.coder.code(item, self._poll)
            except BaseException as error:
                result = error
                segment.coder.close()
            with self._changed:
                segment.results.append(result)
                self._changed.notify()
            if isinstance(result, BaseException):
                return  # `on_thread` stays set, so that nobody touches the spoilt model.

    def _poll(self, done: int) -> None:
        if self._closed:
            raise Abandoned
        if self._progress is not None:
            self._progress(done)

    def _set_width(self, width: int) -> None:
        """A frame with another model may afford another number of threads."""
        if width != self._width:
            with self._changed:
                while any(map(_is_running, self._segments)):
                    self._changed.wait(WAKE_SECONDS)
            self._drop_threads()
            self._width = width

    def _threads(self) -> "ThreadPoolExecutor":
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self._width, thread_name_prefix="codec")
        return self._pool

    def _drop_threads(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=False)
            self._pool = None


def _is_running(segment: _Segment) -> bool:
    failed = bool(segment.results) and isinstance(segment.results[-1], BaseException)
    return segment.on_thread and not failed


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
