"""Codes a sorted column: runs by a quick decision, and all other bytes by the mixer."""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.libc.stdint import uint32_t

if not cython.compiled:
    from codec._models.bwt.mixer import Tables, code_byte, set_first_weights
    from codec._models.bwt.runs import Runs, code_repeat, note_byte


@cython.final
@cython.cclass
class ColumnCoder(BlockModel):
    pages: Region
    runs: Runs
    last: uint32_t
    other: uint32_t  # The latest byte that differs from `last`.
    repeat_history: (
        uint32_t  # A bit for each of the last three bytes that equalled the one before it.
    )

    def __init__(self) -> None:
        super().__init__(256)
        self.span_limit = 1 << 19
        self.pages = Region(cython.sizeof(Tables))
        set_first_weights(cython.cast(cython.pointer[Tables], self.pages.data))

    def code_row(self, coder: Coder, length: uint32_t, row: uint32_t) -> int:
        """Codes a number below `length`, which is 1 to TOTAL."""
        if not row < length <= TOTAL:
            raise ValueError("the row lies outside the column")
        return coder.code_uniform(length, row)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        if coder.decoding:  # A constant in each call, so that each gets a loop of its own.
            code_bytes(self, coder, block.narrow + start, stop - start, True)
        else:
            code_bytes(self, coder, block.narrow + start, stop - start, False)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_bytes(
    state: ColumnCoder, coder: Coder, column: cython.p_uchar, count: cython.Py_ssize_t,
    decoding: cython.bint,
) -> cython.void:  # fmt: skip
    tables: cython.pointer[Tables] = cython.cast(cython.pointer[Tables], state.pages.data)
    runs: cython.pointer[Runs] = cython.address(state.runs)
    last: uint32_t = state.last
    other: uint32_t = state.other
    repeat_history: uint32_t = state.repeat_history
    index: cython.Py_ssize_t
    for index in range(count):
        byte: uint32_t = column[index]
        in_run: cython.bint = runs.repeats >= 2
        if in_run and code_repeat(runs, coder, last, byte == last, decoding):
            byte = last
        else:
            byte = code_byte(
                tables, coder, byte, last, other, 8 if in_run else repeat_history, decoding
            )
        column[index] = byte
        note_byte(runs, last, byte == last)
        repeat_history = (repeat_history << 1 | (byte == last)) & 7
        other = other if byte == last else last
        last = byte
    state.last, state.other, state.repeat_history = last, other, repeat_history
