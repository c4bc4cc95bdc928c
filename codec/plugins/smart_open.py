"""Importing this teaches smart_open the suffix .sgc."""

from codec._util.extras import needs_extra
from codec.plugins._text import WrappedFile

with needs_extra("smart-open", "codec.plugins.smart_open"):
    from smart_open import register_compressor

__all__: list[str] = []

register_compressor(".sgc", WrappedFile)  # type: ignore[arg-type]  # No BufferedIOBase is an IO.
