"""Compressing and decompressing in one call."""

import io
from contextlib import closing
from typing import Any, Unpack

from codec._format.fields import Incomplete, RecordCursor
from codec._format.reader import Place
from codec._stream.buffers import CHUNK_SIZE, byte_view
from codec._stream.choices.options import (
    CompressOptions,
    DecompressOptions,
    check_reading,
    check_writing,
)
from codec._stream.coding.decoder import StreamDecoder
from codec._stream.coding.encoder import encode_whole


def compress(data: Any, level: int | None = None, **options: Unpack[CompressOptions]) -> bytes:
    """Compresses `data` and returns one frame.

    - `data`: any buffer, read in C order. An array of numbers is modelled by its type and shape,
      and so are the bytes of a .npy or WAV file. An array of objects is refused.
    - `level`: 1 (fastest) to 10 (smallest); 6 by default.
    - `model`: in place of a level, a spec such as "ctw:depth=4", or a function that makes a
      predictor of your own.
    - `prime`: a trained `codec.Model` to start from, in place of `level` and `model`.
    - `dtype`, `shape`: describe plain bytes as an array. The first size may be -1.
    - `segment_size`: the bytes between fresh starts of the model.
    - `long`: finds repeats at any distance, with the help of a temporary file.
    - `base`: the path of an earlier version, plain or compressed, or its bytes, or a list of
      those. What they hold already is only referred to. It implies `long`.
    - `unpack`: False leaves deflate, arrays and FASTQ inside the data as they are, for speed.
    - `parity`: adds that many percent of erasure codes, from which `codec.streams.recover` repairs
      damage. It also takes a temporary file.
    - `memlimit`: caps the memory, by using fewer threads and, if need be, a smaller model.
    - `threads`: how many segments are coded at once. The default, like 0, is one for each core,
      within half of the memory that the process may use.
    - `executor`: any `concurrent.futures.Executor`, in place of threads. Neither changes the
      result.

    Sizes are integers or text such as "512M".
    """
    writing = check_writing(level, options, threads=0, data=data)
    with byte_view(data) as view:
        return encode_whole(view, writing)


def decompress(data: Any, **options: Unpack[DecompressOptions]) -> bytes:
    """Returns the bytes in one frame, or in several joined ones. Anything else raises `CodecError`.

    - `prime`: the trained model that `compress` was given, if any.
    - `base`: what `compress` was given, unless it lies beside the file or in the current folder.
    - `model`: needed only if `compress` was given a predictor of your own.
    - `memlimit`: refuses a frame whose model needs more memory; "4G" by default.
    - `max_size`: refuses a larger result; "16G" by default.
    - `threads`, `executor`: as in `compress`.
    """
    reading = check_reading(options, threads=0, streaming=False)
    with byte_view(data) as view, closing(StreamDecoder(reading)) as decoder:
        reading.limits.check_size(_declared_size(view))
        chunks = (bytes(view[at : at + CHUNK_SIZE]) for at in range(0, len(view), CHUNK_SIZE))
        output = io.BytesIO()
        while block := decoder.read_block(lambda: next(chunks, b"")):
            output.write(block)
        return output.getvalue()


def _declared_size(data: memoryview) -> int:
    """Checks the frames' structure, so that a refusal comes before any slow decoding."""
    place = Place()
    try:
        while not place.is_end(len(data)):
            place.read(RecordCursor(data, place.position))
    except Incomplete:
        raise place.truncation() from None
    return place.total
