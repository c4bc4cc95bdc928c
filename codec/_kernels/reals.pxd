# Arithmetic on 32-bit floats. reals.h gives the ranges.
cdef extern from "codec/_kernels/reals.h" nogil:
    ctypedef struct RmsProp "reals_rms_prop":
        float rate
        float damping
        float retention
    float single "(float)"(double literal)  # Keeps a literal from making a sum double.
    float clamp "reals_clamp"(float x, float bound)
    float stretch "reals_stretch"(float p)
    float squash "reals_squash"(float x)
    float inverse_root "reals_inverse_root"(float x)
    float dot "reals_dot"(const float* a, const float* b, int length)
    void add_scaled "reals_add_scaled"(float* total, const float* x, float scale, int length)
    void descend "reals_descend"(float* weights, const float* x, float error, RmsProp settings,
                                 int length)
