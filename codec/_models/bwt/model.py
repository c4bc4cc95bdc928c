"""`bwt` as frames see it. Each piece of a block is sorted and coded on its own."""

from typing import Any

from codec._builds.dispatch import kernel_module
from codec._models.block_model import Block, BlockModel
from codec._util.suffixes import sorted_suffixes

_SHORTEST_STRIDE = 1 << 12
_WALKS = 16  # Inverting waits for memory at every byte, so it walks this many parts at once.


def stride_for(length: int) -> int:
    """The length of a part: an odd number of cache lines, so that parts share no set."""
    return (-(-max(length // _WALKS + 1, _SHORTEST_STRIDE) // 64) | 1) * 64


class SortingModel(BlockModel):
    remembers = False

    def __init__(self, longest_piece: int) -> None:
        super().__init__(256)
        self._longest_piece = longest_piece
        self._kernel = kernel_module("codec._models.bwt.engine")

    def learn(self, symbols: Any, plan: bytes = b"", **options: Any) -> int:
        return 0

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        self.refuse_plan(plan)
        with memoryview(block.buffer) as whole:
            for start in range(0, block.count, self._longest_piece):
                with whole[start : start + self._longest_piece] as piece:
                    self._code_piece(coder, piece, block.on_progress)

    def _code_piece(self, coder: Any, piece: memoryview, on_progress: Any) -> None:
        length, stride = len(piece), stride_for(len(piece))
        column = bytearray(length)
        if coder.decoding:
            rows = [0] * -(-length // stride)
        else:
            with sorted_suffixes(piece) as suffixes:
                rows = self._kernel.last_column(piece, suffixes, stride, column)
        column_coder = self._kernel.ColumnCoder()
        rows = [column_coder.code_row(coder, length, row) for row in rows]
        column_coder.code_range(coder, Block(column, 1, (), None, on_progress), 0, length)
        if coder.decoding:
            self._kernel.invert(column, rows, stride, piece)
