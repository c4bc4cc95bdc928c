"""Interleaving: up to four neighbouring slices of a run are coded at once, as streams in turn.

A decoder cannot fetch a step's slots before it has decoded the step before, and the fetch takes
longer than a step. With several streams, one works while the others wait. They share all that is
learned, so each disturbs the others' recent statistics, which costs up to 2% in size.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.block_model import Block
from cython.cimports.codec._models.mix.parts.layout import MAX_STREAMS, POSITION, Context, Stream
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.libc.stdint import int32_t

from codec._util.errors import DamagedError

if not cython.compiled:
    from codec._models.mix.parts.coding.sequential import (
        SequentialEngine,
        code_step,
        look_up_matches,
        prepare_byte,
    )


@cython.cclass
class InterleavingEngine(SequentialEngine):
    contexts: Context[4]
    cursors: cython.Py_ssize_t[4]
    ends: cython.Py_ssize_t[4]
    turn: cython.size_t
    stream_count: cython.size_t  # 0 unless interleaving.

    def code_interleaved(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t,
        slice_length: cython.Py_ssize_t,
    ) -> None:  # fmt: skip
        """Codes the slices of block[start:stop] side by side, and goes on from the last."""
        if not (
            start >= 0
            and slice_length < stop - start <= MAX_STREAMS * slice_length
            and stop <= block.count
        ):
            raise ValueError("the streams lie outside the block")
        if block.breaks or self.alphabet_size != 256:
            raise DamagedError("damaged block: only one sequence of bytes can be interleaved")
        count: cython.Py_ssize_t = (stop - start + slice_length - 1) // slice_length
        streams: cython.pointer[Stream] = self.work.streams + 1
        side: cython.Py_ssize_t
        for side in range(count):
            self.cursors[side] = start + side * slice_length
            self.ends[side] = min(self.cursors[side] + slice_length, stop)
            self.contexts[side] = self.coder_state.context
            self.contexts[side].position += side * slice_length
            self.contexts[side].features[POSITION] += side * slice_length
            streams[side].context = self.contexts + side
            streams[side].lookup_pending = False
            prepare_byte(self.work, streams + side)
        self.turn, self.stream_count = 0, count
        self.code_range(coder, block, start, stop)
        self.stream_count = 0
        look_up_matches(self.work, streams + count - 1, self.work.config.variant)
        self.coder_state.context = self.contexts[count - 1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        """While interleaving, a span says only how many bytes to finish."""
        if not self.stream_count:
            Predictor.code_span(self, coder, block, start, stop)
            return
        turn: cython.size_t = self.turn
        surprisal: cython.p_double = block.surprisal
        while start < stop:
            stream: cython.pointer[Stream] = self.work.streams + 1 + turn
            cursor: cython.Py_ssize_t = self.cursors[turn]
            if cursor != self.ends[turn]:
                byte: int32_t = code_step(self, coder, stream, block.narrow[cursor])
                if surprisal != cython.NULL:  # A byte's steps alternate with other streams'.
                    surprisal[cursor] += coder.take_bits()
                if byte >= 0:
                    block.narrow[cursor] = byte
                    self.cursors[turn] = cursor + 1
                    start += 1
                if stream.prediction.is_confident:  # A bypass waits for nothing.
                    continue
            turn = turn + 1 if turn + 1 < self.stream_count else 0
        self.turn = turn
