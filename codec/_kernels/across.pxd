# Operations across the lanes of a vector. across.h defines them.
from libc.stdint cimport int16_t, uint16_t, uint32_t

from codec._kernels.lanes cimport Lanes

cdef extern from "codec/_kernels/across.h" nogil:
    Lanes heads_of "lanes_heads"(int16_t** lines, int at, size_t count)
    Lanes gathered "lanes_gather"(const int16_t* table, const uint16_t* places, size_t count)
    Lanes gradients_of "lanes_gradients"(const int16_t* vectors, Lanes error, size_t count)
    uint32_t signs_of "lanes_signs"(Lanes a)
