from libc.stdint cimport uint8_t, uint64_t

cimport cython

@cython.final
cdef class VarintStream:
    cdef object data
    cdef uint8_t* cursor
    cdef uint8_t* end
    cdef int put(self, uint64_t value) except -1
    cdef uint64_t take(self, uint64_t low, uint64_t high) except? 0xFFFFFFFFFFFFFFFF
