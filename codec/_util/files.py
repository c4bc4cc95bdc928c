"""Writing a file so that it appears whole or not at all."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, BinaryIO

from codec._util.permissions import Permissions, set_for_new_file

AnyPath = str | bytes | os.PathLike

SEPARATORS = os.sep + (os.altsep or "")

_TEMPORARY = re.compile(r"\.codec-[0-9a-f]{16}\.tmp")
_PAGE_OF_ZEROS = bytes(4096)
_ZEROS = re.compile(b"\0*")
_SYNCED_ONE_BY_ONE = 32


@contextmanager
def atomic_write(
    path: AnyPath,
    *,
    overwrite: bool = True,
    like: Permissions | None = None,
    follow: bool = True,
    made_from: Iterable[AnyPath | int] = (),
    sync: bool = True,
) -> Iterator[BinaryIO]:
    """A private file that is synced and renamed to `path` if the block ends well, else deleted.

    It takes the owner, permissions and times of `like`, or else the permissions of the file that it
    replaces or of any new file. Then nobody gets to read it who may not read all of `made_from`,
    which are paths or descriptors. If `follow`, a link is written through and a device or pipe is
    written in place; otherwise whatever has the name is replaced.
    """
    name = os.fsdecode(path)
    with _naming(name):
        if names_folder(name):  # realpath would drop the ending.
            number = errno.ENOTDIR if os.path.isfile(os.path.realpath(name)) else errno.EISDIR
            raise OSError(number, os.strerror(number), name)
        if follow and is_stream(name):
            with open(name, "ab" if os.path.isfile(name) else "wb") as stream:
                yield stream
            return
        target = os.path.realpath(name) if follow else name
        _check_target(target, overwrite)
        folder = os.path.dirname(target) or os.curdir
        temporary = os.path.join(folder, temporary_name())
        try:
            with open(temporary, "xb", opener=_open_privately) as file:
                yield file
                file.flush()
                handle = file.fileno() if os.utime in os.supports_fd else temporary
                if like is None:
                    set_for_new_file(handle, target, made_from)
                else:
                    _make_like(handle, like)
                if sync:
                    sync_to_disk(file.fileno())
            _publish(temporary, target, overwrite)
        finally:
            with suppress(OSError):
                os.unlink(temporary)
        if sync:
            _sync_folder(folder)


def write_short(path: str, data: bytes, like: Permissions, *, overwrite: bool, holes: bool) -> None:
    """What `atomic_write` does, in fewer calls if the name is free, and without syncing."""
    holes = holes and _PAGE_OF_ZEROS in data
    if holes or (overwrite and os.path.lexists(path)) or not _link_new(path, data, like):
        with atomic_write(path, overwrite=overwrite, like=like, follow=False, sync=False) as file:
            write_sparsely(file, data) if holes else file.write(data)


def _link_new(path: str, data: bytes, like: Permissions) -> bool:
    """Linux can write a file that has no name yet. The slower way reports any failure."""
    if sys.platform != "linux":
        return False
    try:
        descriptor = os.open(os.path.dirname(path) or os.curdir, os.O_TMPFILE | os.O_WRONLY, 0o600)
        try:
            if os.write(descriptor, data) < len(data):
                return False
            _make_like(descriptor, like)
            # Only with a directory, which the absolute path ignores, does Python follow the link.
            os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
        finally:
            os.close(descriptor)
    except OSError:
        return False
    return True


def write_sparsely(file: IO[bytes], data: bytes) -> None:
    """Writes at the end of a regular file, and leaves holes for long runs of zeros."""
    start, view = 0, memoryview(data)
    while start < len(data):
        hole = data.find(_PAGE_OF_ZEROS, start)
        stop = len(data) if hole < 0 else hole
        while start < stop:
            start += file.write(view[start:stop])
        if hole >= 0 and (zeros := _ZEROS.match(data, hole)):
            start = zeros.end()
            file.seek(start - hole, os.SEEK_CUR)
            if start == len(data):
                file.truncate()


def sync_to_disk(descriptor: int) -> None:
    """On macOS, fsync leaves the data in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # Not every file system has it.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_files(paths: Sequence[str]) -> None:
    """Makes files and their names survive a power cut."""
    folders = {os.path.dirname(path) or os.curdir for path in paths}
    if len(paths) > _SYNCED_ONE_BY_ONE and _sync_file_systems(folders):
        return
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            sync_to_disk(descriptor)
        finally:
            os.close(descriptor)
    for folder in folders:
        _sync_folder(folder)


