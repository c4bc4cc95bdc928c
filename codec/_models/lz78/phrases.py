# cython: language_level=3
"""`lz78`: parses symbols into phrases, each an earlier phrase and one more symbol.

The alphabet has up to 2**24 symbols. A phrase's number and its symbol are coded uniformly.
docs/format/lz78.md fixes the arithmetic.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.block_model import Block, BlockModel
from cython.cimports.libc.stdint import uint32_t

# Phrase 0 is empty. The extensions of a phrase form a search tree on their last symbols' bits.
Phrase = cython.struct(
    symbol=uint32_t, child=uint32_t, sibling=uint32_t[2], parent=uint32_t, length=uint32_t
)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_number(coder: Coder, count: uint32_t, value: uint32_t) -> uint32_t:
    """Codes one of `count` numbers at log2(count) bits, to within 0.006."""
    if count <= 1 << 16:
        return coder.code_uniform(count, value) if count > 1 else 0
    shift: cython.int = 1
    while count - 1 >> shift >= 1 << 16:
        shift += 1
    high: uint32_t = coder.code_uniform((count - 1 >> shift) + 1, value >> shift) << shift
    size: uint32_t = 1 << shift
    return high + code_number(coder, min(size, count - high), value & (size - 1))


@cython.final
@cython.cclass
class PhraseCoder(BlockModel):
    """A phrase never crosses a break or the end of a block. A full dictionary starts afresh."""

    pool: Region
    phrases: cython.pointer[Phrase]
    count: uint32_t
    capacity: uint32_t

    def __init__(self, alphabet_size: int, memory: Any) -> None:
        super().__init__(alphabet_size)
        self.pool = Region(memory)
        self.phrases = cython.cast(cython.pointer[Phrase], self.pool.data)
        self.capacity = memory // cython.sizeof(Phrase)
        self.count = 1
        self.span_limit = 1 << 20  # A whole block, so that only breaks cut it.

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _slot(self, phrase: uint32_t, symbol: uint32_t) -> cython.pointer[uint32_t]:
        """The link to `phrase` extended by `symbol`. It holds 0 if that is new."""
        link: cython.pointer[uint32_t] = cython.address(self.phrases[phrase].child)
        bits: uint32_t = symbol
        while link[0] and self.phrases[link[0]].symbol != symbol:
            link = cython.address(self.phrases[link[0]].sibling[bits & 1])
            bits >>= 1
        return link

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _longest(self, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t) -> uint32_t:
        phrase: uint32_t = 0
        index: cython.Py_ssize_t
        for index in range(start, stop):
            symbol: uint32_t = block.wide[index] if block.wide else block.narrow[index]
            longer: uint32_t = self._slot(phrase, symbol)[0]
            if longer == 0:
                break
            phrase = longer
        return phrase

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _write_phrase(self, phrase: uint32_t, block: Block, end: cython.Py_ssize_t) -> cython.void:
        while phrase:
            end -= 1
            block.put(end, self.phrases[phrase].symbol)
            phrase = self.phrases[phrase].parent

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add(self, parent: uint32_t, symbol: uint32_t) -> cython.void:
        if self.count == self.capacity:
            self.full, self.count, self.phrases[0].child = True, 1, 0
            return
        self._slot(parent, symbol)[0] = self.count
        phrase: cython.pointer[Phrase] = self.phrases + self.count
        phrase.symbol, phrase.parent = symbol, parent
        phrase.length = self.phrases[parent].length + 1
        phrase.child = phrase.sibling[0] = phrase.sibling[1] = 0
        self.count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_span(
        self, coder: Coder, block: Block, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> cython.void:
        index: cython.Py_ssize_t
        while start < stop:
            phrase: uint32_t = 0 if coder.decoding else self._longest(block, start, stop)
            phrase = code_number(coder, self.count, phrase)
            end: cython.Py_ssize_t = start + self.phrases[phrase].length
            if end > stop:
                coder.failed = True
                return
            if coder.decoding:
                self._write_phrase(phrase, block, end)
            if end < stop:
                symbol: uint32_t = code_number(coder, self.alphabet_size, block.get(end))
                block.put(end, symbol)
                self._add(phrase, symbol)
                end += 1
            if block.surprisal != cython.NULL:
                share: cython.double = coder.take_bits() / (end - start)
                for index in range(start, end):
                    block.surprisal[index] = share
            start = end
