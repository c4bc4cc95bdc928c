"""Checking a frame against its input while it is being written."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from codec._models.spec import MAX_MEMORY
from codec._stream.choices.limits import Limits
from codec._stream.choices.options import Writing, check_reading
from codec._stream.coding.decoder import StreamDecoder
from codec._util.errors import CodecError, DamagedError


class Verifier:
    """Decodes the output as it comes. `finish` raises unless that gave the input."""

    def __init__(self, options: Writing) -> None:
        limits = Limits(MAX_MEMORY, None, streaming=True)
        owner = options.bases.owner if options.bases else None
        reading = check_reading({"base": owner}, threads=1)
        reading = reading._replace(
            supplied=options.supplied, limits=limits, workers=options.workers
        )
        self._decoder = StreamDecoder(reading)
        self._given, self._restored = hashlib.sha256(), hashlib.sha256()

    def note_input(self, data: bytes) -> None:
        self._given.update(data)

    def note_output(self, packed: bytes) -> None:
        decoder = self._decoder
        decoder.parser.feed(packed)
        with _as_failure():
            for record in decoder.parser:
                decoder.accept(record)
                while decoder.pipeline.due():
                    self._restored.update(decoder.pop())

    def finish(self) -> None:
        with _as_failure():
            while block := self._decoder.read_block(lambda: b""):
                self._restored.update(block)
        if self._given.digest() != self._restored.digest():
            raise CodecError("verification failed: the output decodes to other bytes")

    def close(self) -> None:
        self._decoder.close()


@contextmanager
def _as_failure() -> Iterator[None]:
    try:
        yield
    except DamagedError as error:
        raise CodecError(f"verification failed: {error}") from error
