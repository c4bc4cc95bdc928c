/* Starts loading a cache line. Only a hint: it changes nothing but speed. */
#if defined(__GNUC__) || defined(__clang__)
#define prefetch_line(address) __builtin_prefetch(address)
#else
#define prefetch_line(address) ((void)(address))
#endif
