"""A model of a deflater's search, by hash chains and lazy matching. For zlib it is exact."""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memcmp

# docs/format/deflate.md explains them, in this order.
Parameters = cython.struct(
    style=cython.int,
    hash_bits=cython.int,
    reach=cython.int,
    shortest=cython.int,
    too_far=cython.int,
    chain=cython.int,
    good=cython.int,
    nice=cython.int,
    lazy=cython.int,
    longest_inserted=cython.int,
)
ZLIB = cython.declare(cython.int, 0)  # The styles: whose hash it has, and whose rule for deferring.
ZLIB_NG = cython.declare(cython.int, 1)
LIBDEFLATE = cython.declare(cython.int, 2)
MOST_STEPS = cython.declare(cython.int, 4096)  # Along a chain.


@cython.final
@cython.cclass
class Matcher:
    """Over `size` bytes of `text`. Position 0 ends every chain, so nothing matches there."""

    parameters: Parameters
    text: cython.p_const_uchar
    size: cython.int
    inserted: cython.int  # Earlier positions are in the chains, or were passed over.
    steps: cython.Py_ssize_t  # A measure of the work so far.
    heads: int32_t[1 << 16]
    earlier: int32_t[1 << 16]  # By position. Twice the window, so no link in it is overwritten.
    triples: int32_t[1 << 15]  # Only in the style of libdeflate: the heads for three bytes.
    earlier_triple: int32_t[2]  # For the last two positions.

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def hash_at(self, position: cython.int) -> uint32_t:
        at: cython.p_const_uchar = self.text + position
        bits: cython.int = self.parameters.hash_bits
        if self.parameters.style == ZLIB:
            shift: cython.int = (bits + 2) // 3
            return (at[0] << 2 * shift ^ at[1] << shift ^ at[2]) & (1 << bits) - 1
        word: uint32_t = at[0] | at[1] << 8 | at[2] << 16 | cython.cast(uint32_t, at[3]) << 24
        word *= cython.cast(
            uint32_t, 0x9E3779B1 if self.parameters.style == ZLIB_NG else 0x1E35A7BD
        )
        return word >> 32 - bits

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def insert_before(self, stop: cython.int) -> cython.void:
        position: cython.int
        for position in range(
            self.inserted, min(stop, self.size - 2 - (self.parameters.style != ZLIB))
        ):
            head: cython.pointer[int32_t] = self.heads + self.hash_at(position)
            self.earlier[position & 0xFFFF] = head[0]
            head[0] = position
            if self.parameters.style == LIBDEFLATE:
                at: cython.p_const_uchar = self.text + position
                triple: uint32_t = at[0] | at[1] << 8 | at[2] << 16
                triple *= cython.cast(uint32_t, 0x1E35A7BD)
                self.earlier_triple[position & 1] = self.triples[triple >> 17]
                self.triples[triple >> 17] = position
        self.inserted = max(self.inserted, stop)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def chain_of(self, position: cython.int) -> cython.int:
        """The latest earlier position with the same hash."""
        if position + 3 + (self.parameters.style != ZLIB) > self.size:
            return 0
        self.insert_before(position + 1)
        return self.earlier[position & 0xFFFF]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def passed(self, position: cython.int, length: cython.int) -> cython.void:
        """Notes a match. Quick deflaters leave the inside of a long one out of their chains."""
        if length > self.parameters.longest_inserted:
            self.insert_before(position + 1)
            self.inserted = position + length

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def common_length(self, position: cython.int, candidate: cython.int) -> cython.int:
        most: cython.int = min(self.size - position, 258)
        here: cython.p_const_uchar = self.text + position
        there: cython.p_const_uchar = self.text + candidate
        length: cython.int = 0
        while length + 8 <= most and memcmp(here + length, there + length, 8) == 0:
            length += 8
        while length < most and here[length] == there[length]:
            length += 1
        return length

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def search(self, position: cython.int, best: cython.int, allowed: cython.int) -> uint32_t:
        """The token of the best match that is longer than `best` >= 2, in `allowed` steps; or 0."""
        candidate: cython.int = self.chain_of(position)
        most: cython.int = min(self.size - position, 258)
        if not candidate or position - candidate > self.parameters.reach or best >= most:
            allowed = 0
        nice: cython.int = min(self.parameters.nice, most)
        oldest: cython.int = max(position - self.parameters.reach, 0)
        text: cython.p_const_uchar = self.text
        distance: cython.int = 0
        steps: cython.int = 0
        while steps < allowed:
            steps += 1
            if memcmp(text + candidate + best - 1, text + position + best - 1, 2) == 0:
                length: cython.int = self.common_length(position, candidate)
                if length > best:
                    best, distance = length, position - candidate
                    if best >= nice:
                        break
            candidate = self.earlier[candidate & 0xFFFF]
            if candidate <= oldest:
                break
        self.steps += steps
        if best == 2 and most > 3 and self.parameters.style == LIBDEFLATE:
            candidate = self.earlier_triple[position & 1]
            if candidate > oldest and self.common_length(position, candidate) >= 3:
                best, distance = 3, position - candidate
        if (
            not distance
            or best < self.parameters.shortest
            or (best == 3 and distance > self.parameters.too_far)
        ):
            return 0
        return best << 16 | distance

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def look_ahead(self, position: cython.int, found: uint32_t) -> uint32_t:
        """The match at the next position, if the one `found` at this should give way to it."""
        length: cython.int = found >> 16
        chain: cython.int = self.parameters.chain
        if not found or length >= self.parameters.lazy:
            return 0
        if self.parameters.style != LIBDEFLATE:
            return self.search(
                position + 1, length, chain >> (2 if length >= self.parameters.good else 0)
            )
        ahead: uint32_t = self.search(position + 1, length - 1, chain >> 1)
        longer: cython.int = cython.cast(cython.int, ahead >> 16) - length
        nearer: cython.int = bit_length(found & 0xFFFF) - bit_length(ahead & 0xFFFF)
        return ahead if ahead and 4 * longer + nearer > 2 else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def walk(
        self, position: cython.int, length: cython.int, rank: cython.int, distance: cython.int
    ) -> cython.int:
        """Counts from 1 through the chain's matches of at least `length`.

        Returns the distance of the one of that `rank`, or the rank of the one at that `distance`,
        whichever is not 0. Returns 0 if there is none.
        """
        candidate: cython.int = self.chain_of(position)
        oldest: cython.int = max(position - (distance or 1 << 15), 1)
        found: cython.int = 0
        steps: cython.int = 0
        if length > min(self.size - position, 258):
            return 0
        while candidate >= oldest and steps < MOST_STEPS:
            steps += 1
            self.steps += 1
            if self.text[candidate + length - 1] == self.text[position + length - 1] and (
                self.common_length(position, candidate) >= length
            ):
                found += 1
                if found == rank:
                    return position - candidate
                if position - candidate == distance:
                    return found
            candidate = self.earlier[candidate & 0xFFFF]
        return 0
