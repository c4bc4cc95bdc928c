# The logistic function and its inverse, in doubles. libm's last bits would vary by machine.
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef inline double clamp_logit(double logit) noexcept nogil:
    """Within ±17, which is about the finest probability that the range coder can take."""
    return min(max(logit, -17.0), 17.0)

cdef inline double stretch(double probability) noexcept nogil:
    """ln(p / (1 - p)), to 1e-7 and within ±17."""
    cdef uint64_t bits
    probability = min(max(probability, 5e-8), 1.0 - 5e-8)
    cdef double odds = probability / (1.0 - probability)
    # Split the odds into a power of two and a mantissa m, from 1 to 2.
    memcpy(&bits, &odds, 8)
    cdef double exponent = <int>(bits >> 52) - 1022.5
    bits = bits & ((<uint64_t>1 << 52) - 1) | <uint64_t>1023 << 52
    memcpy(&odds, &bits, 8)
    # ln(m / √2) is 2 artanh(s), whose series is short for so small an s.
    cdef double s = (odds - 1.4142135623730951) / (odds + 1.4142135623730951)
    cdef double t = s * s
    return exponent * 0.6931471805599453 + s * (2.0 + t * (0.6666667 + t * (0.4 + t * 0.2926)))

cdef inline double squash(double logit) noexcept nogil:
    """1 / (1 + exp(-logit)), by squaring exp(-logit / 256) eight times. NaN counts as -17."""
    if not logit > -17.0:
        logit = -17.0
    cdef double x = min(logit, 17.0) * -0.00390625
    cdef double power = 1.0 + x * (1.0 + x * (0.5 + x * 0.16666666666666666))
    cdef int _
    for _ in range(8):
        power *= power
    return 1.0 / (1.0 + power)
