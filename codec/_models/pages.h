/* Asks for huge pages, which spare a large table most of its address-translation misses. */
#include <stddef.h>
#include <stdint.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

static inline void prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
    madvise(start, size, MADV_HUGEPAGE); /* Only advice: failure changes nothing but speed. */
#else
    (void)start, (void)size;
#endif
}
