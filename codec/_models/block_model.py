# cython: language_level=3
"""The core that every model has: blocks of symbols to words and back.

Symbols travel as buffers: one byte each if the alphabet has at most 256, else native uint32.
This layer checks them, so kernels may trust them. One model serves one thread.
"""

from collections.abc import Callable, Iterable
from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.stdint import uint8_t, uint32_t

from codec._coding.range_coder import Decoder, Encoder
from codec._util.errors import DamagedError

MAX_ALPHABET = 1 << 24


@cython.cclass
class Block:
    """A private buffer of symbols on its way through a model, with the caller's options."""

    def __init__(
        self, buffer: bytearray, itemsize: int, breaks: Any, surprisal: Any, on_progress: Any
    ) -> None:
        self.buffer = buffer
        self.count = len(buffer) // itemsize
        start: cython.p_uchar = buffer
        if itemsize == 1:
            self.narrow = cython.cast(cython.pointer[uint8_t], start)
        else:
            self.wide = cython.cast(cython.pointer[uint32_t], start)
        self.breaks = sorted(set(breaks), reverse=True)  # The next one is last.
        if self.breaks and (self.breaks[len(self.breaks) - 1] < 0 or self.breaks[0] >= self.count):
            raise ValueError("a break lies outside the block")
        if surprisal is not None and self.count:
            self.surprisal_view = surprisal
            if len(self.surprisal_view) != self.count:
                raise ValueError("surprisal must have one entry for each symbol")
            self.surprisal = cython.address(self.surprisal_view[0])
        self.bits = surprisal  # The same buffer, for models written in Python.
        self.on_progress = on_progress

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def get(self, index: cython.Py_ssize_t) -> uint32_t:
        return self.narrow[index] if self.wide == cython.NULL else self.wide[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, index: cython.Py_ssize_t, symbol: uint32_t) -> cython.void:
        if self.wide == cython.NULL:
            self.narrow[index] = symbol
        else:
            self.wide[index] = symbol


@cython.cclass
class BlockModel:
    """Base of every model. Each block seals the coder and keeps what the model has learned.

    The keyword arguments of `encode`, `learn` and `decode`:

    - `breaks`: indices of symbols that start a separate sequence.
    - `surprisal`: a float64 buffer that receives each symbol's -log2 p.
    - `on_progress`: called with the number of symbols just done, many times a second; it may raise.

    After any exception the model is out of step with its data and must be dropped.
    `full` turns true at the memory cap.
    """

    def __init__(self, alphabet_size: int) -> None:
        if not 1 <= alphabet_size <= MAX_ALPHABET:
            raise ValueError(f"an alphabet has 1 to {MAX_ALPHABET} symbols, not {alphabet_size}")
        self.alphabet_size = alphabet_size
        self.span_limit = 1 << 15

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        """Codes and learns block[start:stop]; `span_limit` symbols must take well under 1 s."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        """Forgets the context and keeps what was learned."""

    @property
    def itemsize(self) -> int:
        """Bytes a symbol in this model's buffers."""
        return 4 if self.alphabet_size > 256 else 1

    @property
    def chosen(self) -> str | None:
        """The spec that a model which picks among others has settled on."""
        return None

    @property
    def plans_once(self) -> bool:
        """Whether the first plan comes from a study of its block, and holds for all later ones."""
        return False

    @property
    def remembers(self) -> bool:
        """Whether one block tells it anything of the next."""
        return True

    def forget_context(self) -> None:
        """Starts a separate sequence."""
        self.forget()

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        """The encoder's choices for the next block, which the frame stores beside its words.

        The empty plan is always valid, and looks at no data. Unless `in_order`, the plan may take
        the symbols in any order, and so allows no breaks or surprisal.
        """
        return b""

    def encode(
        self,
        symbols: Any,
        plan: bytes = b"",
        *,
        breaks: Iterable[int] = (),
        surprisal: Any = None,
        on_progress: Callable[[int], object] | None = None,
        lean: bool = False,
    ) -> bytes:
        """Learns `symbols` and returns the coder's words, which end in zeros if `lean`."""
        encoder = Encoder()
        self.code_block(encoder, self._checked_block(symbols, breaks, surprisal, on_progress), plan)
        return encoder.seal(lean)

    def learn(
        self,
        symbols: Any,
        plan: bytes = b"",
        *,
        breaks: Iterable[int] = (),
        surprisal: Any = None,
        on_progress: Callable[[int], object] | None = None,
    ) -> int:
        """Changes the model exactly as `encode` does; returns the number of coding steps."""
        meter = Coder()
        self.code_block(meter, self._checked_block(symbols, breaks, surprisal, on_progress), plan)
        return meter.steps

    def decode(
        self,
        payload: Any,
        count: int,
        plan: bytes = b"",
        *,
        breaks: Iterable[int] = (),
        on_progress: Callable[[int], object] | None = None,
    ) -> bytearray:
        """The `count` symbols that `encode` was given. Most damage shows only in a checksum."""
        block = Block(bytearray(count * self.itemsize), self.itemsize, breaks, None, on_progress)
        self.code_block(Decoder(bytes(payload)), block, plan)
        return block.buffer

    def code_block(self, coder: Coder, block: Block, plan: bytes) -> None:
        """Codes a whole block. A model that makes plans overrides this."""
        self.refuse_plan(plan)
        self.code_range(coder, block, 0, block.count)

    def refuse_plan(self, plan: bytes) -> None:
        """For a model that makes no plans."""
        if plan:
            raise DamagedError("damaged block: it has a plan, and this model takes none")

    def code_range(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> None:
        """Codes block[start:stop] without the GIL, in spans, so that signals get through."""
        if not 0 <= start <= stop <= block.count:
            raise ValueError("the range lies outside the block")
        end: cython.Py_ssize_t
        unreported: cython.Py_ssize_t = 0
        breaks: list = block.breaks
        coder.measuring = block.surprisal != cython.NULL
        while start < stop:
            if breaks and breaks[len(breaks) - 1] == start:
                breaks.pop()
                self.forget()
            end = min(stop, start + self.span_limit)
            if breaks:
                end = max(start + 1, min(end, breaks[len(breaks) - 1]))
            with cython.nogil:
                self.code_span(coder, block, start, end)
            if coder.failed and coder.decoding:
                raise DamagedError("damaged block: no encoder writes these words")
            PyErr_CheckSignals()
            unreported += end - start
            start = end
            if block.on_progress is not None and (unreported >= self.span_limit or start == stop):
                block.on_progress(unreported)
                unreported = 0

    def _checked_block(self, symbols: Any, breaks: Any, surprisal: Any, on_progress: Any) -> Block:
        view = memoryview(symbols)
        if view.itemsize not in (1, self.itemsize) or view.nbytes % self.itemsize:
            raise TypeError(f"this model takes symbols of {self.itemsize} bytes each")
        block: Block = Block(bytearray(view), self.itemsize, breaks, surprisal, on_progress)
        size: uint32_t = self.alphabet_size
        index: cython.Py_ssize_t
        if block.wide != cython.NULL or size < 256:
            for index in range(block.count):
                symbol: uint32_t = block.get(index)
                if symbol >= size:
                    raise ValueError(f"symbol {symbol} is outside the alphabet of {size}")
        return block
