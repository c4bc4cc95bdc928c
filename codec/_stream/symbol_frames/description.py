"""What turns a frame's codes back into its input: alphabet, containers and sequence lengths."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._stream.choices.limits import Limits
from codec._stream.oneshot import compress, decompress
from codec._symbols.alphabet import MAX_SYMBOLS, pack_alphabet, unpack_alphabet
from codec._symbols.forms import Form
from codec._symbols.symbols import Symbols
from codec._util.binary import FieldReader, varint
from codec._util.errors import LimitError, UnsupportedError
from codec._util.sizes import format_size

PLAIN, COMPRESSED = 0, 1

_WORTH_COMPRESSING = 128
# Roughly what Python needs for a symbol of the alphabet, and for a byte of the description.
_MEMORY_PER_SYMBOL = 64
_MEMORY_PER_BYTE = 16
_WIDEST_NUMBER = 8


class Description(NamedTuple):
    alphabet: Sequence[Any]
    forms: tuple[Form, ...]
    lengths: np.ndarray | None


def describe(symbols: Symbols) -> bytes:
    body = pack_alphabet(symbols.alphabet) + varint(len(symbols.forms))
    body += b"".join(form.pack() for form in symbols.forms)
    if symbols.lengths is not None:
        body += b"".join(map(varint, [len(symbols.lengths), *symbols.lengths.tolist()]))
    if len(body) >= _WORTH_COMPRESSING and len(frame := compress(body)) < len(body):
        return bytes([COMPRESSED]) + frame
    return bytes([PLAIN]) + body


def read_description(packed: bytes, length: int, limits: Limits) -> Description:
    """The description of a frame that holds `length` symbols."""
    body = _body(packed, limits)
    size = FieldReader(body, "description").varint()
    _check_memory(_MEMORY_PER_SYMBOL * min(size, MAX_SYMBOLS), limits)
    reader = FieldReader(body, "description")
    alphabet = unpack_alphabet(reader)
    forms = tuple(Form.unpack(reader) for _ in range(reader.varint()))
    lengths = [reader.varint() for _ in range(reader.varint())] if reader.remaining else None
    reader.finish()
    if length and not alphabet:
        raise reader.damaged("its alphabet is empty")
    if lengths is not None and sum(lengths) != length:
        raise reader.damaged("its sequences do not add up to the frame's length")
    if not forms or len(forms) not in (1, len(lengths or ())):
        raise reader.damaged("its containers do not match its sequences")
    # A dtype can make each item of the result as wide as it likes.
    if (widest := max(form.item_size for form in forms)) > _WIDEST_NUMBER:
        _check_memory(widest * length, limits)
    return Description(alphabet, forms, None if lengths is None else np.array(lengths, np.int64))


def _body(packed: bytes, limits: Limits) -> bytes:
    packing = FieldReader(packed, "description").byte()
    if packing == PLAIN:
        return packed[1:]
    if packing != COMPRESSED:
        raise UnsupportedError.of(f"description {packing}")
    most = limits.memory // _MEMORY_PER_BYTE
    try:
        return decompress(packed[1:], memlimit=limits.memory, max_size=most)
    except LimitError as error:
        raise LimitError(
            f"unpacking the alphabet needs more than {format_size(limits.memory)} of memory; "
            "allow more with memlimit="
        ) from error


def _check_memory(needed: int, limits: Limits) -> None:
    if needed > limits.memory:
        amount = format_size(-(-needed >> 20) << 20)
        raise LimitError(
            f"the symbols need {amount} of memory, over the limit of "
            f"{format_size(limits.memory)}; allow it with memlimit='{amount}'"
        )
