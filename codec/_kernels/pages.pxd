cdef extern from "codec/_kernels/pages.h":
    const size_t HUGE_PAGE
    void* allocate_pages(size_t size)
    void release_pages(void* start, size_t size)
    void mark_padding(void* start, size_t size, bint fenced)
    void prefer_huge_pages(void* start, size_t size)
    void avoid_huge_pages(void* start, size_t size)
