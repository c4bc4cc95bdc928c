"""`codec.open`, which adds text modes to CodecFile."""

import codecs
import io
import locale
from typing import Any, Literal, Unpack, overload

from codec._stream.choices.options import FileOptions
from codec._stream.objects.file import CodecFile, File


class _TextOptions(FileOptions, total=False):
    encoding: str | None
    errors: str | None
    newline: str | None


class _TextFile(io.TextIOWrapper):
    """Its base flushes before it closes, which would deny a short text the lean form of frame."""

    buffer: CodecFile  # type: ignore[assignment]

    # Its base holds no lock, and threads would tear lines or crash it.
    def read(self, size: int | None = -1, /) -> str:
        with self.buffer._reading().lock:
            return super().read(size)

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        with self.buffer._reading().lock:
            return super().readline(size)

    def seek(self, cookie: int, whence: int = io.SEEK_SET, /) -> int:
        with self.buffer._reading().lock:
            return super().seek(cookie, whence)

    def sync(self) -> None:
        """Flushes, and waits until the disk has all that was written."""
        self.buffer.sync()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.buffer._expect_close(kind)
        self.close()

    def close(self) -> None:
        self.buffer._expect_close(None)
        super().close()


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    **options: Unpack[FileOptions],
) -> CodecFile: ...
@overload
def open(
    file: File, mode: Literal["rt", "wt", "xt", "at"], **options: Unpack[_TextOptions]
) -> io.TextIOWrapper: ...
@overload
def open(
    file: File, mode: str, **options: Unpack[_TextOptions]
) -> CodecFile | io.TextIOWrapper: ...
def open(
    file: File,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Any,
) -> CodecFile | io.TextIOWrapper:
    """Opens a compressed file, given as a path or a binary file object.

    `mode` is "r", "w", "x" or "a", followed by "b" for bytes (the default) or "t" for text.
    `encoding`, `errors` and `newline` are those of the built-in `open`. The other arguments go to
    `CodecFile`. Appending adds a frame, and reading goes through all frames.
    """
    if not isinstance(mode, str) or "t" not in mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline need a text mode, such as 'rt'")
        return CodecFile(file, mode, **options)
    if "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    encoding = io.text_encoding(encoding)
    # A misspelt encoding must fail before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary = CodecFile(file, mode.replace("t", "", 1), **options)
    name = codecs.lookup(locale.getencoding() if encoding == "locale" else encoding).name
    if name == "utf-8-sig" and binary.writable() and not binary._is_blank():
        encoding = "utf-8"
    # It holds nothing back, so that the binary file knows all that it must save at exit.
    text = _TextFile(binary, encoding, errors, newline, write_through=True)
    # TextIOWrapper omits their byte-order mark where it cannot seek, and then cannot read them.
    if name in ("utf-16", "utf-32") and binary._is_blank():
        binary.write("".encode(name))
    return text
