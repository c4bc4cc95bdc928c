"""One writer at a time at the end of a file, for as long as its frame is open."""

import errno
import io
import os
import stat
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Self
from weakref import WeakMethod

from codec._stream.buffers import descriptor_of, flush_all, write_all
from codec._stream.coding.model_source import SuppliedModels
from codec._util.files import same_file
from codec._util.forks import watch_forks

LOCK_TIMEOUT_SECONDS = 15.0
_POLL_SECONDS = 0.01
_LOCKED_BYTE = 1 << (43 if sys.platform == "win32" else 62)  # Past any data, where one can seek.
_LOCK_FIELDS = struct.Struct("hhqqi4x")  # Linux's: type, whence, start, length, process.

# By device and inode: how to make the holder end its frame, if that is in this process.
_holders: dict[tuple[int, int], WeakMethod] = {}


class SharedFile:
    """A regular `file` whose end others may change. If it `appends`, writers take turns by a lock.

    It has a handle of its own, to read and to lock.
    """

    def __init__(self, file: Any, status: os.stat_result, supplied: SuppliedModels) -> None:
        self.held = False
        self.appends = _appends(file)
        self._file, self._supplied = file, supplied
        self._key = (status.st_dev, status.st_ino)
        name = getattr(file, "name", None)
        self._path = os.path.abspath(os.fsdecode(name)) if isinstance(name, str | bytes) else None
        self._name = os.fsdecode(name) if isinstance(name, str | bytes) else "the output"
        self._handle: IO[bytes] | None = None
        self._known_size = 0 if self.appends else status.st_size  # As this writer left the file.
        watch_forks(self)

    @classmethod
    def of(cls, file: Any, supplied: SuppliedModels) -> Self | None:
        """None unless `file` is regular, and is written at its end."""
        if (descriptor := descriptor_of(file)) is None:
            return None
        status = os.fstat(descriptor)
        if stat.S_ISREG(status.st_mode) and (_appends(file) or file.tell() >= status.st_size):
            return cls(file, status, supplied)
        return None

    def take(self, give_way: Callable[[], None] | None = None, *, empty: bool = False) -> None:
        """Waits for other writers, and leaves the file at the end of a frame, or `empty`.

        Another writer in this process may call the method `give_way`, to have the frame ended.
        """
        flush_all(self._file)
        if handle := self._opened():
            self._await_lock(handle)
        self.held = True
        if give_way is not None:
            _holders[self._key] = WeakMethod(give_way)
        if empty:
            self._file.truncate(0)
        elif handle and self._size() != self._known_size:
            from codec._stream.appending.mending import mend_end

            mend_end(handle, self._name, self._supplied)
        elif not self.appends and self._size() < self._known_size:
            self._file.seek(0, io.SEEK_END)  # Else a hole of zeros would come first.
        self._known_size = self._size()

    def extend(self, chunk: bytes) -> bool:
        """Adds `chunk` behind the last. False if that is no longer the end, as after logrotate's
        `copytruncate`."""
        start = self._known_size
        if (size := self._size()) < start or (self.appends and size > start):
            return False
        write_all(self._file, chunk)
        flush_all(self._file)
        if not chunk:
            return True
        stop = os.lseek(self._file.fileno(), 0, os.SEEK_CUR)
        if self.appends and stop - len(chunk) < start:  # It was emptied just before the write.
            self._file.truncate(max(stop - len(chunk), 0))
            return False
        self._known_size = stop
        return True

    def _size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def is_blank(self) -> bool:
        from codec._stream.appending.mending import holds_no_data

        handle = self._opened()
        return holds_no_data(handle) if handle else not self._known_size

    def release(self) -> None:
        if self.held:
            self.held = False
            _holders.pop(self._key, None)
            if self._handle is not None and not self._handle.closed:
                _unlock(self._handle.fileno())

    def close(self) -> None:
        self.release()
        if self._handle is not None:
            self._handle.close()
            self._handle = None

    def _after_fork(self) -> None:
        """The lock stays the parent's, and must not outlive it in this child's handle."""
        _holders.clear()
        self.held = False
        self.close()

    def _opened(self) -> IO[bytes] | None:
        """None for a file that does not append, or that this user may write but not read."""
        descriptor = self._file.fileno()
        for mode in ("r+b", "rb") if self.appends else ():
            for path in (self._path, f"/proc/self/fd/{descriptor}"):
                if self._handle is None and path and same_file(path, descriptor):
                    with suppress(OSError):
                        self._handle = io.FileIO(path, mode)
        return self._handle

    def _await_lock(self, handle: IO[bytes]) -> None:
        deadline = time.monotonic() + LOCK_TIMEOUT_SECONDS
        while not _try_lock(handle.fileno()):
            if time.monotonic() > deadline:
                cause = "another writer has a frame open in this file"
                raise BlockingIOError(errno.EAGAIN, cause, self._name)
            if (holder := _holders.get(self._key)) and (give_way := holder()):
                give_way()
                if self._key not in _holders:
                    continue
            time.sleep(_POLL_SECONDS)


if sys.platform == "win32":
    import msvcrt

    def _appends(file: Any) -> bool:
        return "a" in file.mode

    def _try_lock(descriptor: int) -> bool:
        """Locks here bar reading and writing, so they must lie past any data."""
        try:
            _on_range(descriptor, msvcrt.LK_NBLCK)
        except PermissionError:
            return False
        except OSError:
            pass
        return True

    def _unlock(descriptor: int) -> None:
        with suppress(OSError):
            _on_range(descriptor, msvcrt.LK_UNLCK)

    def _on_range(descriptor: int, action: int) -> None:
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, action, 1)

else:
    import fcntl

    # These locks belong to a handle, as flock's do, and leave flock to the user's own scripts.
    _BY_RANGE = sys.platform == "linux" and hasattr(fcntl, "F_OFD_SETLK") and sys.maxsize > 1 << 32

    def _appends(file: Any) -> bool:
        return bool(fcntl.fcntl(file.fileno(), fcntl.F_GETFL) & os.O_APPEND)

    def _try_lock(descriptor: int) -> bool:
        """False only if another of our writers has it. Some file systems have no locks."""
        try:
            if _BY_RANGE:
                _on_range(descriptor, "F_OFD_SETLK", fcntl.F_WRLCK)
            else:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            # A lock on the whole file is the caller's own way to keep other writers out.
            return _BY_RANGE and _on_range(descriptor, "F_OFD_GETLK", fcntl.F_WRLCK) != _LOCKED_BYTE
        except OSError:
            pass
        return True

    def _unlock(descriptor: int) -> None:
        with suppress(OSError):
            if _BY_RANGE:
                _on_range(descriptor, "F_OFD_SETLK", fcntl.F_UNLCK)
            else:
                fcntl.flock(descriptor, fcntl.LOCK_UN)

    def _on_range(descriptor: int, command: str, kind: int) -> int:
        """Returns the start of the range in the answer."""
        request = _LOCK_FIELDS.pack(kind, os.SEEK_SET, _LOCKED_BYTE, 1, 0)
        return _LOCK_FIELDS.unpack(fcntl.fcntl(descriptor, getattr(fcntl, command), request))[2]
