/* Counting the bits of a word, by one instruction where the build has it. */
#pragma once
#include <stdint.h>

/* As Python's int.bit_count. */
#if defined(__POPCNT__) || defined(__aarch64__) && defined(__GNUC__)
#define word_popcount __builtin_popcountll
#else
static inline int word_popcount(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + (x >> 2 & 0x3333333333333333u);
    return (int)(((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}
#endif

/* As Python's int.bit_length. */
#if defined(_MSC_VER)
#include <intrin.h>
static inline int bit_length(uint64_t value) {
    unsigned long top;
    return _BitScanReverse64(&top, value) ? (int)top + 1 : 0;
}
#else
static inline int bit_length(uint64_t value) { return value ? 64 - __builtin_clzll(value) : 0; }
#endif
