"""Any injuries to sound archives: repair and recovery give back only bytes that were put in."""

import io
import random
import struct
from functools import cache
from typing import NamedTuple
from zlib import crc32

import codec
from codec import streams
from codec._format.landmarks import find_landmarks
from codec._format.records import Note, word
from codec._stream.parity.layout import NOTE

# Kind, place as a share of the archive, size, and a value.
INJURY = struct.Struct("<BHHB")
INJURIES = ("flip", "overwrite", "delete", "insert", "repeat", "cut", "behead", "forge", "misstate")
_MOST_INJURIES = 12
_MODEL = "lz78:memory=1M"  # The quickest to set up; the frames target tries the others.


class Archive(NamedTuple):
    content: bytes
    frames: bytes
    protected: bool = False  # It is one frame with parity, which must get over any flipped bit.


@cache
def archives() -> tuple[Archive, ...]:
    noise = random.Random(0).randbytes(70_000)
    text = b"".join(b"%d tides came in\n" % (n * n % 97) for n in range(400))

    def one(content: bytes, **options: object) -> Archive:
        frames = codec.compress(content, model=_MODEL, **options)  # type: ignore[arg-type]
        return Archive(content, frames, "parity" in options)

    def flushed(content: bytes, step: int, **options: object) -> Archive:
        with codec.open(frames := io.BytesIO(), "wb", model=_MODEL, **options) as file:  # type: ignore[call-overload]
            for start in range(0, len(content), step):
                file.write(content[start : start + step])
                file.flush()
        return Archive(content, frames.getvalue(), "parity" in options)

    def joined(*parts: Archive) -> Archive:
        contents, frames, _ = zip(*parts, strict=True)
        return Archive(b"".join(contents), b"".join(frames))

    small, plain = one(text[:300], parity=10), one(text[300:900])
    return (
        small,
        one(noise[:40_000], parity=2),
        one(noise[:3000], parity=50),
        one(text, segment_size=1024),
        one(text[:2000] + noise[:2000], segment_size=1024, parity=5),
        one(noise[:9000] * 2 + text[:500], segment_size=8192, long=True),
        flushed(text[:1500], 100),
        flushed(noise[:1500], 300, parity=20),
        joined(small, plain, small, one(noise[:900], parity=10)),
        one(noise[:4000] + small.frames + noise[4000:8000], parity=5),
    )


def check(data: bytes) -> None:
    """The first byte chooses the archive, and the rest lists its injuries."""
    if len(data) <= INJURY.size:
        return
    archive = archives()[data[0] % len(archives())]
    count = min((len(data) - 1) // INJURY.size, _MOST_INJURIES)
    frames, kinds = bytearray(archive.frames), []
    for number, share, size, value in INJURY.iter_unpack(data[1 : 1 + count * INJURY.size]):
        kinds.append(INJURIES[number % len(INJURIES)])
        if frames:
            _injure(frames, kinds[-1], share * len(frames) >> 16, size, value)
    must_be_whole = archive.protected and kinds == ["flip"]
    try:
        found = streams.recover(
            io.BytesIO(frames), output := io.BytesIO(), fill=True, threads=1, max_size="1M"
        )
    except codec.CodecError:
        if must_be_whole:
            raise
        return
    if must_be_whole and (found.losses or output.getvalue() != archive.content):
        raise AssertionError("parity has not made up for one bit")
    if set(kinds) <= {"flip", "overwrite"}:
        # Whole frames that are wiped at the end cannot be told from padding.
        length = output.tell() if frames.endswith(bytes(16)) and not found.losses else None
        _check_saved(output.getvalue(), found.losses, archive.content[:length])


def _check_saved(saved: bytes, losses: list[streams.Loss], content: bytes) -> None:
    """Up to a loss of unknown size, each byte is either the right one or reported as lost."""
    expected = bytearray(content)
    for start, stop in losses:
        if stop is None:
            expected, saved = expected[:start], saved[:start]
            break
        expected[start:stop] = bytes(stop - start)
    if saved != expected:
        raise AssertionError("recovery gave other bytes than it says")


def _injure(frames: bytearray, kind: str, at: int, size: int, value: int) -> None:
    size = min(size, len(frames) - at)
    if kind == "flip":
        frames[at] ^= 1 << value % 8
    elif kind == "overwrite":
        frames[at : at + size] = bytes([value]) * size
    elif kind == "delete":
        del frames[at : at + size]
    elif kind == "insert":
        frames[at:at] = bytes([value]) * size
    elif kind == "repeat":
        start = value * len(frames) >> 8
        frames[at:at] = frames[start : start + size]
    elif kind == "cut":
        del frames[at:]
    elif kind == "behead":
        del frames[:at]
    else:
        # A field of one note, or of all, is changed under a valid checksum.
        marks = find_landmarks(bytes(frames))
        notes = [(a, b, it.body) for a, b, it in marks if isinstance(it, Note) and it.body]
        chosen = notes if kind == "misstate" else notes[at % (len(notes) or 1) :][:1]
        for start, stop, body in chosen:
            frames[stop - 4 - len(body) + size % min(len(body), NOTE.size + 8)] = value
            frames[stop - 4 : stop] = word(crc32(frames[start : stop - 4]))
