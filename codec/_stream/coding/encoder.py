"""Bytes to frames: where blocks and segments are cut, and which model codes them."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from codec._format.blocks import store_block
from codec._format.records import BlockRecord
from codec._format.writer import FrameWriter, write_frame
from codec._stream.choices.options import Writing
from codec._stream.choices.settings import FrameSettings, choose_settings, head_length
from codec._stream.coding.finding import Finder
from codec._stream.coding.model_source import ModelSource
from codec._stream.coding.pipeline import Pipeline
from codec._stream.coding.segments import PlainBlock, SegmentEncoder
from codec._stream.copies.cuts import Cut
from codec._stream.copies.distant import CopyRemover, DistantCopies
from codec._util.progress import ProgressCallback

if TYPE_CHECKING:
    from codec._stream.backups.catalogs import CatalogWriter
    from codec._stream.parity.protecting import Protector

_TAR_HEAD = 156
_TAR_CHECKSUM = re.compile(rb" *[0-7]{3,7}[ \0]+")
_LONGEST_LEAN = 2048
_BRIEF_BEFORE_LEAN = 8  # Lean heads take a mark of 9 bytes, and save about 3 each.


def encode_whole(data: bytes | memoryview, options: Writing) -> bytes:
    """The frame of `data`. Setting up a StreamEncoder would take much of a short input's time."""
    settings = choose_settings(options, data, len(data))
    is_plain = not (options.long or options.parity or options.workers.executor or _may_be_tar(data))
    if not is_plain or not 0 < len(data) <= settings.block_length:
        with closing(StreamEncoder(options, settings=settings)) as encoder:
            return b"".join([*encoder.write(data), *encoder.finish()])
    data, growth, findings = bytes(data), None, None
    if settings.unpacking is not None:
        (finder := Finder(settings.unpacking)).search(data)
        growth, findings = finder.growth(), finder.take(len(data))
    source = settings.source(len(data), sole=True, growth=growth)
    with closing(SegmentEncoder(source)) as coder:
        block = coder.code(
            PlainBlock(0, data, after_mark=False, sole=True, findings=findings), lambda _: None
        )
    return write_frame(source.header(), [block])


