from libc.stdint cimport uint8_t, uint32_t

cdef class Region:
    cdef uint8_t* data
    cdef readonly size_t size
    cdef readonly size_t used
    cdef void* allocation
    cdef size_t allocated
    cdef bint journalled
    cdef uint32_t* journal
    cdef size_t journal_length
    cdef void touch(self, void* address) noexcept nogil
