"""Frames on their way into a file."""

import atexit
import io
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import IO
from weakref import WeakMethod, WeakSet

from codec._stream.appending.shared_file import SharedFile
from codec._stream.appending.sink import FrameSink
from codec._stream.buffers import flush_all
from codec._stream.choices.options import Writing
from codec._stream.coding.encoder import StreamEncoder
from codec._stream.objects.guard import Guard
from codec._stream.objects.incremental import Compressor
from codec._util.errors import CodecError
from codec._util.forks import watch_forks

# Small writes are gathered, since a turn of the encoder costs more than coding a line does.
_SMALL_WRITE = 1 << 10
_GATHERED = 1 << 14
_EXIT_TIMEOUT_SECONDS = 5
_PARENT_EXIT_SECONDS = 0.5

_open_writers: WeakSet["FileWriter"] = WeakSet()


class FileWriter:
    def __init__(self, file: IO[bytes], options: Writing, shared: SharedFile | None) -> None:
        self.position = 0
        self.closing = False  # A flush by block would only cost bytes now.
        self.interrupted = False
        self._file = file
        self._shared = shared
        self._new_encoder = lambda: StreamEncoder(options)
        self._sink = FrameSink(file, shared, self._new_encoder)
        self._sink.give_way = WeakMethod(self._give_way)
        self._gathered = bytearray()
        self._guard = Guard()
        self._closed = False
        self._exiting = False  # Any call may be the last, so each ends its frame.
        self._frame_owed = True  # Even an empty file holds a frame.
        self._process = os.getpid()
        self._forked = False
        self._frame_owner: int | None = None  # Another process, whose frame is open.
        self._parent_timeout = 0.0  # For that process to exit, in seconds.
        self._inherited: list[StreamEncoder] = []  # Freeing them might wait for a dead thread.
        if not isinstance(file, io.BytesIO):  # Which a child has to itself, and which ends with it.
            watch_forks(self)
            _open_writers.add(self)
            _watch_exit(self._process)

    def write(self, data: bytes | memoryview) -> None:
        with self._guard.lock:
            if self._forked:
                self._adopt()
            hindered = self._closed or self._exiting or self._guard.failure
            if len(data) < _SMALL_WRITE and len(self._gathered) < _GATHERED and not hindered:
                self._gathered += data
            else:
                with self._using_encoder():
                    self._frame_owed |= bool(data)
                    self._sink.write(data)
                    if self._exiting:
                        self._end_frame()
            self.position += len(data)

    def flush(self, mode: int) -> None:
        if (mode == Compressor.FLUSH_BLOCK and self.closing) or self._frame_owner is not None:
            return
        with self._using_encoder():
            if mode == Compressor.FLUSH_BLOCK:
                self._sink.write(b"", StreamEncoder.flush)
            else:
                self._end_frame()
            flush_all(self._file)

    def close(self) -> None:
        """After Ctrl-C it keeps what was written without making anyone wait. After a failure,
        which the caller has seen, it leaves the frame without an end, as readers will report."""
        with self._guard.last_turn():
            try:
                self._conclude()
            finally:
                self._closed = True
                _open_writers.discard(self)
                if self._shared is not None:
                    self._shared.close()

    def _conclude(self) -> None:
        failure = self._guard.failure
        if failure is not None and not issubclass(failure, Exception) and not self._sink.waiting:
            self.interrupted, self._guard.failure = True, None
        if self._guard.failure is None and not self._closed:
            self.flush(Compressor.FLUSH_FRAME)

    def _end_at_exit(self) -> None:
        """The file stays open, for exit handlers that have yet to run."""
        if not self._guard.lock.acquire(timeout=_EXIT_TIMEOUT_SECONDS):
            return
        try:
            self._exiting = True
            self.interrupted |= isinstance(getattr(sys, "last_value", None), KeyboardInterrupt)
            if self._has_content() or not getattr(self._file, "closed", False):
                self._conclude()
        except Exception as error:
            warnings.warn(f"a compressed file could not be ended at exit: {error}", stacklevel=1)
        finally:
            self._guard.lock.release()

    def _give_way(self) -> None:
        if self._guard.lock.acquire(blocking=False):
            try:
                self._conclude()
            finally:
                self._guard.lock.release()

    def _has_content(self) -> bool:
        return bool(self._gathered or self._sink.encoder.accepted)

    def _after_fork(self) -> None:
        """All that was written so far is the parent's to deliver."""
        if self._has_content():
            self._frame_owner = self._process
        self._process, self._forked = os.getpid(), True
        self._inherited.append(self._sink.encoder)
        self._parent_timeout = _PARENT_EXIT_SECONDS
        self._sink.encoder, self._gathered = self._new_encoder(), bytearray()
        self._frame_owed = False

    def _adopt(self) -> None:
        """Starts this child's own frames in the file."""
        if self._frame_owner is not None:
            self._outlive_owner()
        self._forked = False
        _watch_exit(self._process)

    def _outlive_owner(self) -> None:
        """A daemon's parent exits just after the fork, and then the file is the child's."""
        if self._shared is not None and self._shared.appends:
            deadline, self._parent_timeout = time.monotonic() + self._parent_timeout, 0
            while os.getppid() == self._frame_owner and time.monotonic() < deadline:
                time.sleep(_PARENT_EXIT_SECONDS / 50)
            if os.getppid() != self._frame_owner:
                self._frame_owner = None
                return
        raise CodecError(
            "this file's frame belongs to the process that forked this one;"
            " open the file again, in mode 'a'"
        )

    @contextmanager
    def _using_encoder(self) -> Iterator[None]:
        with self._guard.lock:
            if self._closed:  # By another thread, while this one waited.
                raise ValueError("I/O operation on closed file")
            try:
                with self._guard.using(self._sink):
                    self._prepare()
                    yield
            except Exception:
                if self._shared is not None and self._guard.failure is not None:
                    self._shared.release()
                raise

    def _prepare(self) -> None:
        sink, encoder = self._sink, self._sink.encoder
        # At exit an executor has stopped, and at the very end so have imports and threads.
        if self.interrupted or sys.is_finalizing() or (self._exiting and encoder.on_executor):
            encoder.store_the_rest()
        if self._gathered:
            before, self._frame_owed = sink.accepted, True
            try:
                sink.write(bytes(self._gathered))
            finally:
                del self._gathered[: max(sink.accepted - before, 0)]

    def _end_frame(self) -> None:
        if self._frame_owed:
            self._sink.end_frame()
            self._frame_owed = False


@atexit.register
def _end_open_frames() -> None:
    """Finalisers come too late, in any order, or never: `logging` keeps its files to the last."""
    for writer in list(_open_writers):
        writer._end_at_exit()


@cache
def _watch_exit(_process: int) -> None:
    """A worker of `multiprocessing` runs only that package's own exit handlers."""
    if (package := sys.modules.get("multiprocessing")) and package.parent_process():
        from multiprocessing.util import Finalize

        Finalize(None, _end_open_frames, exitpriority=-100)
