cdef extern from "codec/_kernels/prefetch.h" nogil:
    void prefetch "prefetch_line"(const void* address)
