"""Bytes to frames: where blocks and segments are cut, and which model codes them."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from codec._format.blocks import store_block
from codec._format.records import BlockRecord
from codec._format.writer import FrameWriter, write_frame
from codec._stream.choices.options import Writing
from codec._stream.choices.settings import FrameSettings, choose_settings, head_length
from codec._stream.coding.model_source import ModelSource
from codec._stream.coding.pipeline import Pipeline
from codec._stream.coding.segments import PlainBlock, SegmentEncoder
from codec._stream.copies.distant import CopyRemover, DistantCopies
from codec._util.progress import ProgressCallback

if TYPE_CHECKING:
    from codec._stream.parity.protecting import Protector

_LONGEST_LEAN = 2048
_BRIEF_BEFORE_LEAN = 8  # Lean heads take a mark of 9 bytes, and save about 3 each.


def encode_whole(data: bytes | memoryview, options: Writing) -> bytes:
    """The frame of `data`. Setting up a StreamEncoder would take much of a short input's time."""
    settings = choose_settings(options, data, len(data))
    is_plain = not (options.long or options.parity or options.workers.executor)
    if not is_plain or not 0 < len(data) <= settings.block_length:
        with closing(StreamEncoder(options, settings=settings)) as encoder:
            return b"".join([*encoder.write(data), *encoder.finish()])
    source = settings.source(len(data), sole=True)
    with closing(SegmentEncoder(source)) as coder:
        block = coder.code(PlainBlock(0, bytes(data), after_mark=False, sole=True), lambda _: None)
    return write_frame(source.header(), [block])


