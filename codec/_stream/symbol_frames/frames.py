"""Symbols to one frame of one segment, with no stored block, and back."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from codec._format.blocks import decode_block, encode_block
from codec._format.header import BLOCK_LENGTH, Header
from codec._format.reader import read_symbol_frame
from codec._format.writer import write_frame
from codec._kernels.huge_pages import HugePagePolicy
from codec._models.conditional.spec import Conditional
from codec._models.contract import Previewing, Shape
from codec._models.python.spec import ModelChoice, PythonSpec, choose_spec, own_predictor
from codec._models.registry import BYTES_ONLY
from codec._models.spec import ModelSpec
from codec._stream.buffers import byte_view
from codec._stream.choices.limits import Limits
from codec._stream.coding.model_source import supplied_predictor
from codec._stream.symbol_frames.description import describe, read_description
from codec._stream.symbol_frames.side import NOTHING_GIVEN, Given, check_given, digest_of, side_for
from codec._symbols.numbering import code_dtype
from codec._symbols.side_sequences import check_aligned, named_symbols
from codec._symbols.symbols import Declared, Symbols, to_symbols
from codec._util.errors import DamagedError, LimitError
from codec._util.options import option
from codec._util.progress import ProgressCallback


class Written(NamedTuple):
    frame: bytes
    payload_bits: int
    description_bytes: int
    model: str  # The full spec, or what the model chose for itself.
    full: bool


def encode(
    symbols: Any, *, model: ModelChoice | None = None, alphabet: Declared = None, given: Any = None
) -> bytes:
    """Compresses a sequence of discrete symbols into a frame that remembers their type.

    - `symbols`: a str, bytes, list, array, Series or `Sequences`. It may hold integers of any size,
      floats, strings, bytes, booleans, None, numpy scalars and tuples of those. Nothing is pickled.
    - `model`: a spec, by default `mix`, or a function that makes a fresh predictor of your own.
    - `alphabet`: the possible symbols, or a number D for 0 … D - 1. A predictor of your own needs
      it, in the order of its probabilities.
    - `given`: a sequence of the same length, or a list of several, that `decode` will have too. The
      code may use it up to 32 places behind and ahead of each position. Only its digest is stored,
      so where it does not help it costs about 10 bytes.
    """
    if given is not None and model is not None:
        raise ValueError("given= brings its own model, so give no model= with it")
    chosen = choose_model("mix" if model is None else model, alphabet)
    numbered = to_symbols(symbols, alphabet, exact=True)
    side = named_symbols("given", given)
    check_aligned({"symbols": numbered, **side})
    # Where the side tells little, as it may of a text, the stronger model of the past wins.
    choices = [chosen, Conditional()] if side and len(numbered) else [chosen]
    return min((write_symbols(numbered, choice, given=side).frame for choice in choices), key=len)


def decode(
    frame: Any,
    *,
    model: ModelChoice | None = None,
    memlimit: int | str | None = None,
    max_size: int | str | None = None,
    given: Any = None,
) -> Any:
    """Returns what `encode` was given, with the same type, dtype and values.

    A Series keeps its name but not its index. A pandas array comes back as a Series, other
    array-likes as numpy arrays, and other iterables as lists.

    Only `given`, and a predictor of your own as `model`, must be passed again. A frame that is
    damaged, needs more than `memlimit` bytes of memory or holds more than `max_size` symbols raises
    `CodecError`.
    """
    side = named_symbols("given", given)
    with byte_view(frame) as view:
        symbols = read_symbols(bytes(view), model, Limits(memlimit, max_size), given=side)
    try:
        return symbols.restore()
    except (ValueError, TypeError, ArithmeticError) as error:
        raise DamagedError("damaged description: its symbols do not fit their container") from error


def choose_model(model: Any, alphabet: Declared) -> ModelSpec:
    """Checks a `model` argument before any work is done."""
    spec = choose_spec(model)
    if isinstance(spec, BYTES_ONLY):
        raise ValueError(f"{spec.name} only compresses bytes; it cannot code or measure symbols")
    if isinstance(spec, PythonSpec) and alphabet is None:
        raise ValueError("a predictor of your own needs alphabet=, to say what it predicts")
    return spec


def write_symbols(
    symbols: Symbols,
    choice: ModelSpec,
    *,
    generous: bool = False,
    surprisal: np.ndarray | None = None,
    on_progress: ProgressCallback | None = None,
    given: Given = NOTHING_GIVEN,
) -> Written:
    """`surprisal` receives each symbol's bits; `generous` gives the model all it can use."""
    description = describe(symbols)  # First, since it may refuse a value.
    spec = choice._resolve(max(len(symbols.alphabet), 1), len(symbols), generous=generous)
    model = model_for(spec, symbols, given)
    breaks = symbols.breaks
    blocks = []
    if isinstance(model, Previewing):
        model.preview(symbols.codes)
    for start in range(0, len(symbols), BLOCK_LENGTH):
        part = slice(start, start + BLOCK_LENGTH)
        bits = None if surprisal is None else surprisal[part]
        inside = _breaks_within(breaks, start, BLOCK_LENGTH)
        codes = symbols.codes[part]
        blocks.append(
            encode_block(
                model, codes, start, breaks=inside, surprisal=bits, on_progress=on_progress
            )
        )
    return Written(
        write_frame(Header(spec._pack(), description=description, side=digest_of(given)), blocks),
        sum(block.payload_bits for block in blocks),
        len(description),
        model.chosen or str(spec),
        model.full,
    )


