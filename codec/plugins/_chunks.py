"""What the codecs for chunked arrays share."""

import operator
from typing import Any

from codec._content.types import ArrayLayout
from codec._models.registry import parse_spec
from codec._models.spec import ModelSpec
from codec._stream.buffers import byte_view
from codec._stream.choices.limits import DEFAULT_MEMLIMIT
from codec._stream.choices.options import check_writing
from codec._stream.coding.encoder import encode_whole
from codec._stream.oneshot import decompress
from codec._util.errors import LimitError


def chunk_settings(
    level: int | None, model: str | ModelSpec | None
) -> tuple[int | None, str | None]:
    """Both as JSON can hold them. A mistake shows now, before an array's metadata is written."""
    if not isinstance(model, str | ModelSpec | None):
        raise TypeError("an array's metadata can name only a built-in model, such as 'ctw:depth=4'")
    check_writing(level, {"model": model}, threads=1)
    return (
        None if level is None else operator.index(level),
        None if model is None else str(model),
    )


def encode_chunk(
    data: Any, layout: ArrayLayout | None, level: int | None, model: str | ModelSpec | None
) -> bytes:
    """One frame of the bytes `data`, which hold the array `layout` if that is known."""
    options = check_writing(level, {"model": model}, threads=1)._replace(array=layout)
    with byte_view(data) as view:
        return encode_whole(view, options)


def decode_chunk(frame: Any, model: str | ModelSpec | None, room: int | None = None) -> bytes:
    """The bytes of a chunk, which may use as much memory as the array's `model` asks for."""
    asked = 0 if model is None else parse_spec(str(model)).memory or 0
    try:
        return decompress(frame, memlimit=max(asked, DEFAULT_MEMLIMIT), max_size=room, threads=1)
    except LimitError as error:
        cause = str(error).partition(";")[0]  # Its advice names arguments that an array lacks.
        raise LimitError(f"{cause}, so the chunk does not fit this array's settings") from None
