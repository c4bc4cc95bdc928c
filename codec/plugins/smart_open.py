"""Importing this teaches smart_open the suffix .sgc."""

from codec import CodecFile
from codec._extras import needs_extra

with needs_extra("smart-open", "codec.plugins.smart_open"):
    from smart_open import register_compressor

__all__: list[str] = []

register_compressor(".sgc", CodecFile)  # type: ignore[arg-type]  # No BufferedIOBase is an IO.
