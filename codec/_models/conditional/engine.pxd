from libc.stdint cimport int64_t

cdef struct TapOffset:
    int64_t row  # Where the tap's channel starts in the engine's `symbols`.
    int64_t lag
    int shift