def read_symbols(
    frame: bytes,
    choice: Any,
    limits: Limits,
    on_progress: ProgressCallback | None = None,
    given: Given = NOTHING_GIVEN,
) -> Symbols:
    header, blocks = read_symbol_frame(frame)
    length = sum(block.head.length for block in blocks)
    if limits.size is not None and length > limits.size:
        raise LimitError(
            f"the frame holds {length} symbols, over the limit of {limits.size}; "
            f"raise it with {option('max_size')}"
        )
    check_given(header.side, given, length)
    spec = header.spec()
    if spec is not None:
        limits.check_memory(spec.memory or 0)
    alphabet, forms, lengths = read_description(header.description or b"", length, limits)
    symbols = Symbols(np.zeros(0, code_dtype(len(alphabet))), alphabet, forms, lengths)
    paging = HugePagePolicy()
    with paging.coding(blocks[0].head.length if blocks else 0):
        model = model_for(spec or supplied_predictor(own_predictor(choice)), symbols, given)
    breaks = symbols.breaks
    decoded = bytearray()  # Grows with the blocks that prove real, not by what they claim.
    for block in blocks:
        inside = _breaks_within(breaks, block.head.offset, block.head.length)
        try:
            with paging.coding(block.head.length):
                decoded += decode_block(model, block, breaks=inside, on_progress=on_progress)
        except DamagedError as error:
            if spec:
                raise
            raise DamagedError(f"{error}, or the predictor differs from the encoder's") from None
    return Symbols(np.frombuffer(decoded, symbols.codes.dtype), alphabet, forms, lengths)


def model_for(spec: ModelSpec, symbols: Symbols, given: Given = NOTHING_GIVEN) -> Any:
    """A fresh model from the resolved `spec`."""
    if isinstance(spec, PythonSpec):  # It is told the values, where others see only their ranks.
        spec = replace(spec, alphabet=symbols.alphabet)
    side = side_for(given, symbols.breaks)
    return spec._build(Shape(max(len(symbols.alphabet), 1), values=symbols.alphabet, side=side))


def _breaks_within(breaks: np.ndarray, start: int, length: int) -> list[int]:
    first, last = breaks.searchsorted([start, start + length])
    return (breaks[first:last] - start).tolist()
