"""A frame of symbols, as `codec.encode` writes it."""

from collections.abc import Sequence

import numpy as np

from codec._readers.columns import Column, array_column
from codec._readers.content import FileContent
from codec._readers.contract import ColumnReader
from codec._readers.options import Account, ReadOptions
from codec._readers.wrappers import SYMBOL_FRAME
from codec._stream.symbol_frames.frames import decode
from codec._symbols.numbering import look_up
from codec._symbols.symbols import to_symbols
from codec._util.errors import InputError


class SymbolFrameReader(ColumnReader):
    name = what = "a frame of symbols"

    def recognises(self, head: bytes, name: str) -> bool:
        return head.startswith(SYMBOL_FRAME)

    def columns(
        self,
        content: FileContent,
        wanted: Sequence[str | None],
        options: ReadOptions,
        account: Account,
    ) -> list[Column]:
        if any(wanted) or options.each_line:
            raise InputError("it is a frame of symbols; leave out the options on how to read it")
        frame = b"".join(content.chunks())
        data = decode(frame, memlimit=options.memlimit, max_size=options.max_size)
        symbols = to_symbols(data, exact=True)
        values = list(symbols.alphabet)
        if {type(value) for value in values} <= {int, float}:
            array = look_up(np.array(values), symbols.codes)
            return [array_column(array, symbols.lengths, Account())]
        gaps = look_up(
            np.array([value is None or value != value for value in values]), symbols.codes
        )
        spellings = list(map(str, values))
        return [Column(symbols.codes, gaps, symbols.lengths, Account(), values, spellings)]
