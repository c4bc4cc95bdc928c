from libc.stdint cimport uint8_t, uint32_t

from codec._coding.range_coder cimport Coder

cdef class Block:
    cdef readonly bytearray buffer
    cdef readonly Py_ssize_t count
    cdef uint8_t* narrow
    cdef uint32_t* wide
    cdef double* surprisal
    cdef double[::1] surprisal_view
    cdef readonly object bits
    cdef readonly list breaks
    cdef readonly object on_progress
    cdef uint32_t get(self, Py_ssize_t index) noexcept nogil
    cdef void put(self, Py_ssize_t index, uint32_t symbol) noexcept nogil

cdef class BlockModel:
    cdef readonly uint32_t alphabet_size
    cdef readonly bint full
    cdef Py_ssize_t span_limit
    cdef void code_span(self, Coder coder, Block block, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void forget(self) noexcept nogil
