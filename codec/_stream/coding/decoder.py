"""Frames to bytes. No byte comes out before its block has passed the checksum."""

import warnings
from collections import deque
from collections.abc import Callable

from codec._format.header import Header
from codec._format.reader import Place, Record, RecordParser, describe_zeros, is_padding
from codec._format.records import UNPACKED, BlockRecord, EndMark
from codec._stream.choices.options import Reading
from codec._stream.choices.presets import DEFAULT_LEVEL
from codec._stream.choices.unpacking import Unpacking
from codec._stream.coding.model_source import source_for
from codec._stream.coding.pipeline import Pipeline
from codec._stream.coding.segments import SegmentDecoder
from codec._stream.copies.distant import CopyRestorer, DistantCopies, split_copies
from codec._util.errors import CodecError
from codec._util.progress import ProgressCallback

# Gives the next compressed bytes: b"" at the end, None if there are none just yet.
Fetch = Callable[[], bytes | memoryview | None]


class StreamDecoder:
    """Decodes joined frames from their start, or from a `place` where a segment begins."""

    def __init__(
        self, options: Reading, progress: ProgressCallback | None = None, place: Place | None = None
    ) -> None:
        self.parser = RecordParser(place)
        self.pipeline = Pipeline(options.workers, progress)
        # The format allows any zeros after the last frame, so a reader may not refuse them.
        self.on_wiped_frames: Callable[[str], object] = warnings.warn
        self._options, self._limits = options, options.limits
        self._problem: CodecError | None = None
        self._progress = progress
        self._restorer: CopyRestorer | None = None  # Of the latest frame, if it is long.
        self._base_size = 0
        self._restoring: deque[tuple[CopyRestorer, int, DistantCopies] | None] = deque()

    def read_block(self, fetch: Fetch) -> bytes:
        """The next block's bytes, or b"" at the end. An error waits for the blocks before it."""
        while not self.pipeline.due() and self._problem is None:
            try:
                if (record := self.parser.next_record()) is not None:
                    self.accept(record)
                    continue
            except CodecError as error:
                self._problem = error
                break
            chunk = fetch()
            if chunk:
                self.parser.feed(chunk)
            elif chunk is not None:
                break
        if self.pipeline:
            return self.pop()
        if self._problem is not None:
            raise self._problem
        self.parser.finish()
        if not is_padding(*(zeros := self.parser.place.zeros)):
            self.on_wiped_frames(describe_zeros(*zeros))
        return b""

    def accept(self, record: Record) -> None:
        """Passes the parser's latest record to the pipeline, if it keeps to the limits."""
        place = self.parser.place
        if isinstance(record, BlockRecord):
            self._limits.check_size(place.total)
            self._push(record, sole=place.header is None)
        elif isinstance(record, EndMark):
            self.pipeline.end_segment()
        else:
            header = record if isinstance(record, Header) else record.header
            source = source_for(header, self._options.supplied, self._limits)
            self.pipeline.begin_segment(SegmentDecoder(source))
            if isinstance(record, Header):
                self._restorer = (
                    CopyRestorer(self._options.bases_of(header)) if header.long else None
                )
                self._base_size = header.base_size

    def pop(self) -> bytes:
        """The bytes of the oldest block in the pipeline."""
        rest = self.pipeline.pop()
        if (restoring := self._restoring.popleft()) is None:
            return rest
        restorer, offset, copies = restoring
        if self._progress is not None:
            self._progress(copies.length - len(rest))
        return restorer.restore(offset, copies, rest)

    def _push(self, block: BlockRecord, sole: bool) -> None:
        restoring, head = None, block.head
        if self._restorer is not None:
            copies, head = split_copies(head, self._base_size)
            restoring = (self._restorer, head.offset, copies)
        if head.plan.startswith(UNPACKED):
            self.pipeline.allow_for(Unpacking(DEFAULT_LEVEL).memory)
        self.pipeline.push(block._replace(head=head), head.length, sole=sole)
        self._restoring.append(restoring)

    def close(self) -> None:
        """Frees the models and threads."""
        self.pipeline.close()
        self._restorer = None
        self._restoring.clear()
