"""Importing this teaches fsspec the compression `sgc`, and to infer it from the suffix .sgc."""

from typing import Any, BinaryIO

from codec._util.extras import needs_extra
from codec.plugins._text import WrappedFile

with needs_extra("fsspec", "codec.plugins.fsspec"):
    from fsspec.compression import register_compression
    from fsspec.implementations.local import LocalFileOpener

__all__: list[str] = []


class _OwningFile(WrappedFile):
    """`filesystem.open` hands out only this file, and an upload ends when the inner one closes."""

    def __init__(self, file: BinaryIO, mode: str = "r", **options: Any) -> None:
        self._inner = file
        # A local file is given as it is, so that it can be locked and mended.
        super().__init__(file.f if isinstance(file, LocalFileOpener) else file, mode, **options)

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._inner.close()


register_compression("sgc", _OwningFile, "sgc", force=True)
