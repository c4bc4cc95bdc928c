from libc.stdint cimport uint8_t, uint32_t

from codec._kernels.region cimport Region

cdef struct Weights:
    double steps
    double means[14]
    double covariance[14][14]

cdef class Mixer:
    cdef int count
    cdef double inputs[14]
    cdef double one
    cdef Weights levels[24]
    cdef double predict(self, int level) noexcept nogil
    cdef void learn(self, int level, uint32_t bit) noexcept nogil

cdef struct Term:
    double weight
    double information

cdef class Additive:
    cdef Region table
    cdef uint32_t columns
    cdef Term* terms
    cdef uint8_t recent[32]
    cdef double one
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol) noexcept nogil
    cdef double predict(self, uint32_t branch) noexcept nogil
    cdef void learn(self, uint32_t bit) noexcept nogil
