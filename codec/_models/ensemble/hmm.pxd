from libc.stdint cimport uint32_t

from codec._kernels.region cimport Region

cdef struct Transition:
    int state
    int target
    double chance

cdef class HiddenMarkovModel:
    cdef Region storage
    cdef Transition* transitions
    cdef int first_transitions[257]
    cdef int states
    cdef double belief[64]
    cdef double masses[512][64]
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol) noexcept nogil
    cdef double predict(self, uint32_t prefix) noexcept nogil
