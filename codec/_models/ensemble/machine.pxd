from libc.stdint cimport uint32_t

from codec._kernels.region cimport Region

cdef struct Move:
    int state
    int target
    double chance

cdef class Machine:
    cdef Region storage
    cdef Move* moves
    cdef int firsts[257]
    cdef int states
    cdef double belief[64]
    cdef double masses[512][64]
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol) noexcept nogil
    cdef double predict(self, uint32_t branch) noexcept nogil
