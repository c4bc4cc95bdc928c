"""Writes members of a tar archive through `tarfile`, each whole or not at all."""

import errno
import io
import os
import posixpath
import tarfile
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO, Any

from codec._stream.backups.contents import Content
from codec._stream.backups.members import Member
from codec._stream.choices.options import Reading
from codec._stream.coding.decoder import StreamDecoder
from codec._stream.objects.file_reader import FileReader
from codec._util.errors import CodecError, LimitError
from codec._util.files import AnyPath, make_folders, same_file, temporary_name

_MEMBER_ERRORS = (tarfile.TarError, OSError, ValueError, OverflowError)
_PRIVATE_FILE, _PRIVATE_FOLDER = 0o600, 0o700
_FOLDER_BITS = 0o755  # As the data filter leaves them on a file.


class _ContentFile(io.RawIOBase):
    def __init__(self, content: Content) -> None:
        self._content, self._position = content, 0

    def read(self, size: int = -1, /) -> bytes:
        data = self._content.read(self._position, self._content.size if size < 0 else size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = offset
        return offset

    def tell(self) -> int:
        return self._position


class Extraction:
    def __init__(
        self,
        folder: AnyPath,
        options: Reading,
        overwrite: bool,
        on_error: Callable[[str, Exception], object] | None,
    ) -> None:
        if not hasattr(tarfile, "data_filter"):
            raise OSError("extracting safely needs Python 3.11.4 or later; pipe to tar instead")
        self._folder, self._options = os.fsdecode(folder), options
        self._overwrite, self._on_error = overwrite, on_error
        self._made_folders: list[tuple[str, int, float]] = []  # With their modes and times.
        self._written: set[str] = set()  # A later member of the same name replaces them.
        self._count = self._size = 0

    def all_members(self, file: IO[bytes]) -> int:
        """In one pass, so that `file` may be a pipe."""
        reader: Any = FileReader(file, lambda at: StreamDecoder(self._options, place=at))
        with closing(reader), self._writing():
            try:
                with tarfile.open(fileobj=reader, mode="r|", **_READING) as tar:
                    while (info := tar.next()) is not None:
                        self._try(info.name, lambda: self._write(tar, info))
                        tar.members.clear()  # type: ignore[attr-defined]
            except tarfile.TarError as error:
                raise CodecError(f"it holds no whole tar archive: {error}") from None
            # tarfile takes a bad header for the end. Reading on also checks the last frame.
            for rest in iter(lambda: reader.read(1 << 20), b""):
                if rest.strip(b"\0"):
                    raise CodecError(
                        "more follows the end of the tar archive; name the member . to get it"
                    )
        return self._count

    def named_members(self, content: Content, members: list[Member], names: list[str]) -> int:
        by_name = {_normal(member.name): member for member in members}
        chosen = self._choose(members, names)
        with self._writing():
            for member in chosen:
                self._try(member.name, lambda it=member: self._restore(content, it, by_name))  # type: ignore[misc]
        return self._count

    def _choose(self, members: list[Member], names: list[str]) -> list[Member]:
        ordered = sorted(
            (_normal(member.name) + "/", index) for index, member in enumerate(members)
        )
        chosen: set[int] = set()
        for name in names:
            prefix = "" if _normal(name) == "." else _normal(name) + "/"
            first = bisect_left(ordered, (prefix,))
            last = bisect_left(ordered, (prefix[:-1] + "0",)) if prefix else len(ordered)
            chosen.update(index for _, index in ordered[first:last])
            if first == last:
                self._fail(name, CodecError("the archive has no such member"))
        return [members[index] for index in sorted(chosen)]

    def _restore(self, content: Content, member: Member, by_name: dict[str, Member]) -> None:
        tar, info = _at(content, member)
        if info.islnk() and _normal(info.linkname) not in self._written:
            # Its data lie with the first name of that file, which is not being restored.
            if (first := by_name.get(_normal(info.linkname))) is None:
                raise CodecError(f"it is a link to {info.linkname}, which the archive lacks")
            tar, data = _at(content, first)
            info = data.replace(name=info.name)
        parents, name = [], _normal(info.name)
        while name := os.path.dirname(name):
            parents += [by_name[name]] if name in by_name else []
        for parent in reversed(parents):  # They may be private.
            folder = tarfile.TarInfo(parent.name)
            folder.type, folder.mode, folder.mtime = tarfile.DIRTYPE, parent.mode, parent.mtime
            self._make_folder(self._path_of(folder)[0], folder)
        self._write(tar, info)

    def _path_of(self, info: tarfile.TarInfo) -> tuple[str, tarfile.TarInfo]:
        """Raises if it would lie outside the folder, or is a device."""
        safe = tarfile.data_filter(info, self._folder)
        return os.path.join(self._folder, os.path.normpath(safe.name)), safe

    def _write(self, tar: tarfile.TarFile, info: tarfile.TarInfo) -> None:
        make_folders(self._folder)
        path, safe = self._path_of(info)
        if info.isdir():
            self._make_folder(path, info)
        else:
            self._size += info.size
            self._options.limits.check_size(self._size)
            self._check_old(path, _normal(info.name))
            os.makedirs(os.path.dirname(path), exist_ok=True)
            self._make_file(tar, safe, path)
            self._written.add(_normal(info.name))
        self._count += 1

    def _check_old(self, path: str, name: str) -> None:
        if not os.path.lexists(path):
            return
        if same_file(path, self._options.path) or self._options.bases().is_needed(path):
            raise ValueError("the archive needs the file of that name, so it is left alone")
        if not self._overwrite and name not in self._written:
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)

    def _make_file(self, tar: tarfile.TarFile, info: tarfile.TarInfo, path: str) -> None:
        name = os.path.join(os.path.dirname(os.path.normpath(info.name)), temporary_name())
        temporary = os.path.join(self._folder, name)
        try:
            if info.islnk():
                if _normal(info.linkname) not in self._written:
                    raise CodecError(f"it is a link to {info.linkname}, which was not restored")
                os.link(os.path.join(self._folder, info.linkname), temporary, follow_symlinks=False)
            else:
                if not info.issym():  # tarfile sets the mode only after it has written the data.
                    os.close(os.open(temporary, os.O_CREAT | os.O_EXCL, _PRIVATE_FILE))
                tar.extract(info.replace(name=name, deep=False), self._folder, filter="data")
            os.replace(temporary, path)
        finally:
            with suppress(OSError):
                os.unlink(temporary)

    def _make_folder(self, path: str, info: tarfile.TarInfo) -> None:
        """The data filter would leave a private folder open to all."""
        if not os.path.isdir(path):
            os.makedirs(path, _PRIVATE_FOLDER)
            self._made_folders.append(
                (path, info.mode & _FOLDER_BITS | _PRIVATE_FOLDER, info.mtime)
            )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        finally:
            for path, mode, mtime in reversed(self._made_folders):
                with suppress(*_MEMBER_ERRORS):
                    os.chmod(path, mode)
                    os.utime(path, (mtime, mtime))

    def _try(self, name: str, work: Callable[[], None]) -> None:
        try:
            work()
        except (CodecError, *_MEMBER_ERRORS) as error:
            if isinstance(error, LimitError):
                raise
            self._fail(name, CodecError(error) if isinstance(error, tarfile.TarError) else error)

    def _fail(self, name: str, error: Exception) -> None:
        if self._on_error is None:
            error.add_note(f"while restoring {name!r}")
            raise error
        self._on_error(name, error)


_READING: dict[str, Any] = {"encoding": "utf-8", "errorlevel": 2}


def _at(content: Content, member: Member) -> tuple[tarfile.TarFile, tarfile.TarInfo]:
    file = _ContentFile(content)
    file.seek(member.start)
    tar = tarfile.TarFile(fileobj=file, ignore_zeros=True, **_READING)
    if (info := tar.next()) is None or _normal(info.name) != _normal(member.name):
        raise CodecError("the catalog does not fit the archive")
    return tar, info


def _normal(name: str) -> str:
    """So that `./a/`, `/a` and `a` are one name."""
    return posixpath.normpath("/" + name).lstrip("/") or "."
