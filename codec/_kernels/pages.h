/* Zeroed memory for a model's tables.
 *
 * Large ones come straight from the system. Through malloc, those of one segment after another
 * would stay in its pools and raise the peak. They ask for huge pages, which spare a table most of
 * its address-translation misses.
 *
 * The last few small ones are kept for the next model. Else malloc hands them back to the system,
 * and faulting them in again triples the time for a short message. Callers hold the GIL.
 */
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#ifndef _WIN32
#include <sys/mman.h>
#endif

#define HUGE_PAGE ((size_t)2 << 20)

#define SPARES 12
#define IS_SPARED(size) ((size) >= (32 << 10) && (size) <= (512 << 10))

static struct { void *start; size_t size; } spares[SPARES];
static unsigned oldest_spare;

/* NULL if there is no room. */
static inline void *allocate_pages(size_t size) {
#ifdef MAP_ANONYMOUS
    if (size >= HUGE_PAGE) {
        void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        return start == MAP_FAILED ? NULL : start;
    }
#endif
    for (unsigned index = 0; index < SPARES; index++) {
        void *start = spares[index].start;
        if (start && spares[index].size == size) {
            spares[index].start = NULL;
            return memset(start, 0, size);
        }
    }
    return calloc(size, 1);
}

static inline void release_pages(void *start, size_t size) {
#ifdef MAP_ANONYMOUS
    if (start && size >= HUGE_PAGE) {
        munmap(start, size);
        return;
    }
#endif
    if (!IS_SPARED(size)) {
        free(start);
        return;
    }
    free(spares[oldest_spare].start);
    spares[oldest_spare].start = start;
    spares[oldest_spare].size = size;
    oldest_spare = (oldest_spare + 1) % SPARES;
}

/* AddressSanitizer knows only the bounds of an allocation, so it is told of the padding inside. */
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
#define mark_padding(start, size, fenced) \
    ((fenced) ? __asan_poison_memory_region : __asan_unpoison_memory_region)(start, size)
#endif
#endif
#ifndef mark_padding
#define mark_padding(start, size, fenced) ((void)(start), (void)(size), (void)(fenced))
#endif

static inline void prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
    madvise(start, size, MADV_HUGEPAGE); /* Only advice: failure changes nothing but speed. */
#else
    (void)start, (void)size;
#endif
}

static inline void avoid_huge_pages(void *start, size_t size) {
#ifdef MADV_NOHUGEPAGE
    madvise(start, size, MADV_NOHUGEPAGE); /* Some systems give them unasked. */
#else
    (void)start, (void)size;
#endif
}
