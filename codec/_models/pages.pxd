cdef extern from "codec/_models/pages.h" nogil:
    void prefer_huge_pages(void* start, size_t size)
