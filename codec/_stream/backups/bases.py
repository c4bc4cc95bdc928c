"""Finding and opening the bases of a frame, and their own bases in turn."""

import io
import os
import weakref
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import IO, Any

from codec._format.fields import Buffer
from codec._format.header import BaseName
from codec._format.records import CHUNKS, MAGIC, SUFFIX
from codec._stream.backups.archive import ArchiveContent, Decoding
from codec._stream.backups.catalogs import Lookup
from codec._stream.backups.contents import Content, JoinedContent, PlainContent
from codec._stream.backups.members import Members
from codec._stream.choices.limits import Limits
from codec._stream.coding.model_source import SuppliedModels
from codec._stream.recovery.views import FileView
from codec._util.errors import CodecError
from codec._util.files import same_file
from codec._util.options import option


class MissingBaseError(CodecError):
    """A frame needs a base that is not there, or not as it was."""


class Bases:
    """The bases that a caller has `given`, and those found beside an archive.

    A base is known by its content, so an archive and its restored file stand for each other.
    """

    def __init__(self, given: Any, supplied: SuppliedModels, limits: Limits) -> None:
        self._decoding = Decoding(supplied, limits)
        self._files = ExitStack()
        weakref.finalize(self, self._files.close).atexit = False
        self._by_path: dict[str, Content] = {}
        self._found: dict[tuple[int, tuple[BaseName, ...]], JoinedContent] = {}
        self._users: dict[int, set[int]] = {}  # The archives that each one is needed by.
        self._archives: list[Content] = []
        self._used: list[Content] = []
        self._for_writing: BasesForWriting | None = None
        listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
        self.given = [self._open(base) for base in listed]

    def for_writing(self) -> "BasesForWriting":
        """The given ones, whose own bases must all be there."""
        if self._for_writing is None:
            self._used += self.given
            self._link(self.given)
            self._for_writing = BasesForWriting(self)
        return self._for_writing

    def for_frame(self, names: tuple[BaseName, ...], archive: str) -> JoinedContent:
        """What a frame of the file `archive` names. Raises unless the whole chain is there."""
        user = self._by_path.get(os.path.realpath(archive)) if archive else None
        bases = self._find(user, names, archive)
        self._link(bases.contents)
        return bases

    def open_archive(self, data: Buffer, name: str, *, linked: bool = True) -> ArchiveContent:
        """The one that is being read. If it is `linked`, its whole chain must be there."""
        archive = ArchiveContent(data, name, self._decoding, self._find_for, forwards=True)
        self._archives.append(archive)  # Its id must stay its own.
        self._link([archive] * linked)
        return archive

    def chain(self, names: Sequence[BaseName], archive: str) -> list[tuple[BaseName, str | None]]:
        """All that `archive` needs, each with the path at which it is found."""
        user = self._by_path.get(os.path.realpath(archive)) if archive else None
        chain: dict[BaseName, str | None] = {}
        pending = [(user, name, archive) for name in names]
        while pending:
            user, name, beside = pending.pop(0)
            try:
                (base,) = self._find(user, (name,), beside).contents
            except MissingBaseError:
                chain[name] = None
                continue
            if name not in chain and isinstance(base, ArchiveContent):
                pending += [(base, it, base.name) for each in base.base_names() for it in each]
            chain[name] = base.name
        return list(chain.items())

    def is_needed(self, place: Any) -> bool:
        """Whether a path or a descriptor leads to a base in use."""
        return any(base.name and same_file(base.name, place) for base in self._used)

    def refuse_as_target(self, place: Any) -> None:
        if self.is_needed(place):
            raise ValueError("the output is a base that the data needs, so it is left alone")

    def close(self) -> None:
        self._decoding.close()
        self._files.close()

    def _link(self, contents: Sequence[Content]) -> None:
        pending, seen = list(contents), set()
        while pending:
            content = pending.pop()
            if isinstance(content, ArchiveContent) and id(content) not in seen:
                seen.add(id(content))
                for names in content.base_names():
                    pending += self._find_for(content, names).contents

    def _find_for(self, user: ArchiveContent, names: tuple[BaseName, ...]) -> JoinedContent:
        return self._find(user, names, user.name)

    def _find(
        self, user: Content | None, names: tuple[BaseName, ...], beside: str
    ) -> JoinedContent:
        if (key := (id(user), names)) not in self._found:
            # Two nights may have the same content, and neither may stand for its own base.
            users = self._users.get(id(user), set()) | {id(user)}
            bases = [self._find_one(name, beside, users) for name in names]
            for base in bases:
                self._users[id(base)] = self._users.get(id(base), set()) | users
            self._used += bases
            self._found[key] = JoinedContent(bases)
        return self._found[key]

    def _find_one(self, name: BaseName, beside: str, users: set[int]) -> Content:
        shown, others = os.fsdecode(name.name), []
        for content in self._candidates(shown, beside):
            if id(content) in users or (beside and same_file(content.name, beside)):
                continue
            try:
                if content.is_named(name):
                    return content
                others.append(f"{content.name or 'the given one'} has other content")
            except MissingBaseError:
                raise
            except CodecError as error:
                others.append(f"{content.name}: {error}")
        needed = (
            f"needs the base {shown or 'with'} ({name.size:,} bytes, digest {name.digest.hex()})"
        )
        cause = others[-1] if others else "it is not beside the archive"
        needer = f"{beside} " if len(users) > 1 else "it "
        raise MissingBaseError(f"{needer}{needed}, and {cause}; give it with {option('base')}")

    def _candidates(self, name: str, beside: str) -> Iterator[Content]:
        """A name is only ever looked up inside a folder, so no archive can point anywhere else."""
        folders = [os.path.dirname(path) for path in (beside, *(it.name for it in self.given))]
        twin = name.removesuffix(SUFFIX) if name.endswith(SUFFIX) else name + SUFFIX
        is_plain = name == os.path.basename(name) and "\0" not in name
        yield from self.given
        for folder in dict.fromkeys(folders):
            for path in (os.path.join(folder, it) for it in (name, twin) if is_plain and name):
                if os.path.isfile(path):
                    with suppress(OSError):
                        yield self._open(path)

    def _open(self, base: Any) -> Content:
        if isinstance(base, bytes | bytearray | memoryview):
            return self._content_of(io.BytesIO(base), "")
        if not isinstance(base, str | os.PathLike):
            raise TypeError(f"{option('base')} takes paths or bytes, not {type(base).__name__}")
        name = os.fsdecode(base)
        if (path := os.path.realpath(name)) not in self._by_path:
            if os.path.exists(name) and not os.path.isfile(name):
                raise ValueError(f"the base {name} is not a regular file")
            file = self._files.enter_context(io.FileIO(name))
            self._by_path[path] = self._content_of(file, name)
        return self._by_path[path]

    def _content_of(self, file: IO[bytes], name: str) -> Content:
        data = FileView(file, tolerant=False)
        if data[: len(MAGIC)] == MAGIC:
            return ArchiveContent(data, name, self._decoding, self._find_for)
        return PlainContent(data, name)


class BasesForWriting:
    """What is worked out of the given bases once, for all the frames that copy from them."""

    def __init__(self, bases: Bases) -> None:
        self.owner, self.content = bases, JoinedContent(bases.given)
        self.names = tuple(
            BaseName(base.size, base.digest, os.fsencode(os.path.basename(base.name)))
            for base in bases.given
        )
        # The others are compared byte by byte, which finds more but means decoding an archive.
        self._hashed = [
            index
            for index, base in enumerate(bases.given)
            if isinstance(base, ArchiveContent) and base.catalog(CHUNKS) is not None
        ]
        self.compared = [index for index in range(len(bases.given)) if index not in self._hashed]

    @cached_property
    def lookup(self) -> Lookup | None:
        if not self._hashed:
            return None
        from codec._stream.backups.chunk_table import ChunkTable

        return ChunkTable(self.content, self._hashed).find

    def members(self) -> Members | None:
        return self.content.contents[0].members()
