from libc.stdint cimport uint32_t

cdef enum:
    MAX_INPUTS = 14
    MAX_WEIGHT_SETS = 24  # One for each bit of a symbol.

cdef struct Weights:  # A Gaussian belief about them.
    double steps
    double means[MAX_INPUTS]
    double covariance[MAX_INPUTS][MAX_INPUTS]

cdef class KalmanMixer:
    cdef int count
    cdef double inputs[MAX_INPUTS]
    cdef double probability
    cdef Weights levels[MAX_WEIGHT_SETS]
    cdef double predict(self, int level) noexcept nogil
    cdef void learn(self, int level, uint32_t bit) noexcept nogil
