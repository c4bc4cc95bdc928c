from libc.stdint cimport uint8_t, uint32_t

from codec._language.sampling.nodes cimport Branch, Node
from codec._models.predictor cimport Predictor

cdef class Trie:
    cdef Node* nodes
    cdef size_t size
    cdef size_t capacity
    cdef size_t depth
    cdef size_t end
    cdef readonly list symbols
    cdef uint32_t descend(self, uint32_t parent, uint8_t code)

cdef class TrieSearch:
    cdef Predictor predictor
    cdef Trie trie
    cdef size_t stride
    cdef uint8_t* context
    cdef uint8_t* scratch
    cdef uint8_t* pending
    cdef size_t pending_capacity
    cdef Branch* found
    cdef size_t found_count
    cdef size_t symbol_count
    cdef size_t work
    cdef uint32_t root
    cdef double root_probability
    cdef double weights[256]
    cdef void predict_children(self, uint32_t node, void* context, double floor) noexcept nogil
    cdef int check_signals(self) except -1 nogil
    cdef Branch* pending_slot(self, size_t index) noexcept nogil
    cdef int push_pending(self, Branch branch, size_t height) except -1 nogil
    cdef int collect(self, double floor) except -1 nogil
    cdef int clear_found(self) except -1 nogil
    cdef void sort_found(self) noexcept nogil
    cdef int rank(self, size_t wanted) except -1 nogil
