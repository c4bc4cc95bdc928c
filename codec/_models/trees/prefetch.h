/* Starts to load a cache line. It is only a hint, so a compiler that lacks it loses only speed. */
#if defined(__GNUC__) || defined(__clang__)
#define prefetch_line(address) __builtin_prefetch(address)
#else
#define prefetch_line(address) ((void)(address))
#endif
