from libc.stdint cimport uint32_t, uint64_t

from codec._models.ensemble.history cimport History, Probe
from codec._kernels.region cimport Region

cdef struct Node:
    uint32_t check
    uint32_t counts[2]
    uint32_t unused
    float merits[4]

cdef struct Visit:
    Node* node
    double ones[3]
    double shares[4]
    double scale
    double reach

cdef struct Chain:
    int features
    int depth
    Probe probes[47]
    uint64_t keys[48]
    Visit visits[48]
    double priors[24][48][4]

cdef class Forest:
    cdef Region table
    cdef Region storage
    cdef Node* nodes
    cdef uint64_t buckets
    cdef readonly uint64_t losses
    cdef Chain* chains
    cdef int count
    cdef void look(self, History history) noexcept nogil
    cdef void predict(self, uint32_t branch, int level, double* ones) noexcept nogil
    cdef void learn(self, int level, uint32_t bit) noexcept nogil
    cdef double _descend(self, Chain* chain, uint32_t branch, int level) noexcept nogil
    cdef Node* _bucket(self, uint64_t hashed) noexcept nogil
    cdef Node* _claim(self, Node* bucket, uint32_t check) noexcept nogil