def write_whole(target: AnyPath | BinaryIO, parts: Iterable[bytes]) -> None:
    """Writes to an open file, or atomically to a path."""
    if isinstance(target, str | bytes | os.PathLike):
        with atomic_write(target) as file:
            file.writelines(parts)
    else:
        target.writelines(parts)


def _sync_file_systems(folders: Iterable[str]) -> bool:
    try:
        import ctypes

        syncfs = ctypes.CDLL(None).syncfs
        for folder in {os.stat(folder).st_dev: folder for folder in folders}.values():
            descriptor = os.open(folder, os.O_RDONLY)
            failed = syncfs(descriptor)
            os.close(descriptor)
            if failed:
                return False
    except (ImportError, AttributeError, OSError, TypeError):
        return False
    return True


def make_folders(path: str, mode: int = 0o777) -> None:
    """Like `mkdir -p -m mode`, and each new name survives a power cut."""
    if os.path.isdir(path):
        return
    parent = os.path.dirname(path.rstrip(os.sep)) or os.curdir
    if parent != path:
        make_folders(parent)
    try:
        os.mkdir(path, mode)
    except FileExistsError:
        if not os.path.isdir(path):
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), path) from None
    _sync_folder(parent)


def names_folder(path: str) -> bool:
    """Whether `path` ends as only a directory's name can, as in `out/` or `out/.`."""
    return bool(path) and os.path.basename(path) in ("", os.curdir, os.pardir)


def temporary_name() -> str:
    return f".codec-{os.urandom(8).hex()}.tmp"


def is_temporary(name: str) -> bool:
    """Whether `name` is that of a file which `atomic_write` has not finished."""
    return bool(_TEMPORARY.fullmatch(name))


def same_file(one: AnyPath | int, other: AnyPath | int) -> bool:
    """Whether two paths or descriptors lead to the same existing file, through any link."""
    try:
        return os.path.samestat(os.stat(one), os.stat(other))
    except (OSError, ValueError):
        return False


def is_stream(path: str) -> bool:
    """Whether `path` is a device, a pipe or a link to standard output: nothing to rename over."""
    try:
        status = os.stat(path)
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
            return True
        return os.path.islink(path) and os.path.samestat(status, os.fstat(1))
    except OSError:
        return False


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Makes errors name the file that was asked for, not its temporary twin."""
    try:
        yield
    except OSError as error:
        temporary = is_temporary(os.path.basename(str(error.filename)))
        full = error.filename is None and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if temporary or full:
            raise OSError(error.errno, error.strerror, name) from None
        raise


def _open_privately(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _check_target(target: str, overwrite: bool) -> None:
    try:
        mode = os.lstat(target).st_mode
    except FileNotFoundError:
        return
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), target)
    if not overwrite:
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), target)


def _make_like(handle: str | int, like: Permissions) -> None:
    like.give_to(handle)
    with suppress(OSError):
        os.utime(handle, ns=(like.status.st_atime_ns, like.status.st_mtime_ns))


def _publish(temporary: str, target: str, overwrite: bool) -> None:
    if not overwrite:
        # A hard link fails if the name was taken meanwhile, which a rename would not notice.
        with suppress(OSError):
            os.link(temporary, target)
            return
        _check_target(target, overwrite)
    os.replace(temporary, target)


def _sync_folder(folder: str) -> None:
    """Makes the new name survive a power cut, on systems that can open and sync a folder."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError:
        return
    try:
        sync_to_disk(descriptor)
    except OSError as error:
        if error.errno == errno.EIO:
            raise
    finally:
        os.close(descriptor)
