from libc.stdint cimport uint32_t, uint64_t

from codec._kernels.region cimport Region

cdef enum:
    MAX_LEVELS = 24  # Bits in a symbol.
    MAX_NODES = 48  # On a path from the root.

cdef struct Node:  # Half a cache line.
    uint32_t check  # Of the context's hash. 0 while unused.
    uint32_t counts[2]
    uint32_t unused
    float likelihoods[4]  # Of each hypothesis, relative to their mixture's.

cdef struct Visit:  # What `predict` found at a node, kept for `learn`.
    Node* node
    double estimates[3]  # Probabilities of a 1.
    double posteriors[4]
    double scale  # What normalised the posteriors.
    double weight  # The part of the prediction that this node and those below it make.

cdef struct Tree:
    int max_depth
    int depth  # The number of nodes visited.
    uint64_t keys[MAX_NODES]  # The context's hash at each depth. The model sets all but the first.
    Visit visits[MAX_NODES]
    double priors[MAX_LEVELS][MAX_NODES][4]

cdef class ContextForest:
    cdef Region table
    cdef Region storage
    cdef Node* nodes
    cdef uint64_t buckets
    cdef readonly uint64_t evictions
    cdef Tree* trees
    cdef int count
    cdef void predict(self, uint32_t prefix, int level, double* estimates) noexcept nogil
    cdef void learn(self, int level, uint32_t bit) noexcept nogil
    cdef double _descend(self, Tree* tree, uint32_t prefix, int level) noexcept nogil
    cdef Node* _bucket(self, uint64_t hashed) noexcept nogil
    cdef Node* _claim(self, Node* bucket, uint32_t check) noexcept nogil
