from libc.stdint cimport uint32_t

from codec._coding.range_coder cimport Coder
from codec._kernels.context_forest cimport ContextForest
from codec._kernels.kalman_mixer cimport KalmanMixer
from codec._models.block_model cimport BlockModel

cdef struct Term:  # One weight of an additive expert.
    double weight
    double information  # Fisher's, summed so far. Steps shrink as it grows.

cdef class BitwiseModel(BlockModel):
    cdef ContextForest forest
    cdef KalmanMixer mixer
    cdef int levels
    cdef uint32_t code_symbol(self, Coder coder, uint32_t symbol) noexcept nogil
    cdef void predict_others(self, uint32_t prefix) noexcept nogil
    cdef uint32_t code_decision(self, Coder coder, int level, double one, uint32_t bit) noexcept nogil
    cdef void update_others(self, uint32_t bit) noexcept nogil
