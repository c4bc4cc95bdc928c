from libc.stdint cimport uint8_t, uint32_t

from codec._kernels.region cimport Region
from codec._models.bitwise_model cimport Term

cdef class AdditiveExpert:
    cdef Region table
    cdef uint32_t columns
    cdef Term* terms
    cdef uint8_t recent[32]
    cdef double one
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol) noexcept nogil
    cdef double predict(self, uint32_t prefix) noexcept nogil
    cdef void learn(self, uint32_t bit) noexcept nogil
