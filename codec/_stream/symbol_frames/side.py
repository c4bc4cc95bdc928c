"""The sequences that a frame of symbols was coded with, and the digest that names them."""

import hashlib
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from codec._format.header import DIGEST_SIZE
from codec._models.contract import Side
from codec._symbols.symbols import Symbols
from codec._util.errors import CodecError

Given = Mapping[str, Symbols]
NOTHING_GIVEN: Given = MappingProxyType({})


def digest_of(given: Given) -> bytes:
    """Of the ranks, which are all that a model sees, so a list may stand in for an array."""
    if not given:
        return b""
    digest = hashlib.sha256()
    for symbols in given.values():
        digest.update(len(symbols).to_bytes(8, "little") + symbols.codes.astype("<u4").tobytes())
    return digest.digest()[:DIGEST_SIZE]


def side_for(given: Given, breaks: Any) -> Side | None:
    channels = tuple(symbols.codes for symbols in given.values())
    return Side(channels, len(channels[0]), breaks.tolist()) if channels else None


def check_given(digest: bytes, given: Given, length: int) -> None:
    """Raises unless `given` is what a frame of `length` symbols was coded with."""
    if not digest and given:
        raise CodecError("this frame was coded with no side sequence, so decode it without given=")
    if digest and not given:
        raise CodecError("this frame was coded with a side sequence; pass the same one as given=")
    for name, symbols in given.items():
        if len(symbols) != length:
            raise CodecError(
                f"{name} has {len(symbols):,} symbols, but this frame was coded with a side "
                f"sequence of {length:,}"
            )
    if digest_of(given) != digest:
        raise CodecError("given differs from the side sequence that this frame was coded with")
