"""Saving every block of damaged frames that can still be verified."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import NamedTuple

from codec._format.blocks import store_block, unstore_block
from codec._format.fields import Buffer
from codec._format.header import MAX_BLOCK_LENGTH
from codec._format.records import BlockHead, BlockRecord
from codec._stream.backups.contents import Content
from codec._stream.buffers import CHUNK_SIZE
from codec._stream.choices.options import Reading
from codec._stream.coding.model_source import ModelSource, source_for
from codec._stream.coding.pipeline import Pipeline
from codec._stream.coding.segments import SegmentDecoder
from codec._stream.copies.cuts import Cut, between
from codec._stream.copies.distant import DistantCopies, split_copies
from codec._stream.copies.salvage import CopySalvager
from codec._stream.recovery.survey import Damage, Finding, Found, FrameEnd, SegmentStart, Survey
from codec._util.errors import CodecError, DamagedError, UnsupportedError
from codec._util.progress import ProgressCallback

_SHORTEST_BLOCK = 8  # Bytes in the file.


class Loss(NamedTuple):
    """Bytes `start` to `stop` of the original are lost.

    `stop` is None if the size is unknown, and later offsets then leave this loss out.
    """

    start: int
    stop: int | None


class _Awaited(NamedTuple):
    """A block in the pipeline. It has `copies` if its frame is long and they can be read."""

    head: BlockHead
    copies: DistantCopies | None
    bases: Content | None


class _Salvager(SegmentDecoder):
    """Gives b"" for a lost block. That puts the model out of sync, but stored blocks need none."""

    def __init__(self, source: ModelSource, *, out_of_sync: bool) -> None:
        super().__init__(source)
        self._out_of_sync = out_of_sync

    def code(self, item: BlockRecord, on_progress: ProgressCallback) -> bytes:
        if not self._out_of_sync:
            with suppress(DamagedError, UnsupportedError):
                return super().code(item, on_progress)
        self._out_of_sync = True
        self.close()
        with suppress(DamagedError):
            on_progress(item.head.length)
            return unstore_block(item) if item.head.stored else b""
        return b""


class Recovery:
    """Iterates over the verified blocks of `data`, filling `losses` and `damage` on the way.

    With `fill`, each loss of known size is given as zeros.
    """

    def __init__(
        self,
        data: Buffer,
        options: Reading,
        progress: ProgressCallback | None = None,
        *,
        fill: bool = True,
    ) -> None:
        self.losses: list[Loss] = []
        self.damage: list[Damage] = []  # To records; a damaged payload shows only as a loss.
        self.saved = 0  # Bytes.
        self.survey = Survey(data)
        self._data = data
        self._options, self._limits = options, options.limits
        self._pipeline = Pipeline(options.workers, progress)
        self._fill = fill
        self._queue: deque[_Awaited | FrameEnd] = deque()
        self._copies: CopySalvager | None = None  # Of the frame that is being given.
        self._bases: Content | None = None  # Of the one that is being surveyed.
        self._source: ModelSource | None = None
        self._next_offset = 0  # Of the block that the latest model is ready for.
        self._frame_start = 0  # In the original.
        self._reached = 0
        self._zeros = 0  # Of the filling, not yet given. None is unless something is saved.
        self._frame_has_lost = False
        self._offsets_unsure = False

    def __iter__(self) -> Iterator[bytes]:
        with closing(self._pipeline):
            for finding in self.survey:
                self._accept(finding)
                while self._pipeline.due():
                    yield from self._settle()
            while self._queue:
                yield from self._settle()
            if self.saved:
                yield from self._filling()

    def _accept(self, finding: Finding) -> None:
        if isinstance(finding, Damage):
            self.damage.append(finding)
        elif isinstance(finding, SegmentStart):
            self._pipeline.begin_segment(self._salvager(finding))
            self._next_offset = finding.offset
        elif isinstance(finding, Found):
            self._push(finding.block(self._data))
        else:
            self._queue.append(finding)
            self._pipeline.end_segment()

    def _push(self, block: BlockRecord) -> None:
        assert self._source is not None
        head, copies, follows = block.head, None, block.head.offset == self._next_offset
        if self._source.long:
            try:
                copies, rest = split_copies(head, self._bases.size if self._bases else 0)
            except DamagedError:  # An empty rest stands in, so that the block is reported as lost.
                block, follows = store_block(b"", head.offset), False
            else:
                block = block._replace(head=rest)
        if not follows:
            self._pipeline.begin_segment(_Salvager(self._source, out_of_sync=True))
        self._next_offset = head.offset + head.length
        self._queue.append(_Awaited(head, copies, self._bases))
        self._pipeline.push(block, block.head.length)

    def _salvager(self, start: SegmentStart) -> _Salvager:
        """A later frame that cannot be decoded here must not undo what was saved before it."""
        try:
            self._bases = self._options.bases_of(start.header)
            self._source = source_for(start.header, self._options.supplied, self._limits)
        except CodecError as error:
            if self._source is None:
                raise
            if not self.damage or self.damage[-1].error.args != error.args:
                self.damage.append(Damage(start.position, error))
            return _Salvager(self._source, out_of_sync=True)
        return _Salvager(self._source, out_of_sync=False)

    def _settle(self) -> Iterator[bytes]:
        finding = self._queue.popleft()
        if isinstance(finding, FrameEnd):
            self._end_frame(finding)
            return
        (head, copies, bases), data = finding, self._pipeline.pop()
        # A lean head has no check. So unless its block verifies, its length may be wrong, and
        # with it the offsets of the blocks after it.
        self._offsets_unsure = not data and (head.lean or self._offsets_unsure)
        start = self._frame_start + head.offset
        if self._offsets_unsure or start < self._reached:
            return
        lost = [] if data else [Cut(0, head.length)]
        if copies is not None:
            self._copies = self._copies or CopySalvager(bases)
            data, lost = self._copies.salvage(head.offset, copies, data)
        for part in between(lost, head.length):
            self._lose(start + part.start)
            self._reached += part.stop - part.start
            self.saved += part.stop - part.start
            yield from self._filling()
            yield data[part]
        self._lose(start + head.length)

    def _end_frame(self, end: FrameEnd) -> None:
        length = None if end.flushed and self._offsets_unsure else end.length
        if length is not None:
            self._lose(self._frame_start + length)
        if length is None or not (end.complete or self._frame_has_lost):
            self._lose(None)
        self._frame_start, self._copies = self._reached, None
        self._frame_has_lost = self._offsets_unsure = False

    def _lose(self, stop: int | None) -> None:
        """Gives up what lies between the point reached and `stop`."""
        start = self._reached
        if stop is not None and stop <= start:
            return
        self._frame_has_lost = True
        if stop is not None:
            # A mark can claim any offset. More than the whole file could hold is not filled in.
            if stop - start > len(self._data) // _SHORTEST_BLOCK * MAX_BLOCK_LENGTH:
                self._frame_start, stop = self._frame_start - (stop - start), None
            else:
                self._zeros += (stop - start) * self._fill
                self._reached = stop
        if stop is not None and self.losses and self.losses[-1].stop == start:
            start = self.losses.pop().start
        if not self.losses or self.losses[-1] != (start, stop):
            self.losses.append(Loss(start, stop))

    def _filling(self) -> Iterator[bytes]:
        self._limits.check_size(self._reached if self._fill else self.saved)
        while self._zeros:
            self._zeros -= (count := min(self._zeros, CHUNK_SIZE))
            yield bytes(count)
