# Small pieces of arithmetic that the tree kernels share. Each is part of the file format.
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy

cdef inline uint32_t top_bit(uint32_t alphabet_size) noexcept nogil:
    """The highest bit that is set in any symbol, or 0."""
    cdef uint32_t bits = alphabet_size - 1
    bits |= bits >> 1
    bits |= bits >> 2
    bits |= bits >> 4
    bits |= bits >> 8
    bits |= bits >> 16
    return bits - (bits >> 1)

cdef inline double two_to(int32_t exponent) noexcept nogil:
    """An exact power of two, from 2**-1022 to 2**1023."""
    cdef uint64_t bits = <uint64_t>(1023 + exponent) << 52
    cdef double power
    memcpy(&power, &bits, 8)
    return power

cdef inline double chain_size(uint32_t span) noexcept nogil:
    """2**span: in CTW's prior, one tree in so many passes through a chain of `span` contexts."""
    return two_to(min(span, <uint32_t>500))

cdef inline double odds_above(double odds, uint32_t span) noexcept nogil:
    """CTW's odds for the context just above a chain of `span` contexts with the same counts."""
    return chain_size(span) * odds / ((chain_size(span) - 1.0) * odds + 1.0)

cdef inline double bounded(double odds, int32_t bits) noexcept nogil:
    """Keeps odds clear of infinity and of denormals."""
    return min(max(odds, two_to(-bits)), two_to(bits))
