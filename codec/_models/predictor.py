# cython: language_level=3
"""The one interface behind compression, entropy estimates and prediction.

The probability contract:

- `code` spends one or more coding steps on a symbol. The widths of a step are integers >= 1 that
  sum to at most 2**24, so every symbol can be coded, and its probability is their product.
- Widths depend only on the spec and on earlier symbols, breaks and plans. They are bit-identical
  on every machine: no libm call, fused multiply-add, reassociation or denormal touches them.
- When decoding, `code` returns a symbol of the alphabet whatever the words are.
- Queries (`start`, `advance`, `probability`, `score`, `distribution`) write nothing but the
  caller's context, so any number of threads may run them while none is coding. A context is
  `context_size` bytes without pointers: copying the bytes copies it.
- Queries agree with each other to float rounding, and with `code` but for its 24 bits and what it
  learns between a symbol's steps. They are positive for every symbol and sum to at most 1; the
  rest belongs to no symbol.
"""

from __future__ import annotations

from array import array
from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.libc.stdint import uint8_t, uint32_t


@cython.cclass
class Predictor(BlockModel):
    """A model of the next symbol. All that it learns lives in `regions`."""

    def __cinit__(self) -> None:
        self.regions = []

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        """Predicts, codes and learns one symbol, and returns it. Decoding ignores `symbol`."""
        return symbol

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        """Writes the context that begins a sequence."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        """Appends `symbol` to `context`."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        """The probability that `symbol` follows `context`."""
        return 1.0 / self.alphabet_size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def score(
        self,
        context: cython.p_void,
        codes: cython.pointer[uint8_t],
        count: uint32_t,
        out: cython.p_double,
    ) -> cython.void:
        """`probability` and then `advance` for each code. Override it to share their work."""
        index: uint32_t
        for index in range(count):
            out[index] = self.probability(context, codes[index])
            self.advance(context, codes[index])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def distribution(
        self, context: cython.p_void, out: cython.p_double, floor: cython.double
    ) -> cython.void:
        """Writes `alphabet_size` probabilities. To save time, those below `floor` may be 0."""
        symbol: uint32_t
        for symbol in range(self.alphabet_size):
            out[symbol] = self.probability(context, symbol)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        index: cython.Py_ssize_t
        for index in range(start, stop):
            if block.wide == cython.NULL:
                block.narrow[index] = self.code(coder, block.narrow[index])
            else:
                block.wide[index] = self.code(coder, block.wide[index])
            if block.surprisal != cython.NULL:
                block.surprisal[index] = coder.take_bits()

    def predict(self, history: Any) -> array:
        """The distribution after the symbols `history`, taken as the start of a sequence."""
        context = bytearray(self.context_size + 1)
        address: cython.p_uchar = context
        self.start(address)
        for symbol in history:
            if not 0 <= symbol < self.alphabet_size:
                raise ValueError(f"symbol {symbol} is outside the alphabet")
            self.advance(address, symbol)
        probabilities = array("d", bytes(8 * self.alphabet_size))
        out: cython.double[::1] = probabilities
        self.distribution(address, cython.address(out[0]), 0.0)
        return probabilities

    def copy_from(self, origin: Predictor) -> None:
        """Takes on the whole state of `origin`, which was built from the same spec.

        The first call copies it. Later calls, with the same unchanged `origin`, only undo what
        this copy has learned since. Override it if some state lives outside `regions`.
        """
        if type(origin) is not type(self) or len(origin.regions) != len(self.regions):
            raise ValueError("only a predictor of the same spec can be copied")
        for mine, theirs in zip(self.regions, origin.regions, strict=True):
            mine.copy_from(theirs)
        self.full = origin.full
        self.is_copy = True

    def dump(self) -> bytes:
        """The whole state, compact and the same on every machine."""
        raise NotImplementedError

    def restore(self, state: Any) -> None:
        """Loads a `dump` into a fresh predictor. Trusts nothing: raises DamagedError."""
        raise NotImplementedError
