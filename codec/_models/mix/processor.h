/* Whether both the processor and the operating system support AVX2. */
#if defined(_M_X64)
#include <intrin.h>
#endif

static inline int processor_has_avx2(void) {
#if defined(_M_X64)
    int info[4];
    __cpuid(info, 1);
    if (!(info[2] & 1 << 27) || (_xgetbv(0) & 6) != 6) return 0;
    __cpuidex(info, 7, 0);
    return info[1] >> 5 & 1;
#elif defined(__x86_64__)
    return __builtin_cpu_supports("avx2");
#else
    return 0;
#endif
}
