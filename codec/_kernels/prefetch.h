/* Starts to load a cache line. It is only a hint, so a compiler that lacks it loses only speed. */
#if defined(__GNUC__) || defined(__clang__)
#define prefetch_line(address) __builtin_prefetch(address)
#elif defined(_M_X64)
#include <xmmintrin.h>
#define prefetch_line(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#else
#define prefetch_line(address) ((void)(address))
#endif
