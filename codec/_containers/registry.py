"""The formats. Each is imported only once it is met."""

from functools import cache
from importlib import import_module
from typing import Any

from codec._containers.contract import Container, Reader
from codec._format.records import Kind

_CONTAINERS = {
    Kind.DEFLATE: "deflate.container:Deflate",
    Kind.PNG_CHUNKS: "png:Chunks",
    Kind.PNG_ROWS: "png:Rows",
    Kind.SHUFFLE: "shuffle:Shuffle",
    Kind.FASTQ: "fastq:Fastq",
    Kind.PALETTE: "palette:Palette",
}
# With windows of 4 to 32 KiB, at each of the four levels that a header can name.
_ZLIB_HEADERS = [
    (start + -start % 31).to_bytes(2)
    for method in (0x48, 0x58, 0x68, 0x78)
    for start in range(method << 8, method + 1 << 8, 64)
]
# Each function takes the data and the signature's position, and gives a reader and its start.
_OPENERS = {
    b"\x1f\x8b\x08": "deflate.reader:open_gzip",
    b"PK\3\4": "deflate.reader:open_zip",
    **dict.fromkeys(_ZLIB_HEADERS, "deflate.reader:open_zlib"),
    b"IDAT": "png:open_png",
    **dict.fromkeys([b"A\n+", b"C\n+", b"G\n+", b"T\n+", b"\r\n+\r"], "fastq:open_fastq"),
    b"\x93NUMPY": "arrays:open_npy",
    b"WAVE": "arrays:open_wave",
    b"n+1\0": "arrays:open_nifti",
}
SIGNATURES = list(_OPENERS)


def new_container(kind: Kind) -> Container:
    return _named(_CONTAINERS[kind])()


def open_reader(signature: bytes, data: bytes, position: int) -> tuple[Reader, int] | None:
    return _named(_OPENERS[signature])(data, position)


@cache
def _named(name: str) -> Any:
    module, attribute = name.split(":")
    return getattr(import_module(f"codec._containers.{module}"), attribute)
