"""An encoder and its file. If the file is emptied under an open frame, a new frame takes over."""

import io
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from codec._stream.appending.shared_file import SharedFile
from codec._stream.buffers import descriptor_of, flush_all, write_all
from codec._stream.coding.encoder import StreamEncoder

Ending = Callable[[StreamEncoder], Iterator[bytes]]


class FrameSink:
    """Writes frames to `file`, one after another, each from a `new_encoder`."""

    def __init__(
        self, file: Any, shared: SharedFile | None, new_encoder: Callable[[], StreamEncoder]
    ) -> None:
        self.encoder = new_encoder()
        self.accepted = 0  # Bytes of input, in all frames.
        self.size = 0  # Bytes of output.
        self.waiting = False  # For a turn at the file, which the frame has never had.
        self.give_way: Callable[[], Callable[[], None] | None] = lambda: None
        self.on_output: Callable[[bytes], object] | None = None
        self._file, self._shared, self._new_encoder = file, shared, new_encoder
        # Bytes left in a plain file's buffer would be written again by each child of a fork.
        self._buffered = descriptor_of(file) is not None and not isinstance(file, io.FileIO)

    def write(self, data: bytes | memoryview, ending: Ending | None = None) -> None:
        """Takes `data`, and then calls the encoder's method `ending`, such as its `flush`."""
        while True:
            encoder, before = self.encoder, self.encoder.accepted
            try:
                chunks = chain(encoder.write(data), ending(encoder) if ending else ())
                if all(map(self._put, chunks)):
                    return
            finally:
                self.accepted += encoder.accepted - before
            # The frame's start is gone, so the rest of it could never be read.
            unwritten = encoder.unwritten()
            data = unwritten + bytes(data[encoder.accepted - before :])
            self.accepted -= len(unwritten)
            self.next_frame()
            self.encoder.take_over(encoder)

    def end_frame(self) -> None:
        self.write(b"", StreamEncoder.finish)
        self.next_frame()

    def next_frame(self) -> None:
        self.encoder.close()
        self.encoder = self._new_encoder()
        if self._shared is not None:
            self._shared.release()

    def close(self) -> None:
        """Frees the models and threads."""
        self.encoder.close()

    def _put(self, chunk: bytes) -> bool:
        """False if the chunk could not follow the frame's earlier ones."""
        if self._shared is None:
            write_all(self._file, chunk)
            if self._buffered:
                flush_all(self._file)
        else:
            if not self._shared.held:
                self.waiting = True
                self._shared.take(self.give_way())
                self.waiting = False
            if not self._shared.extend(chunk):
                return False
        self.size += len(chunk)
        if self.on_output is not None:
            self.on_output(chunk)
        return True
