"""One block through a model, with the checksum that proves it came back."""

import sys
from array import array
from typing import TYPE_CHECKING, Any
from zlib import crc32

from codec._format.header import MAX_FIELD
from codec._format.records import BlockHead, BlockRecord
from codec._util.errors import DamagedError

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

_LONGEST_PLAN = MAX_FIELD // 2  # The rest of the field is for distant copies.


def encode_block(model: "BlockModel", symbols: Any, offset: int, **options: Any) -> BlockRecord:
    """Codes a buffer of at least one symbol that has `offset` others before it.

    `options` go to `model.encode`.
    """
    in_order = bool(options.keys() & {"breaks", "surprisal"})
    plan = model.plan(symbols, options.get("breaks", ()), in_order=in_order)
    if len(plan) > _LONGEST_PLAN:
        plan = b""
    words = model.encode(symbols, plan, **options)
    if lean := options.get("lean", False):
        words = _trimmed(words)
    length = memoryview(symbols).nbytes // model.itemsize
    checksum = _checksum(offset, words, _little_endian(symbols, model.itemsize))
    return BlockRecord(BlockHead(offset, length, len(words), False, plan, checksum, lean), words)


def decode_block(model: "BlockModel", block: BlockRecord, **options: Any) -> bytearray:
    """The verified symbols of a coded block. `options` go to `model.decode`."""
    head = block.head
    words = _padded(block.payload) if head.lean else block.payload
    symbols = model.decode(words, head.length, head.plan, **options)
    _verify(head, _checksum(head.offset, block.payload, _little_endian(symbols, model.itemsize)))
    return symbols


def store_block(data: bytes, offset: int, plan: bytes = b"") -> BlockRecord:
    """`data` as it is. `plan` is the one under which the model learned it."""
    checksum = _checksum(offset, b"", data)
    return BlockRecord(BlockHead(offset, len(data), len(data), True, plan, checksum), data)


def unstore_block(block: BlockRecord) -> bytes:
    """The verified bytes of a stored block."""
    _verify(block.head, _checksum(block.head.offset, b"", block.payload))
    return block.payload


def _trimmed(words: bytes) -> bytes:
    """Without the zeros that end the message. Words are little-endian, so some stand before."""
    whole = words[: -(-len(words.rstrip(b"\0")) // 4) * 4]
    return whole[:-4] + whole[-4:].lstrip(b"\0")


def _padded(payload: bytes) -> bytes:
    whole = len(payload) // 4 * 4
    return payload[:whole] + bytes(-len(payload) % 4) + payload[whole:]


def _checksum(offset: int, words: bytes, content: Any) -> int:
    """The offset ties a block to its place; the words count since their last bits are slack."""
    return crc32(content, crc32(words, crc32(offset.to_bytes(8, "little"))))


def _verify(head: BlockHead, checksum: int) -> None:
    if checksum != head.checksum:
        raise DamagedError(f"damaged block: the data at offset {head.offset} fails its checksum")


def _little_endian(symbols: Any, itemsize: int) -> Any:
    if itemsize == 1 or sys.byteorder == "little":
        return symbols
    swapped = array("I", bytes(symbols))
    swapped.byteswap()
    return swapped
