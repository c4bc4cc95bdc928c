"""Compressor and Decompressor, with the contract of their namesakes in `compression.zstd`."""

import operator
from typing import Any, Final, NoReturn, Unpack

from codec._format.records import EndMark
from codec._stream.buffers import byte_view
from codec._stream.choices.options import (
    CompressOptions,
    DecompressOptions,
    check_reading,
    check_writing,
)
from codec._stream.coding.decoder import StreamDecoder
from codec._stream.coding.encoder import StreamEncoder
from codec._stream.objects.guard import Guard
from codec._util.errors import CodecError


class Compressor:
    """Compresses data that arrives in pieces.

    The arguments are those of `codec.compress`, but `threads` defaults to 1. A `mode` is one of the
    attributes `CONTINUE`, `FLUSH_BLOCK` (make everything so far decodable) and `FLUSH_FRAME` (end
    the frame). After a frame has ended, the next call starts another.
    """

    CONTINUE: Final = 0
    FLUSH_BLOCK: Final = 1
    FLUSH_FRAME: Final = 2

    def __init__(self, level: int | None = None, **options: Unpack[CompressOptions]) -> None:
        self._options = check_writing(level, options, threads=1)
        self._guard = Guard()
        self._encoder = StreamEncoder(self._options)
        self._last_mode: int = self.FLUSH_FRAME
        self._promised: int | None = None  # Bytes that the frame must still get.

    @property
    def last_mode(self) -> int:
        """The mode of the latest call; FLUSH_FRAME at first."""
        return self._last_mode

    def compress(self, data: Any, mode: int = CONTINUE) -> bytes:
        """Takes any buffer and returns the output that is ready, which may be none."""
        if operator.index(mode) not in (self.CONTINUE, self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be Compressor.CONTINUE, FLUSH_BLOCK or FLUSH_FRAME")
        with byte_view(data) as view, self._guard.lock:
            self._keep_promise(len(view), mode)
            with self._guard.using(self._encoder):
                output = list(self._encoder.write(view))
                if mode == self.FLUSH_BLOCK:
                    output += self._encoder.flush()
                elif mode == self.FLUSH_FRAME:
                    output += self._encoder.finish()
                    self._encoder = StreamEncoder(self._options)
                self._last_mode = mode
                return b"".join(output)

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """Returns all remaining output. FLUSH_BLOCK keeps the frame open and the model trained."""
        if operator.index(mode) not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be Compressor.FLUSH_BLOCK or FLUSH_FRAME")
        return self.compress(b"", mode)

    def set_pledged_input_size(self, size: int | None, /) -> None:
        """Makes it an error if the next frame gets other than `size` bytes. None lifts that."""
        if size is not None and not 0 <= operator.index(size) < 1 << 64:
            raise ValueError("size must be None or a number of bytes")
        with self._guard.lock:
            if self._last_mode != self.FLUSH_FRAME:
                raise ValueError("a size can be pledged only when last_mode is FLUSH_FRAME")
            self._promised = size

    def _keep_promise(self, count: int, mode: int) -> None:
        if self._promised is not None:
            left = self._promised - count
            if left < 0 or (left and mode == self.FLUSH_FRAME):
                raise CodecError("the input's size differs from the one that was pledged")
            self._promised = None if mode == self.FLUSH_FRAME else left

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a Compressor")


class Decompressor:
    """Decompresses one frame that arrives in pieces. For joined frames, use `codec.open`.

    The arguments are those of `codec.decompress`, but `max_size` has no default limit. Check `eof`
    at the end of your input: the object cannot know that no more will come.
    """

    def __init__(self, **options: Unpack[DecompressOptions]) -> None:
        self._decoder = StreamDecoder(check_reading(options, threads=1))
        self._guard = Guard()
        self._ready = bytearray()  # Verified, and not yet asked for.
        self._ended = False
        self._starved = True

    @property
    def eof(self) -> bool:
        """Whether the frame has ended and all its bytes were returned."""
        with self._guard.lock:
            return self._ended and not self._ready

    @property
    def needs_input(self) -> bool:
        """False if `decompress(b"")` may give more, and at the end."""
        with self._guard.lock:
            return self._starved and not self._ready

    @property
    def unused_data(self) -> bytes:
        """What followed the frame, once `eof` is true."""
        with self._guard.lock:
            return bytes(self._decoder.parser.unread) if self.eof else b""

    def decompress(self, data: Any, max_length: int = -1) -> bytes:
        """Takes any buffer and returns what it decodes to: at most `max_length` bytes, unless
        that is negative. The rest is kept for later calls."""
        limit = operator.index(max_length)
        with byte_view(data) as view, self._guard.lock:
            if self.eof:
                raise EOFError("already at the end of the frame")
            with self._guard.using(self._decoder):
                self._decoder.parser.feed(view)
                self._decode(limit)
                count = len(self._ready) if limit < 0 else limit
                output = bytes(self._ready[:count])
                del self._ready[:count]
                return output

    def _decode(self, limit: int) -> None:
        """Goes on until more than `limit` bytes are ready, so that the flags are exact."""
        decoder = self._decoder
        while not self._ended and (limit < 0 or len(self._ready) <= limit):
            record = decoder.parser.next_record()
            self._starved = record is None
            if record is None:
                return
            decoder.accept(record)
            self._ended = isinstance(record, EndMark)
            if decoder.pipeline:
                self._ready += decoder.pop()

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a Decompressor")
