from libc.stdint cimport uint32_t, uint64_t

cdef class Coder:
    cdef readonly bint decoding
    cdef readonly bint failed
    cdef readonly uint64_t steps
    cdef bint measuring
    cdef double probability
    cdef uint32_t quantile(self) noexcept nogil
    cdef void narrow(self, uint32_t low, uint32_t width) noexcept nogil
    cdef uint32_t code_bit(self, uint32_t zero_width, uint32_t bit) noexcept nogil
    cdef uint32_t code_uniform(self, uint32_t count, uint32_t value) noexcept nogil
    cdef double take_bits(self) noexcept nogil
