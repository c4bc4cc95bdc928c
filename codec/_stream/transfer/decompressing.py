"""Restoring, checking or recovering one file or pipe, in bounded memory."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO, Any, NamedTuple, Unpack

from codec._format.fields import Incomplete, RecordCursor, read_header
from codec._format.reader import describe_zeros
from codec._stream.buffers import place_of
from codec._stream.choices.options import DecompressOptions, check_reading
from codec._stream.coding.decoder import StreamDecoder
from codec._stream.index import SegmentIndex
from codec._stream.recovery.salvage import Loss, Recovery
from codec._stream.recovery.survey import Damage
from codec._stream.recovery.views import FileView
from codec._stream.transfer.endpoints import (
    End,
    Write,
    chunks_of,
    fetch,
    made_seekable,
    open_plain_target,
    open_source,
    remaining,
)
from codec._stream.transfer.status import ProgressCallback, ProgressCounter, Totals
from codec._stream.transfer.summary import summarize
from codec._util.errors import CodecError, DamagedError


class StreamOptions(DecompressOptions, total=False):
    progress: ProgressCallback | None


class Recovered(NamedTuple):
    """The result of `recover`. The input was intact if nothing was lost, damaged or repaired.

    - `saved`: the number of bytes saved.
    - `losses`: a `Loss` for each missing range.
    - `damage`: a `Damage` for each unreadable record. A damaged payload shows only as a loss.
    - `repaired`: the number of sectors that were restored from parity.
    - `lost_members`: if it is a tar archive, the names of those that the losses touch.
    """

    saved: int
    losses: list[Loss]
    damage: list[Damage]
    repaired: int = 0
    lost_members: tuple[str, ...] = ()


def decompress(
    source: End,
    target: End,
    *,
    start: int = 0,
    stop: int | None = None,
    **options: Unpack[StreamOptions],
) -> Totals:
    """Writes the bytes of the frames in `source` to `target`, each a path or a binary file object.

    A path is written whole or not at all, with holes for runs of zeros. `start` and `stop` choose a
    range of the original, and then only the segments that hold it are decoded. The options are
    `progress` and those of `codec.decompress`, but `max_size` has no default limit.
    """
    job = _Decompression(**options)
    if start < 0 or (stop is not None and stop < start):
        raise ValueError(f"a range runs upwards from 0, and {start}:{stop} does not")
    with job.opened(source, target) as (file, write):
        if start or stop is not None:
            return job.restore_range(file, write, start, stop)
        return job.restore(file, write, job.counter(file))


def verify(source: End, **options: Unpack[StreamOptions]) -> Totals:
    """Decodes `source`, of bytes or of symbols, and keeps nothing. Damage raises CodecError."""
    job = _Decompression(**options)
    with open_source(source) as file:
        job.options = job.options.of_file(file)
        counter = job.counter(file)
        start, holds_symbols = _read_start(file)
        if not holds_symbols:
            return job.restore(file, None, counter, start)
        frame = b"".join([start, *chunks_of(file)])
    from codec._stream.symbol_frames.frames import decode

    model, memlimit = options.get("model"), options.get("memlimit")
    decode(frame, model=model, memlimit=memlimit, max_size=options.get("max_size"))
    return Totals(summarize(io.BytesIO(frame)).length, len(frame), "symbols")


def recover(
    source: End, target: End, *, fill: bool = True, **options: Unpack[StreamOptions]
) -> Recovered:
    """Like `decompress`, but writes every block that passes its checksum, and lists the rest.

    It first repairs what parity can. Unless `fill` is false, zeros stand in for lost bytes whose
    number is known, so that later ones keep their offsets. It raises CodecError only if nothing can
    be saved, or a limit or model stands in the way.
    """
    from codec._stream.backups.tar import TarScanner
    from codec._stream.parity.repair import repaired
    from codec._stream.recovery.lost_members import lost_members

    job = _Decompression(**options)
    with job.opened(source, target) as (file, write), made_seekable(file) as seekable:
        counter = job.counter(seekable)
        data, sectors = repaired(FileView(seekable))
        recovery, scanner = (
            Recovery(data, job.options, counter.on_progress, fill=fill),
            TarScanner(tolerant=True),
        )
        for block in recovery:
            write(block)
            scanner.feed(block if fill else b"")
        lost = lost_members(data, job.options, recovery.losses, scanner.members)
        if recovery.losses and not recovery.saved:
            cause = recovery.damage[0].error if recovery.damage else "no block is intact"
            raise CodecError(f"nothing could be recovered: {cause}")
    if recovery.survey.padding:
        warnings.warn(describe_zeros(*map(data.unedited, recovery.survey.padding)), stacklevel=2)
    damage = [Damage(data.unedited(position), error) for position, error in recovery.damage]
    return Recovered(recovery.saved, recovery.losses, damage, sectors, lost)


class _Decompression:
    def __init__(self, *, progress: ProgressCallback | None = None, **options: Any) -> None:
        self.options = check_reading(options, threads=0)
        self._limits, self._progress = self.options.limits, progress

    @contextmanager
    def opened(self, source: End, target: End) -> Iterator[tuple[IO[bytes], Write]]:
        """No base is written to or replaced, whether it was given or found."""
        with open_source(source) as file, open_plain_target(target, file) as write:
            self.options, checked = self.options.of_file(file), False

            def write_unless_base(data: bytes) -> None:
                nonlocal checked
                if not checked:
                    self._refuse_base(target)
                checked = True
                write(data)

            yield file, write_unless_base
            self._refuse_base(target)

    def _refuse_base(self, target: End) -> None:
        if self.options.bases.cache_info().currsize:  # type: ignore[attr-defined]
            self.options.bases().refuse_as_target(place_of(target))

    def restore_range(self, file: IO[bytes], write: Write, start: int, stop: int | None) -> Totals:
        with made_seekable(file) as seekable:
            size = remaining(seekable) or 0
            archive = self.options.bases().open_archive(
                FileView(seekable, tolerant=False), self.options.path
            )
            if stop is None or stop > archive.size:
                archive.check_end()
            if start > archive.size:
                raise CodecError(f"the range starts beyond the end, at {archive.size:,} bytes")
            length = min(archive.size, archive.size if stop is None else stop) - start
            self._limits.check_size(length)
            counter = ProgressCounter(self._progress, length)
            for piece in archive.pieces(start, stop):
                write(piece)
                if counter.on_progress is not None:
                    counter.on_progress(len(piece))
        return Totals(length, size)

    def counter(self, file: IO[bytes]) -> ProgressCounter:
        """It knows what the records declare, if progress or a limit has a use for that."""
        total = None
        if (self._progress or self._limits.size is not None) and remaining(file):
            with suppress(CodecError, OSError):  # Decoding reports it, after the blocks before it.
                total = SegmentIndex(file, file.tell()).total_size()
            self._limits.check_size(total or 0)
        return ProgressCounter(self._progress, total)

    def restore(
        self, file: IO[bytes], write: Write | None, counter: ProgressCounter, start: bytes = b""
    ) -> Totals:
        """`start` is what has been read from `file` already. Without `write`, it only checks."""
        with closing(StreamDecoder(self.options, counter.on_progress)) as decoder:
            decoder.parser.feed(start)
            place = decoder.parser.place
            if write is None:
                decoder.on_wiped_frames = _refuse_wiped
            while block := decoder.read_block(lambda: fetch(file)):
                if write is not None:
                    write(block)
                counter.note_sizes(place.total, place.position)
            if decoder.parser.has_damaged_catalog:
                message = "damaged catalog: the content is intact, but is slow to list or build on"
                if write is None:
                    raise DamagedError(message)
                warnings.warn(message, stacklevel=3)
            if write is None and place.padded:
                warnings.warn(describe_zeros(*place.zeros), stacklevel=3)
            return Totals(place.total, place.position)


def _refuse_wiped(description: str) -> None:
    raise DamagedError(f"damaged input: {description}")


def _read_start(file: IO[bytes]) -> tuple[bytes, bool]:
    """Enough to hold the first header, and whether that is of a frame of symbols."""
    start = bytearray()
    for chunk in chunks_of(file):
        start += chunk
        try:
            return bytes(start), read_header(RecordCursor(start)).description is not None
        except Incomplete:
            continue
    return bytes(start), False
