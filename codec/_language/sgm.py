"""A model's state as the bytes of a .sgm file, and back. docs/format/sgm.md is the contract."""

import hashlib
import os
import zlib
from typing import Any

from codec._language.backends.contract import Backend
from codec._language.backends.registry import family_numbered
from codec._stream.choices.limits import Limits
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import CodecError, UnsupportedError

MAGIC = b"\x89SGM"
VERSION = 4
_CHECKED = 2  # Versions 3 and 4 are 1 and 2 for a model whose packed messages have a check.

_STORED, _DEFLATED, _ALIGNED = 0, 1, 2
_DIGEST_SIZE = 32
_SECTION = 1 << 19  # Some parts of a state deflate well and others do not.
_SAMPLE = 1 << 13  # Bytes in each piece of a section that is deflated as a trial.
_DEFLATE_DESCRIPTION_BELOW = 0.6  # As `Backend.deflate_below` is for the state.
_MOST_INFLATION = 1032  # The highest ratio that deflate can reach.
_ALIGNMENT = 64


def digest(backend: Backend) -> bytes:
    """What names the model in a primed frame."""
    with backend.read_lock():
        if backend.digest is None:
            backend.digest = _hash(*_contents(backend)[1:])
        return backend.digest


def pack(backend: Backend) -> list[Any]:
    """The parts of the file."""
    with backend.read_lock():
        version, description, learned = _contents(backend)
        backend.digest = backend.digest or _hash(description, learned)
        version += _CHECKED * backend.checks_messages
        parts = [
            MAGIC + varint(version),
            backend.digest,
            *_section(description, _DEFLATE_DESCRIPTION_BELOW),
        ]
    if backend.stored_raw:
        head = varint(_ALIGNED) + varint(len(learned))
        padding = -(sum(map(len, parts)) + len(head) + 1) % _ALIGNMENT
        parts += [head + counted(bytes(padding)), learned]
    else:
        for start in range(0, len(learned), _SECTION):
            parts += _section(learned[start : start + _SECTION], backend.deflate_below)
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return [*parts, checksum.to_bytes(4, "little")]


def is_model_file(path: str) -> bool:
    """Whether `path` is a regular file that begins as a model does."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def read_file(path: str | bytes) -> bytes:
    """In one buffer, and only if it begins as a model does."""
    with open(path, "rb", buffering=0) as file:
        start = b""
        while len(start) < len(MAGIC) and (more := file.read(len(MAGIC) - len(start))):
            start += more
        _check_magic(start)
        if not file.seekable():
            return start + file.readall()
        file.seek(-len(start), os.SEEK_CUR)
        return file.readall()


def unpack(data: bytes, limits: Limits) -> Backend:
    """Reads a whole file, trusting nothing."""
    _check_magic(data)
    body = memoryview(data)[:-4]
    reader = FieldReader(body, "model")
    reader.take(len(MAGIC))
    if not 1 <= (version := reader.varint()) <= VERSION:
        raise UnsupportedError.of(f"model version {version}")
    if zlib.crc32(body) != int.from_bytes(data[-4:], "little"):
        raise reader.damaged("its checksum is wrong, so it was changed or cut short")
    named = reader.take(_DIGEST_SIZE)
    description = bytes(_read_section(reader, body, limits, 0))
    learned = _read_state(reader, body, limits)
    if _hash(description, learned) != named:
        raise reader.damaged("its digest is wrong")
    fields = FieldReader(description, "model")
    family = family_numbered(fields.varint() if version in (2, 4) else 0)
    backend = family.restored(fields, learned, limits)
    backend.digest, backend.checks_messages = named, version > _CHECKED
    return backend


def _check_magic(start: bytes) -> None:
    if not start:
        raise CodecError("not a trained model: the file is empty")
    if start[: len(MAGIC)] != MAGIC:
        raise CodecError("not a trained model; 'codec train' and Model.save write those")


def _contents(backend: Backend) -> tuple[int, bytes, memoryview]:
    """Version 1 if that can hold the model, else 2, and its description and state in that one."""
    description, learned = backend.contents()
    if backend.family or backend.kind.ends or backend.each_line:
        return 2, varint(backend.family) + description, memoryview(learned).cast("B")
    return 1, description, memoryview(learned)


def _hash(description: bytes, learned: Any) -> bytes:
    hashed = hashlib.sha256(counted(description))
    hashed.update(learned)
    return hashed.digest()


def _section(content: Any, deflate_below: float) -> tuple[bytes, Any]:
    """Inflating is the slowest part of loading, so a sample must shrink enough first."""
    starts = range(0, len(content), max(_SAMPLE, len(content) // 4))
    sample = b"".join(content[start : start + _SAMPLE] for start in starts)
    if len(zlib.compress(sample, 1)) < deflate_below * len(sample):
        packed = zlib.compress(content, 1, wbits=-15)
        return varint(_DEFLATED) + varint(len(content)) + varint(len(packed)), packed
    return varint(_STORED) + varint(len(content)), content


def _read_state(reader: FieldReader, body: memoryview, limits: Limits) -> memoryview:
    sections, size = [], 0
    while reader.remaining:
        sections.append(_read_section(reader, body, limits, size))
        size += len(sections[-1])
    return memoryview(sections[0] if len(sections) == 1 else b"".join(sections))


def _read_section(reader: FieldReader, body: memoryview, limits: Limits, before: int) -> Any:
    """`before` bytes of earlier sections count towards the limit."""
    method, size = reader.varint(), reader.varint()
    if method == _ALIGNED:
        reader.counted()
    if method in (_STORED, _ALIGNED):
        if size > reader.remaining:
            raise reader.damaged("it ends early")
        reader.position += size
        return body[reader.position - size : reader.position]
    if method != _DEFLATED:
        raise UnsupportedError.of(f"packing {method}")
    packed = reader.counted()
    if size > _MOST_INFLATION * len(packed):
        raise reader.damaged("a section is shorter than it claims")
    limits.check_memory(before + size)
    inflater = zlib.decompressobj(wbits=-15)
    try:
        content = inflater.decompress(packed, size + 1)
    except zlib.error:
        raise reader.damaged("a section cannot be inflated") from None
    if len(content) != size or not inflater.eof or inflater.unused_data:
        raise reader.damaged("a section has the wrong size")
    return content
