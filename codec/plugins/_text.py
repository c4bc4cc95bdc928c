"""A file for libraries that put a TextIOWrapper of their own around it."""

from functools import cached_property

from codec._stream.objects.file import CodecFile


class WrappedFile(CodecFile):
    """TextIOWrapper writes a byte-order mark only to a file that can seek and stands at 0.

    So, like GzipFile, this claims that it can. After other data it counts from 1.
    """

    def seekable(self) -> bool:
        return self.writable() or super().seekable()

    def tell(self) -> int:
        return super().tell() + self._origin

    @cached_property
    def _origin(self) -> int:
        return 0 if self.readable() or super().tell() or self._is_blank() else 1
