"""Importing this teaches fsspec the compression `sgc`, and to infer it from the suffix .sgc."""

from typing import Any, BinaryIO

from codec import CodecFile
from codec._extras import needs_extra

with needs_extra("fsspec", "codec.plugins.fsspec"):
    from fsspec.compression import register_compression

__all__: list[str] = []


class _OwningFile(CodecFile):
    """`filesystem.open` hands out only this file, and an upload ends when the inner one closes."""

    def __init__(self, file: BinaryIO, mode: str = "r", **options: Any) -> None:
        self._inner = file
        super().__init__(file, mode, **options)

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._inner.close()


register_compression("sgc", _OwningFile, "sgc", force=True)
