"""Any bytes as frames: every reader raises CodecError or succeeds, and they all agree."""

import io
import warnings
from contextlib import suppress
from typing import Any
from unittest.mock import patch
from zlib import crc32

import codec
from codec import streams
from codec._format import blocks, records
from codec._format.fields import Incomplete, RecordCursor
from codec._format.header import Coding
from codec._stream.appending.mending import mend_end
from codec._stream.coding.model_source import SuppliedModels
from codec._util.binary import FieldReader

LIMITS: dict[str, Any] = {"memlimit": "64M", "max_size": 1 << 15}


class Mender(RecordCursor):
    """Walks frames without judging them, and overwrites each check with the right value."""

    def __init__(self, data: bytes) -> None:
        self.mended = bytearray(data)
        super().__init__(self.mended)
        with suppress(Incomplete, codec.CodecError):
            while True:
                self._header()
                self._body()

    def _put(self, check: bytes) -> None:
        self.take(len(check))
        self.mended[self.position - len(check) : self.position] = check

    def _header(self) -> None:
        self.start = self.position
        self.take(len(records.MAGIC))
        size = 0
        if Coding.read(self).has_description():
            size = self.varint()
            self._put(records.word(crc32(self.peek(6 + size)[6:])))
        self._put(records.short_check(self.taken()))
        self.take(size)

    def _body(self) -> None:
        chain, first = 0, True
        while True:
            self.start = self.position
            number = self.varint()
            if number >> records.FLAG_BITS:
                lean = not first and number & (records.LEAN | records.STORED) == records.LEAN
                chain, first = crc32(self._block(number, lean), chain), False
                ends = bool(number & records.SOLE) and not lean
            else:
                self._mark(chain if (ends := number == records.END_MARK) else None)
            if ends:
                return

    def _block(self, number: int, lean: bool) -> bytes:
        size = number >> records.FLAG_BITS if number & records.STORED else self.varint()
        if number & records.PLANNED:
            self.counted()
        checksum = self.take(4)
        if not lean:
            self._put(records.short_check(self.taken()))
        self.take(size)
        return checksum

    def _mark(self, chain: int | None) -> None:
        self.take(len(records.MARK_MAGIC))
        if len(body := self.counted()) >= 4 and chain is not None:
            self.position -= 4
            self._put(records.word(chain))
        self._put(records.word(crc32(self.taken())))
        if self.mended[self.start] == records.CATALOG_MARK:
            self.take(FieldReader(body[1:], "mark").varint())


def check(data: bytes) -> None:
    # Whatever a block decodes to has some valid checksum, so any is taken for that one.
    with patch.object(blocks, "_verify", lambda *_: None):
        frames = bytes(Mender(data).mended)
        with suppress(codec.CodecError):
            streams.summarize(io.BytesIO(frames))
        if frames.startswith(records.SYMBOLS_START):
            with suppress(codec.CodecError):
                codec.decode(frames, **LIMITS)
        else:
            _check_readers(frames)


def _check_readers(frames: bytes) -> None:
    whole = saved = tail = None
    with suppress(codec.CodecError):
        whole = codec.decompress(frames, threads=1, **LIMITS)
    with suppress(codec.CodecError), codec.open(io.BytesIO(frames), "rb", **LIMITS) as file:
        file.seek(-5, io.SEEK_END)
        tail = file.read()
    with suppress(codec.CodecError):
        found = streams.recover(io.BytesIO(frames), output := io.BytesIO(), threads=1, **LIMITS)
        # Forged parity may "repair" a sound frame into another.
        saved = whole if found.repaired else output.getvalue()
    if whole is not None and (saved, tail) != (whole, whole[-5:]):
        raise AssertionError("the readers disagree")
    with warnings.catch_warnings(action="ignore"):
        mend_end(appended_to := io.BytesIO(frames), "", SuppliedModels())
    if whole is not None and not appended_to.getvalue().startswith(frames.rstrip(b"\0")):
        raise AssertionError("opening sound frames to append has changed them")
