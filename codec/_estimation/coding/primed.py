"""The code length of text under a trained model, which codes bytes whatever the symbols are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._format.blocks import decode_block, encode_block
from codec._format.reader import RecordParser
from codec._format.records import BlockRecord
from codec._format.writer import write_frame
from codec._models.primer import Primer
from codec._stream.coding.model_source import ModelSource
from codec._stream.symbol_frames.frames import Written
from codec._symbols.symbols import Symbols
from codec._util.errors import CodecError, InputError
from codec._util.options import option
from codec._util.progress import ProgressCallback, scaled


class _Encoded(NamedTuple):
    """Symbols as bytes, with the offset at which each symbol and each later sequence starts."""

    data: bytes
    starts: np.ndarray
    breaks: np.ndarray

    def options(
        self, start: int, length: int, on_progress: ProgressCallback | None
    ) -> dict[str, Any]:
        inside = self.breaks[slice(*self.breaks.searchsorted([start, start + length]))] - start
        told = scaled(on_progress, len(self.starts), len(self.data))
        return (
            {"on_progress": told, "breaks": inside.tolist()}
            if len(inside)
            else {"on_progress": told}
        )


def write_primed(
    symbols: Symbols, primer: Primer, surprisal: np.ndarray, on_progress: ProgressCallback | None
) -> Written:
    """A primed frame of bytes. `surprisal` receives the bits of each symbol's bytes."""
    encoded, source = _as_bytes(symbols), ModelSource.primed(primer)
    bits, blocks = np.zeros(len(encoded.data)), []
    with source.open() as model:
        for start in range(0, len(bits), source.block_length):
            part = slice(start, start + source.block_length)
            options = encoded.options(start, source.block_length, on_progress)
            blocks.append(
                encode_block(model, encoded.data[part], start, surprisal=bits[part], **options)
            )
    surprisal[:] = np.add.reduceat(bits, encoded.starts)
    header = source.header()
    payload_bits = sum(block.payload_bits for block in blocks)
    name = f"{source.spec}, primed with {header.prime.hex()}"
    return Written(write_frame(header, blocks), payload_bits, 0, name, False)


def primed_decodes_to(
    frame: bytes, symbols: Symbols, primer: Primer, on_progress: ProgressCallback | None
) -> bool:
    encoded, parser, decoded = _as_bytes(symbols), RecordParser(), bytearray()
    parser.feed(frame)
    try:
        with ModelSource.primed(primer).open() as model:
            for record in parser:
                if isinstance(record, BlockRecord):
                    options = encoded.options(record.head.offset, record.head.length, on_progress)
                    decoded += decode_block(model, record, **options)
        parser.finish()
    except CodecError:
        return False
    return decoded == encoded.data


def _as_bytes(symbols: Symbols) -> _Encoded:
    spellings = _spellings(symbols.alphabet)
    sizes = np.array(list(map(len, spellings)), np.int64)[symbols.codes]
    starts = np.cumsum(sizes) - sizes
    data = b"".join(map(spellings.__getitem__, symbols.codes.tolist()))
    return _Encoded(data, starts, starts[symbols.breaks])


def _spellings(alphabet: Sequence[Any]) -> list[bytes]:
    if all(isinstance(value, str) and len(value) == 1 for value in alphabet):
        return [value.encode(errors="surrogatepass") for value in alphabet]
    if all(isinstance(value, int | np.integer) and 0 <= value < 256 for value in alphabet):
        return [bytes([value]) for value in alphabet]
    raise InputError(
        f"the trained model of {option('prime')} reads bytes or characters, and these are neither"
    )
