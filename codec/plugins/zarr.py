"""The codec `sgc` for arrays in zarr format 3. An entry point registers it."""

import asyncio
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from codec._content.arrays import stored_array
from codec._content.types import ArrayLayout
from codec._util.extras import needs_extra
from codec.plugins._chunks import chunk_settings, decode_chunk, encode_chunk

with needs_extra("zarr", "codec.plugins.zarr"):
    from zarr.abc.codec import BytesBytesCodec

if TYPE_CHECKING:
    from zarr.abc.buffer import Buffer
    from zarr.core.array_spec import ArraySpec

    from codec.models import ModelSpec

__all__ = ["SGCCodec"]


@dataclass(frozen=True)
class SGCCodec(BytesBytesCodec):
    """Makes each chunk one frame. `level` and `model` are those of `codec.compress`."""

    is_fixed_size = False

    level: int | None = None
    model: "str | ModelSpec | None" = None

    def __post_init__(self) -> None:
        level, model = chunk_settings(self.level, self.model)
        object.__setattr__(self, "level", level)
        object.__setattr__(self, "model", model)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != "sgc":
            raise ValueError(f"expected the codec 'sgc', not {data.get('name')!r}")
        settings = data.get("configuration", {})
        if unknown := settings.keys() - {"level", "model"}:
            raise ValueError(f"sgc has no setting {min(unknown)!r}; it has level and model")
        return cls(**settings)

    def to_dict(self) -> dict[str, Any]:
        settings = {"level": self.level, "model": self.model}
        given = {name: value for name, value in settings.items() if value is not None}
        return {"name": "sgc", "configuration": given}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: "ArraySpec") -> int:
        raise NotImplementedError("the size of a frame depends on its content")

    # zarr codes several chunks at once on its own threads, so each chunk takes just one.
    def _encode_sync(self, chunk: "Buffer", chunk_spec: "ArraySpec") -> "Buffer":
        data = chunk.to_bytes()
        frame = encode_chunk(data, _layout(chunk_spec, data), self.level, self.model)
        return chunk_spec.prototype.buffer.from_bytes(frame)

    def _decode_sync(self, chunk: "Buffer", chunk_spec: "ArraySpec") -> "Buffer":
        return chunk_spec.prototype.buffer.from_bytes(decode_chunk(chunk.to_bytes(), self.model))

    async def _encode_single(self, chunk: "Buffer", chunk_spec: "ArraySpec") -> "Buffer":
        return await asyncio.to_thread(self._encode_sync, chunk, chunk_spec)

    async def _decode_single(self, chunk: "Buffer", chunk_spec: "ArraySpec") -> "Buffer":
        return await asyncio.to_thread(self._decode_sync, chunk, chunk_spec)


def _layout(spec: "ArraySpec", data: bytes) -> ArrayLayout | None:
    """None if an earlier codec has made something else of the chunk's numbers."""
    dtype: Any = spec.dtype
    dtype = dtype if isinstance(dtype, np.dtype) else dtype.to_native_dtype()
    if len(data) != dtype.itemsize * math.prod(spec.shape) or dtype.kind not in "biufcmM":
        return None
    return stored_array(f"{_byte_order(data, dtype)}{dtype.str[1:]}", tuple(spec.shape))


def _byte_order(data: bytes, dtype: np.dtype[Any]) -> str:
    """zarr does not tell which order its serializer wrote. The right one gives smaller steps."""
    size = min(dtype.itemsize // (2 if dtype.kind == "c" else 1), 8)

    def roughness(order: str) -> int:
        words = np.frombuffer(data, f"{order}i{size}")
        stride = 1 + len(words) // 4096
        steps = words[1::stride].astype(np.float64) - words[:-1:stride]
        return int(np.frexp(steps)[1].sum())

    return min("<>", key=roughness)