class StreamEncoder:
    """Writes one frame. Its methods yield the frame's next bytes, and must be run to their end."""

    def __init__(
        self,
        options: Writing,
        progress: ProgressCallback | None = None,
        *,
        total: int | None = None,
        settings: FrameSettings | None = None,
    ) -> None:
        """`total` is the size of the input, if known. The `settings` may be decided already."""
        self.consumed = 0  # The bytes of input behind the output so far.
        self.on_executor = options.workers.executor is not None
        self._options, self._total, self._settings = options, total, settings
        self._pipeline = Pipeline(options.workers, progress)
        self._buffer = bytearray()
        self._offset = 0  # Of the buffer's start.
        self._in_segment = 0  # Bytes that the latest segment's model was given.
        self._brief_blocks = 0
        # Cut, and not yet written: what the model gets, the copies, and the whole block.
        self._pieces: deque[tuple[PlainBlock, DistantCopies | None, bytes]] = deque()
        self._in_transit = b""  # The input behind the bytes that were just yielded.
        self._progress = progress
        self._remover = CopyRemover() if options.long else None
        self._protector: Protector | None = None
        if options.parity:
            from codec._stream.parity import protecting

            self._protector = protecting.Protector(options.parity)
        self._sole = False
        self._storing = False
        self._source: ModelSource | None = None
        self._writer: FrameWriter | None = None

    @property
    def accepted(self) -> int:
        """The bytes of input so far."""
        return self._offset + len(self._buffer)

    def write(self, data: bytes | memoryview) -> Iterator[bytes]:
        start = 0
        if self._settings is None:
            if len(self._buffer) + len(data) < (wanted := head_length(self._options)):
                self._buffer += data
                return
            self._decided(bytes(data[:wanted]))
        while True:
            while self._pipeline.due():
                yield from self._emit(self._pipeline.pop())
            room = self._room()
            self._buffer += data[start : start + room]
            start += room
            # A full first block waits, since it is the sole one if nothing follows.
            if start > len(data) or (start == len(data) and not self._offset):
                return
            self._submit(self._cut())

    def flush(self) -> Iterator[bytes]:
        """Ends the block, so that a reader can decode all that was written."""
        if self._buffer:
            self._submit(self._cut())
        yield from self._drain()

    def finish(self) -> Iterator[bytes]:
        if self._buffer:
            self._submit(self._cut(last=True))
        self._pipeline.end_segment()
        yield from self._drain()
        self.close()
        yield self._protected(b"" if self._sole else self._start()[1].end_mark())
        if self._protector is not None and not self._storing:
            yield from self._protector.parity()

    def unwritten(self) -> bytes:
        """The input that is not in the output so far, if the last bytes given were lost."""
        return b"".join([self._in_transit, *(data for _, _, data in self._pieces), self._buffer])

    def take_over(self, abandoned: "StreamEncoder") -> None:
        """Goes on from a frame that cannot be ended."""
        if abandoned._storing:
            self.store_the_rest()

    def store_the_rest(self) -> None:
        """From now on stores all that is not yet written, which needs no time and no model."""
        self._storing = True
        self.close()

    def close(self) -> None:
        """Frees the models and threads."""
        self._pipeline.close()

    def _decided(self, more: bytes = b"") -> FrameSettings:
        """The first call decides, by the buffer and any `more` that follows it."""
        if self._settings is None:
            self._settings = choose_settings(self._options, bytes(self._buffer) + more, self._total)
        return self._settings

    def _room(self) -> int:
        """Bytes to the end of the block. With distant copies, a segment ends with a whole one."""
        length, segment_size = self._decided().block_length, self._decided().segment_size
        if self._source is not None:  # A brief first block may have chosen another model.
            length = min(length, self._source.block_length)
        if self._remover is None:
            length = min(length, segment_size - self._in_segment % segment_size)
        return length - len(self._buffer)

    def _start(self, first_block: int = 0) -> tuple[ModelSource, FrameWriter]:
        """The first call settles the model."""
        if self._source is None or self._writer is None:
            settings = self._decided()
            self._source = settings.source(first_block, sole=self._sole or not first_block)
            self._writer = FrameWriter(self._source.header())
            self._pipeline.set_aside(settings.set_aside)
        return self._source, self._writer

    def _cut(self, *, last: bool = False) -> PlainBlock:
        offset, data = self._offset, bytes(self._buffer)
        self._sole = last and not offset
        self._start(len(data))
        self._brief_blocks += (is_brief := len(data) < _LONGEST_LEAN)
        lean = is_brief and self._brief_blocks > _BRIEF_BEFORE_LEAN
        copies, rest = self._remover.remove(offset, data) if self._remover else (None, data)
        after_mark = self._in_segment >= self._decided().segment_size
        self._in_segment = len(rest) + (0 if after_mark else self._in_segment)
        piece = PlainBlock(offset, rest, after_mark, self._sole, lean)
        self._pieces.append((piece, copies, data))
        self._offset += len(data)
        self._buffer.clear()
        return piece

    def _submit(self, piece: PlainBlock) -> None:
        if self._storing:
            return
        if piece.after_mark or not piece.offset:
            self._pipeline.begin_segment(SegmentEncoder(self._start()[0]))
        self._pipeline.push(piece, len(piece.data), sole=piece.sole)
        if self._in_segment >= self._decided().segment_size:
            self._pipeline.end_segment()

    def _drain(self) -> Iterator[bytes]:
        while self._pieces:
            offset, data, *_ = self._pieces[0][0]
            stored = store_block(data, offset) if self._storing else None
            yield from self._emit(stored or self._pipeline.pop())

    def _emit(self, block: BlockRecord) -> Iterator[bytes]:
        piece, copies, _ = self._pieces[0]
        if copies is not None:
            block = copies.put_into(block)
            if self._progress is not None:
                self._progress(copies.length - len(piece.data))
        self.consumed += block.head.length
        writer = self._start()[1]
        mark = writer.segment_mark() if piece.after_mark else b""
        packed = self._protected(mark + writer.block(block, sole=piece.sole))
        self._in_transit = self._pieces.popleft()[2]
        yield packed
        self._in_transit = b""

    def _protected(self, packed: bytes) -> bytes:
        if self._protector is not None:
            self._protector.add(packed)
        return packed
