# cython: language_level=3
"""Draws known symbols from a frozen predictor, under temperature, top-k and top-p.

The temperature is at least 0, top-k at least 1, and top-p in (0, 1]. Draws are exact. A small trie
is ranked whole; in a large one a symbol is drawn code by code, with rejection sampling.
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.codec._language.sampling.trie import TrieSearch
from cython.cimports.libc.math import pow
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

# Most draws land on codes above this, which a predictor finds much faster than all of them.
LIKELY = cython.declare(cython.double, 0.01)
# Up to this many nodes, ranking all symbols is quicker than finding top-p's cut by bounds.
SMALL_TRIE = cython.declare(cython.size_t, 1 << 10)
# Steps of a search, after which `take` returns so that its text can be shown.
WORK_BETWEEN_RETURNS = cython.declare(cython.size_t, 1 << 14)


@cython.final
@cython.cclass
class Sampler(TrieSearch):
    """A search that extends its own context. `take` works once `configure` has been called."""

    top_k: cython.size_t
    top_p: cython.double
    exponent: cython.double  # One over the temperature.
    searched: cython.double  # The floor down to which `found` is complete.
    random_state = cython.declare(uint64_t, visibility="readonly")
    # Only for single bytes that must form UTF-8:
    utf8: cython.bint
    room: uint64_t  # Bytes still to draw.
    missing: cython.int  # Bytes that the open character lacks.
    lead: uint8_t  # The last byte, if it opened a character.

    def configure(self, temperature: float, top_k: int, top_p: float, seed: int) -> None:
        self.exponent = 1 / temperature if temperature else 1
        self.top_k = 1 if temperature == 0 else min(top_k, self.symbol_count)
        self.top_p = top_p
        self.random_state = seed

    def keep_to_utf8(self, before: bytes, room: int) -> None:
        """Lets the `room` bytes that follow `before` be whole characters only."""
        for byte in before:
            self.follow_utf8(byte)
        self.utf8 = True
        self.room = room

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def follow_utf8(self, byte: uint8_t) -> cython.void:
        self.lead = byte if byte >= 0xC0 else 0
        if byte >> 6 == 2:
            self.missing = max(0, self.missing - 1)
        else:
            self.missing = (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fits_utf8(self, byte: uint8_t) -> cython.bint:
        if self.missing == 0:
            size: uint64_t = 1 + (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0)
            return byte == 0xFE or (byte >> 6 != 2 and size <= self.room)  # FE begins END.
        # The narrower ranges shut out overlong forms, surrogates and numbers past Unicode.
        low: uint8_t = 0xA0 if self.lead == 0xE0 else 0x90 if self.lead == 0xF0 else 0x80
        high: uint8_t = 0x9F if self.lead == 0xED else 0x8F if self.lead == 0xF4 else 0xBF
        return low <= byte <= high

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict_children(
        self, node: uint32_t, context: cython.p_void, floor: cython.double
    ) -> cython.void:
        """Marks each code that may not come next by a negative weight."""
        TrieSearch.predict_children(self, node, context, floor)
        code: cython.int
        if self.utf8 and node == 0:
            for code in range(256):
                if not self.fits_utf8(code):
                    self.weights[code] = -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def uniform(self) -> cython.double:
        """A number in [0, 1), by SplitMix64."""
        self.random_state += cython.cast(uint64_t, 0x9E3779B97F4A7C15)
        bits: uint64_t = self.random_state
        bits = (bits ^ bits >> 30) * cython.cast(uint64_t, 0xBF58476D1CE4E5B9)
        bits = (bits ^ bits >> 27) * cython.cast(uint64_t, 0x94D049BB133111EB)
        return ((bits ^ bits >> 31) >> 11) / 9007199254740992.0  # 2**53.

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_child(self, node: uint32_t, context: cython.p_void) -> uint32_t:
        """Draws the code after `context`; 0 if that leaves the trie."""
        nodes = self.trie.nodes
        point: cython.double = self.uniform()
        unlikely: cython.int
        for unlikely in range(2):
            self.predict_children(node, context, 0.0 if unlikely else LIKELY)
            child: uint32_t = nodes[node].child
            while child:
                weight: cython.double = self.weights[nodes[child].code]
                if weight > 0 and (weight < LIKELY) == unlikely:
                    point -= weight
                    if point < 0:
                        return child
                child = nodes[child].sibling
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_flattened(self, node: uint32_t, context: cython.p_void) -> uint32_t:
        """`draw_child` for an exponent e below 1.

        A child with a share s of the leaves is taken with the probability weight^e * s^(1 - e).
        These add up to at most 1 (Hölder), and along a spelling they multiply to a constant times
        p^e.
        """
        nodes = self.trie.nodes
        point: cython.double = self.uniform()
        self.predict_children(node, context, 0.0)
        child: uint32_t = nodes[node].child
        while child:
            weight: cython.double = self.weights[nodes[child].code]
            if weight > 0:
                share: cython.double = nodes[child].leaves
                share /= nodes[node].leaves
                point -= share * pow(weight / share, self.exponent)
                if point < 0:
                    return child
            child = nodes[child].sibling
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def draw_leaf(self, highest: cython.double) -> cython.int:
        """Draws a leaf with a probability in proportion to p^exponent, or fails with 0.

        No symbol is likelier than `highest`.
        """
        nodes = self.trie.nodes
        probability: cython.double = 1.0
        node: uint32_t = 0
        context: cython.p_void = self.context
        while True:
            self.check_signals()
            if self.exponent < 1:
                node = self.draw_flattened(node, context)
            else:
                node = self.draw_child(node, context)
            if not node:
                return 0
            probability *= self.weights[nodes[node].code]
            if not nodes[node].child:
                break
            if context != self.scratch:
                context = memcpy(self.scratch, self.context, self.stride)
            self.predictor.advance(context, nodes[node].code)
        if self.exponent > 1 and self.uniform() >= pow(probability / highest, self.exponent - 1):
            return 0
        return node

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def passes_top_p(self, node: uint32_t) -> cython.int:
        """Whether the symbols that rank above a leaf weigh less than top-p of them all.

        It ranks only as many as it takes for bounds on the weight of the rest to settle that.
        """
        found = self.found
        index: cython.size_t
        while True:
            if self.found_count:
                highest: cython.double = found[0].probability
                mass: cython.double = 0.0
                total: cython.double = 0.0
                above: cython.double = -1.0
                for index in range(self.found_count):
                    if found[index].node == node:
                        above = total
                    mass += found[index].probability
                    total += pow(found[index].probability / highest, self.exponent)
                if 0 <= above < self.top_p * total:
                    return True
                most: cython.double = total + self.weight_left(mass, highest)
                if (total if above < 0 else above) >= self.top_p * most:
                    return False
            if self.searched == 0:
                return False
            self.searched = self.searched / 16 if self.searched > 1e-12 else 0.0
            self.collect(self.searched)
            self.sort_found()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weight_left(self, mass: cython.double, highest: cython.double) -> cython.double:
        """The most that the symbols outside `found` weigh, if those in it have this `mass`."""
        count: cython.double = self.symbol_count - self.found_count
        if count == 0 or self.searched == 0:
            return 0
        left: cython.double = min(max(1 - mass, 0) + 1e-9, count * self.searched)
        # They weigh most when they are all alike or, for an exponent above 1, as large as can be.
        each: cython.double = left / count if self.exponent < 1 else self.searched
        return left / each * pow(each / highest, self.exponent)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_ranked(self) -> uint32_t:
        """Raises `found` to the power, applies top-p, and draws from what is left."""
        found = self.found
        if self.found_count < 2:
            return found[0].node if self.found_count else 0
        highest: cython.double = found[0].probability
        total: cython.double = 0.0
        index: cython.size_t
        for index in range(self.found_count):
            total += pow(found[index].probability / highest, self.exponent)
            found[index].probability = total
        last: cython.size_t = 0
        while last + 1 < self.found_count and found[last].probability < self.top_p * total:
            last += 1
        point: cython.double = self.uniform() * found[last].probability
        index = 0
        while index < last and found[index].probability <= point:
            index += 1
        return found[index].node

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def draw(self) -> cython.int:
        """The leaf of the next symbol, or 0 if none may follow."""
        cuts: cython.bint = self.top_p < 1
        small: cython.bint = self.trie.size <= SMALL_TRIE and (cuts or self.exponent < 1)
        if self.top_k == self.symbol_count > 1 and not small:
            highest: cython.double = 1.0
            if self.exponent > 1:
                self.rank(1)
                highest = self.found[0].probability if self.found_count else 1.0
            if cuts:
                self.clear_found()
                self.searched = 0.1
            # Rejection spares ranking a large vocabulary; give up before it costs more than that.
            spent: cython.size_t = self.work
            for _ in range(2 + self.trie.size // 64):
                if self.work - spent > 64 + self.trie.size:
                    break
                node: uint32_t = self.draw_leaf(highest)
                if node and (not cuts or self.passes_top_p(node)):
                    return node
                if cuts and self.found_count == self.symbol_count:
                    return self.draw_ranked()
        self.rank(self.top_k)
        return self.draw_ranked()

    def take(self, count: cython.size_t) -> list[Any]:
        """Up to `count` symbols, or to END. It returns early rather than run long, or if stuck."""
        leaves, spelling = bytearray(4 * count), bytearray(self.trie.depth + 1)
        path: cython.p_uchar = spelling
        drawn = cython.cast(cython.pointer[uint32_t], cython.cast(cython.p_char, leaves))
        nodes = self.trie.nodes
        done: cython.size_t = 0
        symbols: list = self.trie.symbols
        self.work = 0
        with cython.nogil:
            while done < count and self.work < WORK_BETWEEN_RETURNS:
                drawn[done] = self.draw()
                if not drawn[done]:
                    break
                self.append(drawn[done], path)
                if nodes[drawn[done]].symbol + 1 == self.trie.end:
                    count = 0
                if self.utf8:
                    self.follow_utf8(nodes[drawn[done]].code)
                    self.room -= 1
                done += 1
        return [symbols[nodes[drawn[index]].symbol] for index in range(done)]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def append(self, node: uint32_t, path: cython.p_uchar) -> cython.int:
        """Advances the context over the spelling of a leaf; `path` has room for the longest."""
        length: cython.size_t = 0
        while node:
            path[length] = self.trie.nodes[node].code
            node = self.trie.nodes[node].parent
            length += 1
        while length:
            length -= 1
            self.check_signals()
            self.predictor.advance(self.context, path[length])
        return 0
