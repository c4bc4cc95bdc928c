"""Tar archives for the tests of backups."""

import io
import tarfile

from codec._stream.coding.segments import SegmentDecoder
from tests.stream.support import noise, prose

FAST = {"model": "lz78:memory=1M"}


def tar_of(files, form=tarfile.GNU_FORMAT):
    """A value is a file's bytes, None for a folder, or the attributes of any member."""
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", format=form) as tar:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            info.mtime, info.mode = 1_700_000_000 + len(name), 0o755
            given = {"type": tarfile.DIRTYPE} if content is None else content
            for key, value in given.items() if isinstance(given, dict) else ():
                setattr(info, key, value)
            data = content if isinstance(content, bytes) else b""
            info.size = len(data)
            tar.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


def tree(count=60):
    files = {"home": None, "home/photos": None, "home/log": prose(90_000)}
    files |= {f"home/photos/{n}.jpg": noise(300 * n * n % 41_000, n) for n in range(count)}
    return files | {"home/film": noise(700_000, 99)}


def decoded_bytes(monkeypatch):
    """A list that receives the length of each block that is decoded."""
    lengths, code = [], SegmentDecoder.code

    def counting(self, item, poll):
        lengths.append(item.head.length)
        return code(self, item, poll)

    monkeypatch.setattr(SegmentDecoder, "code", counting)
    return lengths
