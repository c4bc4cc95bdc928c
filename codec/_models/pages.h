/* Zeroed memory for a model's tables.
 *
 * Large ones come straight from the system. Through malloc, those of one segment after another
 * would stay in its pools and raise the peak. They ask for huge pages, which spare a table most of
 * its address-translation misses.
 */
#include <stddef.h>
#include <stdlib.h>
#ifndef _WIN32
#include <sys/mman.h>
#endif

#define HUGE_PAGE ((size_t)2 << 20)

/* NULL if there is no room. */
static inline void *allocate_pages(size_t size) {
#ifdef MAP_ANONYMOUS
    if (size >= HUGE_PAGE) {
        void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        return start == MAP_FAILED ? NULL : start;
    }
#endif
    return calloc(size, 1);
}

static inline void release_pages(void *start, size_t size) {
#ifdef MAP_ANONYMOUS
    if (start && size >= HUGE_PAGE) {
        munmap(start, size);
        return;
    }
#endif
    free(start);
}

static inline void prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
    madvise(start, size, MADV_HUGEPAGE); /* Only advice: failure changes nothing but speed. */
#else
    (void)start, (void)size;
#endif
}
