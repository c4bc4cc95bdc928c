"""Symbols to one frame of one segment, with no stored block, and back."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from codec._format.blocks import decode_block, encode_block
from codec._format.header import BLOCK_LENGTH, Header
from codec._format.reader import read_symbol_frame
from codec._format.records import BlockRecord
from codec._format.writer import write_frame
from codec._kernels.huge_pages import HugePagePolicy
from codec._models.conditional.spec import Conditional
from codec._models.contract import Previewing, Shape
from codec._models.mix.spec import Mix
from codec._models.python.spec import ModelChoice, PythonSpec, choose_spec, own_predictor
from codec._models.registry import BYTES_ONLY
from codec._models.spec import ModelSpec
from codec._models.ultra.spec import Ultra
from codec._stream.buffers import byte_view
from codec._stream.choices.limits import Limits
from codec._stream.coding.model_source import supplied_predictor
from codec._stream.symbol_frames.description import describe, read_description
from codec._stream.symbol_frames.side import NOTHING_GIVEN, Given, check_given, digest_of, side_for
from codec._symbols.numbering import code_dtype
from codec._symbols.side_sequences import check_aligned, named_symbols
from codec._symbols.symbols import Declared, Symbols, to_symbols
from codec._symbols.written import as_bytes, is_text, looks_written
from codec._util.errors import DamagedError, LimitError
from codec._util.options import option
from codec._util.progress import ProgressCallback

_BOTH_WAYS = 1 << 14  # Up to so many symbols, text is coded both by number and as bytes.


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
    forms = [numbered]
    if alphabet is None and not side and isinstance(chosen, Mix | Ultra) and is_text(numbered):
        # As bytes, text meets the model's features of words. Few symbols learn sooner by number.
        if len(numbered) <= _BOTH_WAYS:
            forms.append(as_bytes(numbered)[0])
        elif looks_written(numbered):
            forms = [as_bytes(numbered)[0]]
    frames = (write_symbols(form, it, given=side).frame for form in forms for it in choices)
    return min(frames, key=len)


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
    on_block: Callable[[Header, BlockRecord, np.ndarray], object] | None = None,
) -> Written:
    """`generous` gives the model all that it can use.

    `surprisal` receives each symbol's bits. Or `on_block` is told of each block, with its own.
    """
    description = describe(symbols)  # First, since it may refuse a value.
    spec = choice._resolve(max(len(symbols.alphabet), 1), len(symbols), generous=generous)
    model = model_for(spec, symbols, given)
    breaks = symbols.breaks
    header, blocks = Header(spec._pack(), description=description, side=digest_of(given)), []
    if isinstance(model, Previewing):
        model.preview(symbols.codes)
    for start in range(0, len(symbols), BLOCK_LENGTH):
        part = slice(start, start + BLOCK_LENGTH)
        codes, inside = symbols.codes[part], _breaks_within(breaks, start, BLOCK_LENGTH)
        bits = np.zeros(len(codes)) if on_block else None if surprisal is None else surprisal[part]
        options = {"breaks": inside, "surprisal": bits, "on_progress": on_progress}
        blocks.append(encode_block(model, codes, start, **options))
        if on_block is not None and bits is not None:
            on_block(header, blocks[-1], bits)
    return Written(
        write_frame(header, blocks),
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
    decoder = SymbolDecoder(
        header, length, blocks[0].head.length if blocks else 0, choice, limits, given
    )
    decoded = bytearray()  # Grows with the blocks that prove real, not by what they claim.
    for block in blocks:
        decoded += decoder.decode(block, on_progress)
    return replace(decoder.shape, codes=np.frombuffer(decoded, decoder.shape.codes.dtype))


class SymbolDecoder:
    """For the blocks of a frame of `length` symbols, in order. `shape` has all but their codes."""

    def __init__(
        self,
        header: Header,
        length: int,
        first: int,
        choice: Any,
        limits: Limits,
        given: Given = NOTHING_GIVEN,
    ) -> None:
        """Its `first` block has so many. Until that has decoded, the others are only claimed."""
        check_given(header.side, given, length)
        self._spec = spec = header.spec()
        if spec is not None:
            limits.check_memory(spec.memory or 0)
        alphabet, forms, lengths = read_description(header.description or b"", length, limits)
        self.shape = Symbols(np.zeros(0, code_dtype(len(alphabet))), alphabet, forms, lengths)
        self._breaks, self._paging = self.shape.breaks, HugePagePolicy()
        with self._paging.coding(min(length, first)):
            spec = spec or supplied_predictor(own_predictor(choice))
            self._model = model_for(spec, self.shape, given)

    def decode(self, block: BlockRecord, on_progress: ProgressCallback | None) -> bytearray:
        inside = _breaks_within(self._breaks, block.head.offset, block.head.length)
        try:
            with self._paging.coding(block.head.length):
                return decode_block(self._model, block, breaks=inside, on_progress=on_progress)
        except DamagedError as error:
            if self._spec:
                raise
            raise DamagedError(f"{error}, or the predictor differs from the encoder's") from None


def model_for(spec: ModelSpec, symbols: Symbols, given: Given = NOTHING_GIVEN) -> Any:
    """A fresh model from the resolved `spec`."""
    if isinstance(spec, PythonSpec):  # It is told the values, where others see only their ranks.
        spec = replace(spec, alphabet=symbols.alphabet)
    side = side_for(given, symbols.breaks)
    return spec._build(Shape(max(len(symbols.alphabet), 1), values=symbols.alphabet, side=side))


def _breaks_within(breaks: np.ndarray, start: int, length: int) -> list[int]:
    first, last = breaks.searchsorted([start, start + length])
    return (breaks[first:last] - start).tolist()
