from libc.stdint cimport uint32_t, uint64_t

from codec._kernels.context_forest cimport ContextForest
from codec._kernels.region cimport Region

cdef enum:  # Of the ring buffers: the longest lags that a plan may name.
    SYMBOL_MASK = 65535
    MISS_MASK = 255

cdef struct PreparedFeature:  # A feature, ready to be evaluated.
    uint32_t kind
    uint32_t a
    uint32_t b
    uint64_t word  # The multiplier's power that spans a window, or the lags of a parity.

cdef class History:
    cdef Region storage
    cdef PreparedFeature* features  # Tree after tree.
    cdef uint64_t age  # Symbols since the sequence began.
    cdef uint64_t low_bits
    cdef uint32_t last
    cdef uint32_t runs[4]
    cdef uint32_t hit_runs[4]
    cdef uint64_t misses[MISS_MASK + 1]
    cdef uint64_t symbols[SYMBOL_MASK + 1]
    cdef uint32_t originals[SYMBOL_MASK + 1]
    cdef uint32_t original(self, uint32_t lag) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol, uint32_t original, bint missed) noexcept nogil
    cdef void set_keys(self, ContextForest forest) noexcept nogil
    cdef void hash_contexts(self, PreparedFeature* features, int count, uint64_t* keys) noexcept nogil
