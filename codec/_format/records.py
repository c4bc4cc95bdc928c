"""The records that a frame is made of, and the constants of the format."""

from binascii import crc_hqx
from enum import IntEnum
from typing import NamedTuple
from zlib import crc32

from codec._format.header import SYMBOLS, Header

SUFFIX = ".sgc"
"""The ending of a compressed file's name."""
MAGIC = b"\xa7GC"
"""The first bytes of a compressed file."""
MARK_MAGIC = b"\xa7GM"

SYMBOLS_START = MAGIC + bytes([SYMBOLS])
# The low bits of a block's first number; its length is the rest.
STORED, PLANNED, SOLE = 1, 2, 4
LEAN = SOLE  # What that flag means in a coded block after the first.
FLAG_BITS = 3
# A first byte that would mean a block of no symbols starts a mark instead.
SEGMENT_MARK, END_MARK, LEAN_MARK, MASK_MARK, CATALOG_MARK = range(1, 6)
NOTE_MARK = 7
MEMBERS, CHUNKS = 0, 1  # What a catalog lists.
TRAILER_SIZE = 8  # That of members ends with its own size, to be found from the end of a file.
# A plan that starts so lists what was cut out of its block, before the plan of the model.
FILTERED, COPIED = b"\xff\xff\x7e", b"\xff\xff\x7f"
# One that starts so belongs to a block that was taken apart, and counts its parts by kind.
UNPACKED = b"\xff\xff\x7d"
MAX_DEPTH = 8  # Of parts within parts.
# A block's parts and their contents add up to at most so many times its length, and so many bytes.
MAX_GROWTH, MAX_UNPACKED = 4096, 1 << 27


class Kind(IntEnum):
    """Of a part of a block."""

    DEFLATE = 1
    ARRAY = 2
    PNG_CHUNKS = 3
    PNG_ROWS = 4
    SHUFFLE = 5
    FASTQ = 6
    PALETTE = 7


class BlockHead(NamedTuple):
    offset: int  # Symbols before it in its frame; implied, not written.
    length: int  # Symbols in it.
    size: int  # Bytes of payload.
    stored: bool
    plan: bytes
    checksum: int
    lean: bool = False  # It has a shorter head, and its words have lost their last zeros.
    mask: int = 0  # In the file, each byte of the payload is XORed with it.


class BlockRecord(NamedTuple):
    head: BlockHead
    payload: bytes

    @property
    def payload_bits(self) -> int:
        """What the model spent on this block: its words and its plan."""
        return 8 * (len(self.payload) + len(self.head.plan))


class SegmentMark(NamedTuple):
    offset: int  # Symbols before it in its frame.
    position: int  # Bytes before it in its frame.
    header: Header


class EndMark(NamedTuple):
    offset: int
    position: int
    header: Header
    checksum: int


class Note(NamedTuple):
    """Room for later releases to say what earlier ones may skip."""

    body: bytes


class Catalog(NamedTuple):
    """The mark before a payload that no decoder needs, so that damage to it costs only speed."""

    kind: int
    size: int
    checksum: int
    digest: bytes = b""  # Of the frame's content, in a catalog of chunks.


Mark = SegmentMark | EndMark | Note | Catalog


def word(value: int) -> bytes:
    return value.to_bytes(4, "little")


def masked(payload: bytes, mask: int) -> bytes:
    """Its own inverse."""
    return payload.translate(bytes(byte ^ mask for byte in range(256))) if mask else payload


def short_check(fields: bytes) -> bytes:
    """The 16 bits that guard a header or a block's head."""
    return crc_hqx(fields, 0xFFFF).to_bytes(2, "little")


def extend_chain(chain: int, head: BlockHead) -> int:
    """The frame's checksum, which is one of its blocks' checksums, after one more block."""
    return crc32(word(head.checksum), chain)
