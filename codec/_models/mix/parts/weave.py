"""Weaving: up to four neighbouring stretches of a run are coded at once, as strands in turn.

A decoder cannot fetch a step's slots before it has decoded the step before, and the fetch takes
longer than a step. With several strands, one works while the others wait. They share all that is
learned, so each disturbs the others' idea of "lately", which costs up to 2% in size.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.block_model import Block
from cython.cimports.codec._models.mix.parts.layout import MOST_STRANDS, POSITION, Context, Strand
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.libc.stdint import int32_t

from codec._util.errors import DamagedError

if not cython.compiled:
    from codec._models.mix.parts.engine import CodingEngine, code_step, consult, prepare_byte


@cython.cclass
class WeavingEngine(CodingEngine):
    contexts: Context[4]
    cursors: cython.Py_ssize_t[4]
    ends: cython.Py_ssize_t[4]
    turn: cython.size_t
    strand_count: cython.size_t  # 0 unless weaving.

    def code_woven(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t,
        stretch: cython.Py_ssize_t,
    ) -> None:  # fmt: skip
        """Codes the stretches of block[start:stop] side by side, and goes on from the last."""
        if not (
            start >= 0 and stretch < stop - start <= MOST_STRANDS * stretch and stop <= block.count
        ):
            raise ValueError("the strands lie outside the block")
        if block.breaks or block.surprisal != cython.NULL or self.alphabet_size != 256:
            raise DamagedError("damaged block: only one sequence of bytes can be woven")
        count: cython.Py_ssize_t = (stop - start + stretch - 1) // stretch
        strands: cython.pointer[Strand] = self.bench.strands + 1
        side: cython.Py_ssize_t
        for side in range(count):
            self.cursors[side] = start + side * stretch
            self.ends[side] = min(self.cursors[side] + stretch, stop)
            self.contexts[side] = self.progress.context
            self.contexts[side].position += side * stretch
            self.contexts[side].features[POSITION] += side * stretch
            strands[side].context = self.contexts + side
            strands[side].unconsulted = False
            prepare_byte(self.bench, strands + side)
        self.turn, self.strand_count = 0, count
        self.code_range(coder, block, start, stop)
        self.strand_count = 0
        consult(self.bench, strands + count - 1, self.bench.recipe.form)
        self.progress.context = self.contexts[count - 1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        """While weaving, a span says only how many bytes to finish."""
        if not self.strand_count:
            Predictor.code_span(self, coder, block, start, stop)
            return
        turn: cython.size_t = self.turn
        while start < stop:
            strand: cython.pointer[Strand] = self.bench.strands + 1 + turn
            cursor: cython.Py_ssize_t = self.cursors[turn]
            if cursor != self.ends[turn]:
                byte: int32_t = code_step(self, coder, strand, block.narrow[cursor])
                if byte >= 0:
                    block.narrow[cursor] = byte
                    self.cursors[turn] = cursor + 1
                    start += 1
                if strand.guess.trusted:  # A shortcut waits for nothing.
                    continue
            turn = turn + 1 if turn + 1 < self.strand_count else 0
        self.turn = turn
