"""Turns a download into a corpus file. The manifest names these functions."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable


def only_member(download: bytes) -> bytes:
    (member,) = _members(download, r".*[^/]")
    return member


def shakespeare(download: bytes) -> bytes:
    """The works alone, without the licence before them and the notice repeated within them."""
    text = gzip.decompress(download)
    start = text.index(b"1609\n\nTHE SONNETS")
    end = text.index(b"\n", text.rindex(b"THE END")) + 1
    return re.sub(rb"<<THIS ELECTRONIC.*?>>\n", b"", text[start:end], flags=re.DOTALL)


def brown(download: bytes) -> bytes:
    """A sentence a line, without the part-of-speech tags."""
    return b"".join(
        b" ".join(token.rsplit(b"/", 1)[0] for token in line.split()) + b"\n"
        for member in _members(download, r"(.*/)?c[a-r]\d\d")
        for line in member.splitlines()
        if line.strip()
    )


def novels(download: bytes) -> bytes:
    return b"".join(_members(download, r"[^/]+/corpus/[^/]+"))


def _members(download: bytes, pattern: str) -> list[bytes]:
    """The members of a zip archive whose names match, in name order."""
    with zipfile.ZipFile(io.BytesIO(download)) as archive:
        names = sorted(name for name in archive.namelist() if re.fullmatch(pattern, name))
        return [archive.read(name) for name in names]


DERIVATIONS: dict[str, Callable[[bytes], bytes]] = {
    derive.__name__: derive for derive in (only_member, shakespeare, brown, novels)
}