def _may_be_tar(head: bytes | bytearray | memoryview) -> bool:
    """By the form of a header's checksum, so that other data never load the catalogs' code."""
    return _TAR_CHECKSUM.fullmatch(bytes(head[148:156])) is not None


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
        self._queued = 0  # The bytes in blocks so far. The remover may hold those that follow.
        self._in_segment = 0  # Bytes that the latest segment's model was given.
        self._brief_blocks = 0
        # Cut, and not yet written: what the model gets, and the copies that were taken out.
        self._pieces: deque[tuple[PlainBlock, DistantCopies | None]] = deque()
        self._in_transit: list[tuple[PlainBlock, DistantCopies | None]] = []  # Just yielded.
        self._progress = progress
        self._remover: CopyRemover | None = None
        self._catalogs: CatalogWriter | None = None
        self._head = bytearray()  # The first bytes, until they show whether this may be a tar.
        if options.long:
            bases = options.bases
            self._remover = CopyRemover(bases.content, bases.compared) if bases else CopyRemover()
            self._catalogs = self._new_catalogs()
        self._protector: Protector | None = None
        if options.parity:
            from codec._stream.parity import protecting

            self._protector = protecting.Protector(options.parity)
        self._finder: Finder | None = None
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
                self._take(data)
                return
            self._decided(bytes(data[:wanted]))
        while True:
            while self._pipeline.due():
                yield from self._emit(self._pipeline.pop())
            room = self._room()
            self._take(data[start : start + room])
            start += room
            # A full first block waits, since it is the sole one if nothing follows.
            if start > len(data) or (start == len(data) and not self._offset):
                return
            self._cut()

    def flush(self) -> Iterator[bytes]:
        """Ends the block, so that a reader can decode all that was written."""
        self._cut_all(last=False)
        yield from self._drain()

    def finish(self) -> Iterator[bytes]:
        if self._catalogs is not None:
            self._catalogs.end_input()
        self._cut_all(last=True)
        self._pipeline.end_segment()
        yield from self._drain()
        self.close()
        if not self._sole:
            yield from self._packed_catalogs(0)
        yield self._protected(b"" if self._sole else self._start()[1].end_mark())
        if self._protector is not None and not self._storing:
            yield from self._protector.parity()

    def unwritten(self) -> bytes:
        """The input that is not in the output so far, if the last bytes given were lost."""
        blocks = [
            (piece.offset, copies, piece.data)
            for piece, copies in [*self._in_transit, *self._pieces]
        ]
        if (remover := self._remover) is not None:
            offset = self._queued
            for copies, rest in remover.blocks(everything=True):
                blocks.append((offset, copies, rest))
                offset += copies.length
        parts = [
            remover.original(at, it, rest) if remover and it else rest for at, it, rest in blocks
        ]
        return b"".join([*parts, self._buffer])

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

    def _new_catalogs(self) -> "CatalogWriter":
        from codec._stream.backups.catalogs import CatalogWriter

        if (bases := self._options.bases) is None:
            return CatalogWriter(long=self._options.long)
        return CatalogWriter(long=True, lookup=bases.lookup, base_size=bases.content.size)

    def _take(self, data: bytes | memoryview) -> None:
        if self._catalogs is None and len(self._head) == self.accepted < _TAR_HEAD:
            earlier = bytes(self._head)
            self._head += data[:_TAR_HEAD]
            if _may_be_tar(self._head):
                self._catalogs = self._new_catalogs()
                self._catalogs.feed(earlier)
        if self._catalogs is not None:
            self._catalogs.feed(data)
        self._buffer += data

    def _piece_length(self) -> int:
        """With distant copies, a segment ends with a whole block."""
        length, segment_size = self._decided().block_length, self._decided().segment_size
        if self._source is not None:  # A brief first block may have chosen another model.
            length = min(length, self._source.block_length)
        if self._remover is None:
            length = min(length, segment_size - self._in_segment % segment_size)
        return length

    def _room(self) -> int:
        """Bytes until the next piece can be cut."""
        lookahead = self._catalogs.lookahead if self._catalogs else 0
        return max(self._piece_length() + lookahead - len(self._buffer), 0)

    def _start(self, length: int = 0, *, whole: bool = True) -> tuple[ModelSource, FrameWriter]:
        """The first call settles the model, for a first block or a `whole` input of `length`."""
        if self._source is None or self._writer is None:
            settings = self._decided()
            growth = self._finder.growth() if self._finder else None
            self._source = settings.source(length, sole=whole, growth=growth)
            if not settings.can_unpack(self._source):
                self._finder = None
            self._writer = FrameWriter(self._source.header())
            self._pipeline.set_aside(settings.set_aside)
        return self._source, self._writer

    def _cut_all(self, *, last: bool) -> None:
        while self._buffer:
            self._cut(last=last and len(self._buffer) <= self._piece_length())
        blocks = self._remover.blocks(everything=True) if self._remover else []
        new = sum(len(rest) for _, rest in blocks)
        if last and not self._queued and blocks and new <= self._piece_length():
            self._start(new, whole=True)
        for copies, rest in blocks:
            self._queue(copies, rest, last=last)

    def _cut(self, *, last: bool = False) -> None:
        """Takes the next piece from the buffer. That is a block, unless the remover holds it."""
        offset, longest = self._offset, self._piece_length()
        data = bytes(self._buffer[:longest] if len(self._buffer) > longest else self._buffer)
        blocks: Sequence[tuple[DistantCopies | None, bytes]] = [(None, data)]
        cuts: Sequence[Cut] = ()
        if self._remover is not None and self._catalogs is not None:
            known = self._catalogs.matches(offset, len(data))
            cuts = self._remover.remove(data, known, longest)
            self._catalogs.note_copies(offset, len(data), cuts)
            blocks = self._remover.blocks()
        if not offset and (unpacking := self._decided().unpacking):
            self._finder = Finder(unpacking)
        if self._storing:
            self._finder = None
        elif self._finder is not None:
            self._finder.search(data, cuts)
        self._offset += len(data)
        del self._buffer[: len(data)]
        for copies, rest in blocks:
            self._queue(copies, rest, last=last)

    def _queue(self, copies: DistantCopies | None, rest: bytes, *, last: bool) -> None:
        offset, length = self._queued, copies.length if copies else len(rest)
        self._queued += length
        self._sole = last and not offset and length == self._offset
        self._start(length, whole=self._sole)
        self._brief_blocks += (is_brief := length < _LONGEST_LEAN)
        lean = is_brief and self._brief_blocks > _BRIEF_BEFORE_LEAN
        after_mark = self._in_segment >= self._decided().segment_size
        self._in_segment = len(rest) + (0 if after_mark else self._in_segment)
        findings = self._finder.take(length) if self._finder else None
        if findings:
            self._pipeline.allow_for(findings.unpacking.memory)
        piece = PlainBlock(offset, rest, after_mark, self._sole, lean, None if lean else findings)
        self._pieces.append((piece, copies))
        self._submit(piece)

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
        piece, copies = self._pieces[0]
        if copies is not None:
            block = copies.put_into(block)
            if self._progress is not None:
                self._progress(copies.length - len(piece.data))
        self.consumed += block.head.length
        writer = self._start()[1]
        if piece.sole:
            yield from self._packed_catalogs(len(block.payload))
        mark = writer.segment_mark() if piece.after_mark else b""
        packed = self._protected(mark + writer.block(block, sole=piece.sole))
        self._in_transit = [self._pieces.popleft()]
        yield packed
        self._in_transit = []

    def _packed_catalogs(self, still_to_come: int) -> Iterator[bytes]:
        if self._catalogs is None or self._storing:
            return
        writer, bases = self._start()[1], self._options.bases
        packed, members = writer.position + still_to_come, bases.members if bases else lambda: None
        for catalog in self._catalogs.catalogs(self.accepted, packed, members):
            yield from map(self._protected, writer.catalog(*catalog))

    def _protected(self, packed: bytes) -> bytes:
        if self._protector is not None:
            self._protector.add(packed)
        return packed
