from libc.stdint cimport uint32_t, uint64_t

cdef extern from "codec/_kernels/bits.h" nogil:
    uint32_t popcount "(uint32_t)word_popcount"(uint64_t word)
    int bit_length(uint64_t word)
