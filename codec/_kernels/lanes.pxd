# SIMD vectors of sixteen int16. lanes.h gives the ranges.
from libc.stdint cimport int16_t

cdef extern from "codec/_kernels/lanes.h" nogil:
    ctypedef struct Lanes "lanes":
        pass
    Lanes load "lanes_load"(const int16_t* at)
    void store "lanes_store"(int16_t* at, Lanes a)
    Lanes splat "lanes_splat"(int16_t value)
    Lanes add "lanes_add"(Lanes a, Lanes b)  # Saturates, as sub does.
    Lanes sub "lanes_sub"(Lanes a, Lanes b)
    Lanes scale "lanes_scale"(Lanes a, Lanes b)  # a * b / 2**15, rounded.
    Lanes least "lanes_min"(Lanes a, Lanes b)
    Lanes both "lanes_and"(Lanes a, Lanes b)
    Lanes flip "lanes_xor"(Lanes a, Lanes b)
    Lanes greater "lanes_greater"(Lanes a, Lanes b)  # -1 where true, else 0, as in equal.
    Lanes equal "lanes_equal"(Lanes a, Lanes b)
    Lanes excess "lanes_excess"(Lanes a, Lanes b)  # max(a - b, 0), for a, b >= 0.
    Lanes magnitude "lanes_abs"(Lanes a)
    Lanes with_sign "lanes_sign"(Lanes a, Lanes b)
    Lanes pick "lanes_pick"(Lanes table, Lanes index)  # table[index], for index 0 to 7.
    Lanes left "lanes_left"(Lanes a, int bits)
    Lanes right "lanes_right"(Lanes a, int bits)
