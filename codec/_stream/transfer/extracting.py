"""Listing and restoring the members of a compressed tar archive."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Unpack

from codec._stream.choices.options import DecompressOptions, Reading, check_reading
from codec._stream.recovery.views import FileView
from codec._stream.transfer.endpoints import End, made_seekable, open_source
from codec._util.errors import CodecError
from codec._util.files import AnyPath

if TYPE_CHECKING:
    from codec._stream.backups.archive import ArchiveContent
    from codec._stream.backups.members import Member, Members


def members(source: End, **options: Unpack[DecompressOptions]) -> "list[Member]":
    """Those of the tar archive in `source`, in its order.

    They come from its catalog. Only without an intact one is the archive decoded.
    """
    with _opened(source, check_reading(options, threads=1), linked=False) as archive:
        return list(_members_of(archive))


def extract(
    source: End,
    names: Iterable[str] = (),
    folder: AnyPath = ".",
    *,
    overwrite: bool = False,
    on_error: Callable[[str, Exception], object] | None = None,
    **options: Unpack[DecompressOptions],
) -> int:
    """Restores the members `names` of the tar archive in `source`, or all, and returns how many.

    A name that is a folder takes all that is in it. Only the segments that hold them are decoded.
    `tarfile`'s data filter keeps every member inside `folder`, and leaves owners out. A file that
    exists is an error, unless `overwrite` is set. `on_error` is told of each member that fails,
    while the others go on; without it, the error is raised.
    """
    from codec._stream.backups.extraction import Extraction

    if isinstance(names, str):
        raise TypeError("names takes a list, such as ['project/README']")
    reading, names = check_reading(options, threads=0), list(names)
    with open_source(source) as file:
        reading = reading.of_file(file)
        job = Extraction(folder, reading, overwrite, on_error)
        if not names:
            return job.all_members(file)
        with _opened(file, reading, linked=True) as archive:
            return job.named_members(archive, list(_members_of(archive)), names)


@contextmanager
def _opened(source: End, options: Reading, *, linked: bool) -> "Iterator[ArchiveContent]":
    with open_source(source) as opened, made_seekable(opened) as file:
        data, path = FileView(file, tolerant=False), options.of_file(opened).path
        yield options.bases().open_archive(data, path, linked=linked)


def _members_of(archive: "ArchiveContent") -> "Members":
    if (found := archive.members()) is None:
        raise CodecError("it holds no whole tar archive, so it has no members")
    return found
