cdef extern from "codec/_models/mix/processor.h" nogil:
    bint processor_has_avx2()
