"""Making a file fit to be appended to, after a writer that never ended its frame."""

import warnings
from contextlib import closing, suppress
from copy import copy
from typing import IO

from codec._format import fields, records
from codec._format.fields import Incomplete, RecordCursor
from codec._format.header import BLOCK_LENGTH, Header
from codec._format.landmarks import UNREADABLE, find_landmarks
from codec._format.reader import Place, describe_zeros, is_padding
from codec._format.records import BlockHead, EndMark, Note, SegmentMark
from codec._format.writer import pack_mark
from codec._stream.buffers import CHUNK_SIZE, write_all
from codec._stream.choices.limits import Limits
from codec._stream.coding.model_source import SuppliedModels, source_for
from codec._stream.coding.segments import SegmentDecoder
from codec._stream.copies.distant import split_copies
from codec._stream.parity.layout import is_parity
from codec._stream.recovery.survey import Found
from codec._stream.recovery.views import FileView
from codec._util.errors import CodecError, DamagedError, ForeignError, TruncatedError

# Walking all of a long log at each opening would take quadratic time. So after this many records,
# a few whole frames at its end are proof enough. One is not: a stored block may end with a frame.
_RECORDS_WALKED = 200
_FRAMES_OF_PROOF = 8
_TAIL_WINDOWS = (1 << 10, 1 << 15, BLOCK_LENGTH + (1 << 17))
_END_MARK = bytes([records.END_MARK]) + records.MARK_MAGIC


def mend_end(file: IO[bytes], name: str, supplied: SuppliedModels) -> None:
    """Ends an unfinished last frame after its last whole block or note of parity, and cuts off
    zeros. Nothing is removed that reading or recovery could use."""
    file.seek(0)
    data = FileView(file)
    try:
        end = _SoundEnd(data, supplied)
        sound = end.place
        if sound.position == len(data) and sound.header is None:
            return
        file.truncate(sound.position)
        file.seek(sound.position)
        if sound.header is not None:
            write_all(file, pack_mark(sound.end_mark()))
    except ForeignError:  # Frames may follow a preamble.
        return
    except (CodecError, OSError) as error:
        message = f"{name}: {error}; what is appended now can be read only by recovery"
        warnings.warn(message, stacklevel=2)
        return
    if sound.header is not None or not sound.frames or end.data_end > sound.position:
        held = "what is intact" if end.skipped else f"the {sound.total:,} bytes that it holds"
        warnings.warn(
            f"{name} was cut short or left unfinished; appending after {held}", stacklevel=2
        )
    elif not is_padding(sound.position, len(data)):
        warnings.warn(f"{name}: {describe_zeros(sound.position, len(data))}", stacklevel=2)


def holds_no_data(file: IO[bytes]) -> bool:
    """Whether `file` has only empty frames, or none."""
    file.seek(0)
    place, data = Place(), FileView(file)
    with suppress(*UNREADABLE):
        while place.position < len(data) and not place.total:
            place.read(RecordCursor(data, place.position))
    return place.position == len(data) and not place.total


class _SoundEnd:
    """Finds the `place` after the last record worth keeping. Raises if frames follow it.

    A power cut leaves zeros in place of the last writes, so a block that reaches into zeros at the
    end is kept only if it decodes.
    """

    def __init__(self, data: FileView, supplied: SuppliedModels) -> None:
        self.place = Place()
        self.skipped = False  # If so, the place's total is void.
        self.data_end = _start_of_last_zeros(data)
        self._data, self._supplied = data, supplied
        self._segment = Place()  # Before the first record of the latest segment's blocks.
        self._checked = 0  # Up to here, no other frame can hide in a payload.
        self._walk()
        if self.place.position < len(data) or self.place.header is not None:
            holds_symbols = (self.place.header or Header()).description is not None
            if holds_symbols or any(find_landmarks(data, self._checked)):
                raise TruncatedError("a frame is cut short, and more follows")

    def _walk(self) -> None:
        data, place, count = self._data, Place(), 0
        while place.position < self.data_end:
            count += 1
            if count == _RECORDS_WALKED and (start := _start_of_last_frames(data)) > place.position:
                place, self.skipped = Place(), True
                place.position = start
            header, cursor = place.header, RecordCursor(data, place.position)
            try:
                record = place.read(cursor)
            except Incomplete:
                return
            except CodecError:
                if cursor.position > self.data_end:  # Zeros have completed a torn record.
                    return
                raise
            if not (isinstance(record, BlockHead) and record.lean):
                self._checked = cursor.position
            if isinstance(record, Header | SegmentMark):
                self._segment = copy(place)
            elif isinstance(record, BlockHead):
                block = Found(record, cursor.position)
                if block.stop > self.data_end and not self._is_whole(block, header or Header()):
                    return
                self._pass_stored(block)
                self.place = copy(place)
            elif isinstance(record, EndMark) or (isinstance(record, Note) and is_parity(record)):
                self.place = copy(place)

    def _pass_stored(self, block: Found) -> None:
        """Frames inside an intact stored block are mere content. Only the last ones matter."""
        near_end = block.stop + _TAIL_WINDOWS[-1] >= self.data_end
        if near_end and block.is_stored_intact(self._data):
            self._checked = block.stop

    def _is_whole(self, last: Found, header: Header) -> bool:
        """True also if this writer lacks the trained model or the memory to tell."""
        if last.stop > len(self._data):
            return False
        if last.head.stored:
            return last.is_stored_intact(self._data)
        try:
            source = source_for(header, self._supplied, Limits(None, None))
            with closing(SegmentDecoder(source)) as decoder:
                place = self._segment
                while place.position < last.stop:
                    head = place.read(cursor := RecordCursor(self._data, place.position))
                    if isinstance(head, BlockHead):
                        block = Found(head, cursor.position).block(self._data)
                        head = split_copies(head, header.base_size)[1] if header.long else head
                        decoder.code(block._replace(head=head), lambda _: None)
        except DamagedError:
            return False
        except CodecError:
            pass
        return True


def _start_of_last_zeros(data: FileView) -> int:
    stop, step = len(data), 1 << 10
    while (chunk := data[max(stop - step, 0) : stop]) and not chunk.strip(b"\0"):
        stop, step = stop - len(chunk), CHUNK_SIZE
    return stop - len(chunk) + len(chunk.rstrip(b"\0"))


def _start_of_last_frames(data: FileView) -> int:
    """That of a few whole frames which end where the data does; 0 if there are none."""
    stop = len(data)
    for _ in range(_FRAMES_OF_PROOF):
        if not (stop := _start_of_frame(data, stop) or 0):
            break
    return stop


def _start_of_frame(data: FileView, stop: int) -> int | None:
    """That of a frame which ends at `stop`, with an end mark or a sole block."""
    for window in _TAIL_WINDOWS:
        first = max(stop - window, 0)
        tail = data[first:stop]
        with suppress(*UNREADABLE):
            if (at := tail.rfind(_END_MARK)) >= 0:
                mark = fields.read_mark(cursor := RecordCursor(tail, at))
                if isinstance(mark, EndMark) and not cursor.remaining:
                    return start if (start := first + at - mark.position) >= 0 else None
        at = len(tail)
        while (at := tail.rfind(records.MAGIC, 0, at)) >= 0:
            with suppress(*UNREADABLE):
                place = Place()
                while not place.frames and not place.total:  # A header, any catalogs, and a block.
                    place.read(RecordCursor(tail, at + place.position))
                if place.header is None and at + place.position == len(tail):
                    return first + at
    return None
