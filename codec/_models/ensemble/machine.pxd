from libc.stdint cimport uint32_t

from codec._models.region cimport Region

cdef struct Move:
    int state
    int target
    double chance

cdef class Machine:
    cdef Region storage
    cdef Move* moves
    cdef int firsts[33]
    cdef int states
    cdef int symbols
    cdef int leaves
    cdef double emissions[32][32]
    cdef double belief[32]
    cdef double masses[64]
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol) noexcept nogil
    cdef double predict(self, uint32_t branch) noexcept nogil
    cdef void _forecast(self) noexcept nogil
