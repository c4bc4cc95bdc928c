"""Which files a command line means, and reading them."""

import argparse
import io
import os
import select
import stat
import sys
from collections.abc import Callable, Iterator
from typing import Any, Self

from codec._cli.common.messages import UsageError
from codec._util.files import is_temporary

STDIN = "-"
_STALL_SECONDS = 0.1
# What --exclude-compressed leaves out. Names count, as in zstd, so that no file has to be read.
_PACKED_SUFFIXES = (
    " sgc gz tgz bz2 tbz tbz2 xz txz lzma tlz lz lz4 tlz4 lzo zst tzst br z zpaq 7z rar zip cab jar"
    " war whl egg apk deb rpm dmg npz docx xlsx pptx odt ods odp epub jpg jpeg png gif webp avif"
    " heic jxl mp3 m4a aac ogg opus flac wma mp4 m4v mkv webm mov avi wmv flv mpg mpeg woff woff2 "
)


class Input:
    """An open file, pipe or device. Refuses directories and, unless allowed, symbolic `links` and
    `special` files."""

    def __init__(self, name: str, *, links: bool = True, special: bool = True) -> None:
        if name != STDIN:
            _check_kind(os.stat(name, follow_symlinks=links).st_mode, special)
        elif sys.__stdin__ is None:
            raise UsageError("standard input is closed")
        self.name = name
        self.file = io.FileIO(0 if name == STDIN else name, closefd=name != STDIN)
        self.status = os.fstat(self.file.fileno())
        self.regular = stat.S_ISREG(self.status.st_mode)
        self._peeked = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.file.close()

    @property
    def stream(self) -> Any:
        """What the library is to read."""
        return self.file if self.regular else self

    def read(self, size: int) -> bytes | None:
        """The next bytes: b"" at the end, and None while a pipe is silent."""
        chunk, self._peeked = self._peeked[:size], self._peeked[size:]
        return chunk or self._read(size)

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, or all that there are."""
        if self.regular:
            start = self.file.read(count)
            self.file.seek(-len(start), io.SEEK_CUR)
            return start
        while len(self._peeked) < count and (chunk := self._read(count)) != b"":
            self._peeked += chunk or b""
        return self._peeked[:count]

    def refuse_terminal(self, force: bool) -> None:
        if not self.regular and not force and self.file.isatty():
            raise UsageError("compressed data is not read from a terminal; -f forces it")

    def _read(self, size: int) -> bytes | None:
        may_stall = not self.regular and os.name == "posix"
        if may_stall and not select.select([self.file], [], [], _STALL_SECONDS)[0]:
            return None
        return self.file.read(size)


def _check_kind(mode: int, special: bool) -> None:
    if stat.S_ISLNK(mode):
        raise UsageError("is a symbolic link, skipped; -f, -k, -c or -o follows it")
    if stat.S_ISDIR(mode):
        raise UsageError("is a directory, skipped; -r enters it")
    if not special and not stat.S_ISREG(mode):
        raise UsageError("is not a regular file, skipped; -c or -o reads it")


def input_names(args: argparse.Namespace) -> list[str]:
    """Those on the command line, then those in lists. With neither, standard input."""
    lists = [(name, b"\n") for name in args.files_from or ()]
    lists += [(name, b"\0") for name in args.files0_from or ()]
    if [*args.files, *(name for name, _ in lists)].count(STDIN) > 1 and lists:
        raise UsageError("standard input cannot be both a list of names and an input")
    listed = [name for source, end in lists for name in _listed_names(source, end)]
    return [*args.files, *listed] if args.files or lists else [STDIN]


def _listed_names(source: str, end: bytes) -> Iterator[str]:
    with Input(source) as listing:
        content = listing.file.readall()
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):  # As PowerShell's `>` writes it.
        content = os.fsencode(content.decode("utf-16"))
    if end != b"\0" and b"\0" in content:
        raise UsageError(f"{source} is not one name a line; for find -print0, use --files0-from")
    for line in content.removeprefix(b"\xef\xbb\xbf").split(end):
        if end == b"\n" and line.endswith(b"\r") and not os.path.lexists(line):
            line = line[:-1]
        if line:
            yield os.path.join(os.curdir, STDIN) if line == b"-" else os.fsdecode(line)


def has_suffix(name: str, suffix: str) -> bool:
    return name.endswith(suffix) and os.path.basename(name) != suffix


def looks_compressed(name: str) -> bool:
    return os.path.splitext(name)[1][1:].lower() in _PACKED_SUFFIXES.split()


def find_files(folder: str, on_error: Callable[[OSError], object]) -> Iterator[str]:
    """The regular files below `folder`, apart from unfinished outputs. Follows no link."""
    folders = [folder]
    while folders:
        try:
            with os.scandir(folders.pop()) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            on_error(error)
            continue
        for entry in entries:
            if entry.is_file(follow_symlinks=False) and not is_temporary(entry.name):
                yield entry.path
        folders += (entry.path for entry in entries[::-1] if entry.is_dir(follow_symlinks=False))
