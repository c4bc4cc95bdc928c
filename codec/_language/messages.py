"""One message with next to nothing around it. docs/format/sgm.md gives the bits."""

import struct
from binascii import crc_hqx
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from codec._language import sgm
from codec._language.backends.contract import Backend
from codec._stream.choices.limits import Limits
from codec._util.errors import CodecError, DamagedError

_LONG = 15  # In place of a length's number of bits, which then follows in six more.
_CHECK_SIZE = 2
_WRONG = "damaged message, or one that another model packed"


def pack_message(backend: Backend, message: bytes) -> bytes:
    with _unchanged(backend) as digest:
        body = _encode(backend, message)
    if not backend.checks_messages:
        return body
    return body + _check(digest if backend.has_file else message, body)


def unpack_message(backend: Backend, packed: bytes, limits: Limits) -> bytes:
    """The check comes first where it can, since a damaged length could take minutes to decode."""
    with _unchanged(backend) as digest:
        if not backend.checks_messages:
            return _decode(backend, packed, limits)
        body, check = packed[:-_CHECK_SIZE], packed[-_CHECK_SIZE:]
        if backend.has_file:
            if check == _check(digest, body):
                return _decode(backend, body, limits)
        # A user's predictor has no digest that its twin at the other end would share.
        elif check == _check(message := _decode(backend, body, limits), body):
            return message
    raise DamagedError(_WRONG)


@contextmanager
def _unchanged(backend: Backend) -> Iterator[bytes]:
    """Gives the digest, and makes sure that it still holds afterwards."""
    digest = sgm.digest(backend)
    yield digest
    if backend.digest != digest:
        raise CodecError("the model was updated in the middle of a message")


def _check(key: bytes, body: bytes) -> bytes:
    """CRC-16/GENIBUS. Without the last inversion, zeros could be appended unnoticed."""
    return (crc_hqx(key + body, 0xFFFF) ^ 0xFFFF).to_bytes(_CHECK_SIZE)


def _encode(backend: Backend, message: bytes) -> bytes:
    """Its length, the plan's number, and then the fewest bits that decode to `message`."""
    if not message:
        return b""
    plans, tries = backend.message_plans(), []
    for number, plan in enumerate(plans):
        surprisal = memoryview(bytearray(8 * len(message))).cast("d")
        with backend.primed_model() as model:
            words = model.encode(message, plan, surprisal=surprisal)
        tries.append((sum(surprisal), number, _flipped(words)))
    bits, number, code = min(tries)
    head = _length_bits(len(message)) + str(number) * (len(plans) > 1)
    point, places = int.from_bytes(code), 8 * len(code)

    def cut_to(size: int) -> bytes:
        """With the point rounded up, which keeps it inside its interval for longest."""
        kept = 8 * size - len(head)
        rounded = min(-(-(point << kept) >> places), (1 << kept) - 1)
        return (int(head, 2) << kept | rounded).to_bytes(size)

    def decodes(size: int) -> bool:
        with suppress(CodecError):
            return _decode(backend, cut_to(size), Limits(None, None)) == message
        return False

    # An interval that is 2**-bits wide holds a multiple of every smaller power of two.
    whole = -(-(len(head) + places) // 8)
    sizes = range(min(-(-(len(head) + int(bits) + 1) // 8), whole), whole)
    if sizes and decodes(sizes[0]):
        return cut_to(sizes[0])
    return cut_to(sizes.start + bisect_left(sizes, True, min(1, len(sizes)), key=decodes))


def _decode(backend: Backend, packed: bytes, limits: Limits) -> bytes:
    if not packed:
        return b""
    plans, rest, left = backend.message_plans(), int.from_bytes(packed), 8 * len(packed)

    def take(count: int) -> int:
        nonlocal rest, left
        if count > left:
            raise DamagedError("damaged message: it ends inside its length")
        left -= count
        taken, rest = rest >> left, rest & (1 << left) - 1
        return taken

    width = take(4)
    width += take(6) if width == _LONG else 0
    length = 1 << width | take(width)
    limits.check_size(length)
    plan = plans[take(len(plans) - 1)]
    padding = -left % 32
    with backend.primed_model() as model:
        words = _flipped((rest << padding).to_bytes((left + padding) // 8))
        try:
            return bytes(model.decode(words, length, plan))
        except DamagedError:
            raise DamagedError(_WRONG) from None


def _length_bits(length: int) -> str:
    low = f"{length:b}"[1:]
    if len(low) < _LONG:
        return f"{len(low):04b}{low}"
    return f"{_LONG:04b}{len(low) - _LONG:06b}{low}"


def _flipped(words: bytes) -> bytes:
    """Between the coder's little-endian words and the digits of its point."""
    count = len(words) // 4
    return struct.pack(f">{count}I", *struct.unpack(f"<{count}I", words))
