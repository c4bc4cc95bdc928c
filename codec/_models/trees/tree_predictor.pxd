from libc.stdint cimport uint32_t

from codec._models.predictor cimport Predictor
from codec._models.trees.suffix_tree cimport SuffixTree

cdef class TreePredictor(Predictor):
    cdef SuffixTree tree
    cdef void forget(self) noexcept nogil
    cdef void start(self, void* context) noexcept nogil
    cdef void advance(self, void* context, uint32_t symbol) noexcept nogil
