from libc.stdint cimport int32_t, uint32_t

from codec._coding.precision cimport TOTAL

cdef inline uint32_t zero_width(double probability) noexcept nogil:
    """The coder's width for a 0 bit of this probability. Both bits keep a width of at least 1."""
    return min(max(<int32_t>(probability * <double>TOTAL + 0.5), 1), <int32_t>TOTAL - 1)
