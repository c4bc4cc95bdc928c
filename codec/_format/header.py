"""A frame's header, and the two layouts of its *coding*: the part that marks repeat.

Version 1 has room for a spec or a digest alone. Version 2 is a list of tagged fields. A writer
takes version 1 whenever that suffices, so that every release can read as much as possible.
"""

from typing import NamedTuple

from codec._models.python.spec import USER_MODEL
from codec._models.registry import unpack_spec
from codec._models.spec import ModelSpec
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError

BLOCK_LENGTH = 1 << 20  # The most symbols in a block, unless the header says otherwise.
MAX_BLOCK_LENGTH = 1 << 26
MAX_FIELD = 1 << 16  # Bytes in a coding, a plan or a mark's body.
DIGEST_SIZE = 4
BASE_DIGEST_SIZE = 16

# Descriptors. The version is the high half.
PLAIN, SYMBOLS, PRIMED, TAGGED = 0x10, 0x11, 0x12, 0x20
# Tags. Files store them, so only ever append.
_MODEL, _PRIME, _SYMBOLS, _TRANSFORMS, _BLOCK_LENGTH = range(1, 6)
_SIDE, _LONG, _BASES = 7, 8, 9


class BaseName(NamedTuple):
    """How a frame knows a base: by its content, with the name of its file as a hint."""

    size: int
    digest: bytes
    name: bytes


class Header(NamedTuple):
    """How a frame is coded: by the packed spec `model`, or by the trained model `prime`.

    A frame of symbols, and only that, has a `description`. It and `transforms` are opaque here.
    """

    model: bytes = b""
    prime: bytes = b""
    description: bytes | None = None
    transforms: bytes = b""
    block_length: int = BLOCK_LENGTH
    long: bool = False  # Whether blocks may copy from anywhere earlier in the frame.
    side: bytes = b""  # The digest of the sequences that a frame of symbols was coded with.
    bases: tuple[BaseName, ...] = ()  # End to end, they stand before a long frame's first byte.

    @property
    def base_size(self) -> int:
        return sum(base.size for base in self.bases)

    def spec(self) -> ModelSpec | None:
        """The resolved spec, or None if the caller must bring the model."""
        if self.prime or self.model == USER_MODEL:
            return None
        fields = FieldReader(self.model, "header")
        spec = unpack_spec(fields)
        fields.finish()
        return spec

    def coding(self) -> bytes:
        fields = self._tagged_fields()
        if fields.keys() == {_PRIME}:
            return bytes([PRIMED]) + self.prime
        if fields.keys() == {_MODEL, _SYMBOLS}:
            return bytes([SYMBOLS]) + counted(self.model)
        if fields.keys() == {_MODEL} and self.model != USER_MODEL:
            return bytes([PLAIN]) + counted(self.model)
        packed = b"".join(varint(tag) + counted(fields[tag]) for tag in sorted(fields))
        return bytes([TAGGED]) + counted(packed)

    def _tagged_fields(self) -> dict[int, bytes]:
        """Those that differ from their defaults."""
        fields = {_PRIME: self.prime} if self.prime else {_MODEL: self.model}
        if self.description is not None:
            fields[_SYMBOLS] = b""
        if self.side:
            fields[_SIDE] = self.side
        if self.transforms:
            fields[_TRANSFORMS] = self.transforms
        if self.block_length != BLOCK_LENGTH:
            fields[_BLOCK_LENGTH] = varint(self.block_length)
        if self.long:
            fields[_LONG] = b""
        if self.bases:
            named = (varint(size) + digest + counted(name) for size, digest, name in self.bases)
            fields[_BASES] = b"".join(named)
        return fields


class Coding(NamedTuple):
    """A coding as it was read. Its `header` is asked for only once a checksum has passed."""

    descriptor: int
    body: bytes

    @classmethod
    def read(cls, reader: FieldReader) -> "Coding":
        descriptor = reader.byte()
        if descriptor >> 4 not in (PLAIN >> 4, TAGGED >> 4):
            raise UnsupportedError.of(f"format version {descriptor >> 4}")
        if descriptor not in (PLAIN, SYMBOLS, PRIMED, TAGGED):
            raise UnsupportedError.of(f"header flags {descriptor & 15:04b}")
        return cls(descriptor, reader.take(DIGEST_SIZE) if descriptor == PRIMED else field(reader))

    def has_description(self) -> bool:
        return self.descriptor == SYMBOLS or (
            self.descriptor == TAGGED and _SYMBOLS in _split_fields(self.body)
        )

    def header(self) -> Header:
        """With an empty description in place of the real one."""
        if self.descriptor == TAGGED:
            return _tagged_header(self.body)
        if self.descriptor == PRIMED:
            return Header(prime=self.body)
        if self.descriptor == PLAIN and self.body == USER_MODEL:
            raise FieldReader(b"", "header").damaged("a frame of bytes names no model")
        return Header(self.body, description=b"" if self.descriptor == SYMBOLS else None)


def field(reader: FieldReader) -> bytes:
    """Counted bytes, which are never more than MAX_FIELD."""
    size = reader.varint()
    if size > MAX_FIELD:
        raise reader.damaged(f"a field claims {size} bytes")
    return reader.take(size)


def _split_fields(body: bytes) -> dict[int, bytes]:
    reader, fields = FieldReader(body, "header"), {}
    while reader.remaining:
        tag = reader.varint()
        fields[tag] = reader.counted()
    return fields


def _read_bases(packed: bytes) -> tuple[BaseName, ...]:
    reader, bases = FieldReader(packed, "header"), []
    while reader.remaining:
        bases.append(BaseName(reader.varint(), reader.take(BASE_DIGEST_SIZE), reader.counted()))
    return tuple(bases)


def _tagged_header(body: bytes) -> Header:
    fields = _split_fields(body)
    longest = FieldReader(fields.pop(_BLOCK_LENGTH, varint(BLOCK_LENGTH)), "header")
    header = Header(
        model=fields.pop(_MODEL, b""),
        prime=fields.pop(_PRIME, b""),
        description=fields.pop(_SYMBOLS, None) and b"",
        side=fields.pop(_SIDE, b""),
        transforms=fields.pop(_TRANSFORMS, b""),
        block_length=longest.varint(),
        long=fields.pop(_LONG, None) is not None,
        bases=_read_bases(fields.pop(_BASES, b"")),
    )
    if fields:
        raise UnsupportedError.of(f"header field {min(fields)}")
    # Each header has one form, since marks are compared with it and recovery rebuilds it.
    if (
        header.coding() != bytes([TAGGED]) + counted(body)
        or len(header.prime) not in (0, DIGEST_SIZE)
        or (header.side and (len(header.side) != DIGEST_SIZE or header.description is None))
        or (header.bases and not header.long)
        or not BLOCK_LENGTH <= header.block_length <= MAX_BLOCK_LENGTH
    ):
        raise longest.damaged("no writer gives it these fields")
    return header
