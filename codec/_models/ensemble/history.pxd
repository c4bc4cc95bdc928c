from libc.stdint cimport uint32_t, uint64_t

cdef struct Probe:
    uint32_t kind
    uint32_t a
    uint32_t b
    uint64_t word  # The multiplier's power that spans a window, or the lags of a parity.

cdef class History:
    cdef uint64_t age
    cdef uint64_t low_bits
    cdef uint32_t last
    cdef uint32_t runs[4]
    cdef uint32_t calms[4]
    cdef uint64_t misses[256]
    cdef uint64_t symbols[65536]
    cdef uint32_t originals[65536]
    cdef uint32_t original(self, uint32_t lag) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void append(self, uint32_t symbol, uint32_t original, bint missed) noexcept nogil
    cdef void refine(self, Probe* probes, int count, uint64_t* keys) noexcept nogil
