"""Symbols through a model that sees only their numbers, as `codec.encode` codes them."""

from functools import partial

import numpy as np

from codec._estimation.coding.checking import Checker
from codec._estimation.coding.costs import CostRecorder
from codec._format.header import Header
from codec._format.reader import read_symbol_frame
from codec._format.records import BlockRecord
from codec._models.spec import MAX_MEMORY, ModelSpec
from codec._stream.choices.limits import Limits
from codec._stream.symbol_frames.frames import SymbolDecoder, Written, write_symbols
from codec._symbols.symbols import Symbols
from codec._util.progress import ProgressCallback


def code_numbered(
    symbols: Symbols,
    spec: ModelSpec,
    recorder: CostRecorder,
    checker: Checker | None,
    on_progress: ProgressCallback | None,
) -> Written:
    decoders: list[SymbolDecoder] = []  # It is made by the first check, in the checker's thread.
    records: list[BlockRecord] = []

    def decodes(
        header: Header, block: BlockRecord, codes: np.ndarray, told: ProgressCallback
    ) -> bool:
        if not decoders:
            limits = Limits(MAX_MEMORY << 10, len(symbols))
            decoders.append(SymbolDecoder(header, len(symbols), len(codes), spec, limits))
        return decoders[0].decode(block, told) == codes.tobytes()

    def on_block(header: Header, block: BlockRecord, bits: np.ndarray) -> None:
        codes = symbols.codes[block.head.offset :][: block.head.length]
        recorder.add(bits, codes)
        records.append(block)
        if checker is not None:
            checker.add(partial(decodes, header, block, codes))

    def holds_the_rest(_: ProgressCallback) -> bool:
        """Whether the frame has those blocks, and gives the alphabet and the breaks back."""
        shape = decoders.pop().shape
        return (
            read_symbol_frame(written.frame)[1] == records
            and np.array_equal(shape.breaks, symbols.breaks)
            and (shape.alphabet == symbols.alphabet or [*shape.alphabet] == [*symbols.alphabet])
        )

    written = write_symbols(
        symbols, spec, generous=True, on_progress=on_progress, on_block=on_block
    )
    if checker is not None:
        checker.add(holds_the_rest)
    return written
