from libc.stdint cimport uint8_t, uint32_t

from codec._coding.range_coder cimport Coder
from codec._models.block_model cimport Block, BlockModel

cdef class Predictor(BlockModel):
    cdef readonly size_t context_size
    cdef readonly list regions
    cdef bint is_copy  # Then it must note what it changes, so that `copy_from` can undo it.
    cdef uint32_t code(self, Coder coder, uint32_t symbol) noexcept nogil
    cdef void code_span(self, Coder coder, Block block, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void start(self, void* context) noexcept nogil
    cdef void advance(self, void* context, uint32_t symbol) noexcept nogil
    cdef double probability(self, void* context, uint32_t symbol) noexcept nogil
    cdef void score(self, void* context, uint8_t* codes, uint32_t count, double* out) noexcept nogil
    cdef void distribution(self, void* context, double* out, double floor) noexcept nogil
