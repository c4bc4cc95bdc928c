"""The codec `sgc` for numcodecs and for arrays in zarr format 2. An entry point registers it."""

from typing import TYPE_CHECKING, Any

from codec._content.arrays import stored_array
from codec._util.extras import needs_extra
from codec.plugins._chunks import chunk_settings, decode_chunk, encode_chunk

with needs_extra("zarr", "codec.plugins.numcodecs"):
    from numcodecs.abc import Codec
    from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray_like, ndarray_copy

if TYPE_CHECKING:
    from codec.models import ModelSpec

__all__ = ["SGC"]


class SGC(Codec):
    """Makes each buffer one frame. `level` and `model` are those of `codec.compress`."""

    codec_id = "sgc"

    def __init__(self, level: int | None = None, model: "str | ModelSpec | None" = None) -> None:
        # The base class makes its configuration from the public attributes.
        self.level, self.model = chunk_settings(level, model)

    def encode(self, buf: Any) -> bytes:
        octets, array = _octets(buf), ensure_ndarray_like(buf)
        if isinstance(buf, bytes | bytearray):
            return encode_chunk(octets, None, self.level, self.model)
        is_fortran = not array.flags.c_contiguous
        layout = stored_array(array.dtype.str, array.shape, fortran=is_fortran)
        return encode_chunk(octets, layout, self.level, self.model)

    def decode(self, buf: Any, out: Any = None) -> Any:
        room = None if out is None else _octets(out).nbytes
        data = decode_chunk(_octets(buf), self.model, room)
        if room is not None and len(data) != room:
            raise ValueError(f"the frame holds {len(data)} bytes, but `out` has {room}")
        return ndarray_copy(data, out)


def _octets(buffer: Any) -> memoryview:
    """The memory of an array of any type, in C or Fortran order, without a copy."""
    return ensure_contiguous_ndarray(buffer).view("u1").data
