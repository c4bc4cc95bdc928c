/* Six nested spans of rows, in vectors of eight whose last two lanes are empty. */
#pragma once
#include <stdint.h>
#include <string.h>
#if defined(__AVX2__)
#include <immintrin.h>
#endif

#include "codec/_kernels/bits.h"

/* GCC unrolls a short loop before it would vectorise it, unless it is told not to. */
#if defined(__GNUC__) && !defined(__clang__)
#define EACH_LANE(count) _Pragma("GCC unroll 1") for (int k = 0; k < count; k++)
#else
#define EACH_LANE(count) for (int k = 0; k < count; k++)
#endif

typedef struct { uint32_t bits, ones; } RankWord;
typedef struct { int32_t low[8], high[8]; } Spans;

/* About 1024 log2(count + 0.4): a float's exponent and the top of its fraction. */
static inline int32_t log_count(int32_t count) {
    float padded = (float)count + 0.4f;
    int32_t bits;
    memcpy(&bits, &padded, 4);
    return (bits >> 13) - (127 << 10);
}

static inline int32_t within(int32_t x, int32_t most) {
    x = x > 0 ? x : 0;
    return x < most ? x : most;
}

static inline uint32_t ones_before(const RankWord *words, uint32_t row) {
    return words[row >> 5].ones + word_popcount(words[row >> 5].bits & ((1u << (row & 31)) - 1));
}

/* `rank_rows` is `ones_before` for each lane. `shift_in` moves the lanes before `dropped` up by
 * one, and puts `first` in front.
 */
#if defined(__AVX2__)
static inline __m128 two_words(const RankWord *words, const int32_t *rows) {
    __m128i first = _mm_loadl_epi64((const __m128i *)(words + ((uint32_t)rows[0] >> 5)));
    return _mm_loadh_pi(_mm_castsi128_ps(first), (const __m64 *)(words + ((uint32_t)rows[1] >> 5)));
}

static inline void rank_rows(int32_t *ranks, const RankWord *words, const int32_t *rows) {
    __m256 outer = _mm256_set_m128(two_words(words, rows + 4), two_words(words, rows));
    __m256 inner = _mm256_set_m128(_mm_setzero_ps(), two_words(words, rows + 2));
    __m256i bits = _mm256_castps_si256(_mm256_shuffle_ps(outer, inner, 0x88));
    __m256i ones = _mm256_castps_si256(_mm256_shuffle_ps(outer, inner, 0xDD));
    __m256i above = _mm256_andnot_si256(_mm256_loadu_si256((__m256i *)rows), _mm256_set1_epi32(31));
    bits = _mm256_sllv_epi32(_mm256_add_epi32(bits, bits), above);
    __m128i ones_in_nibble = _mm_set_epi64x(0x0403030203020201, 0x0302020102010100);
    __m256i table = _mm256_broadcastsi128_si256(ones_in_nibble);
    __m256i nibble = _mm256_set1_epi8(15);
    __m256i bytes = _mm256_add_epi8(
        _mm256_shuffle_epi8(table, _mm256_and_si256(bits, nibble)),
        _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16(bits, 4), nibble))
    );
    __m256i halves = _mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1));
    ones = _mm256_add_epi32(ones, _mm256_madd_epi16(halves, _mm256_set1_epi16(1)));
    _mm256_storeu_si256((__m256i *)ranks, ones);
}

static inline void shift_in(int32_t *lanes, int32_t first, int dropped) {
    __m256i places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    places = _mm256_add_epi32(places, _mm256_cmpgt_epi32(_mm256_set1_epi32(dropped), places));
    __m256i moved = _mm256_permutevar8x32_epi32(_mm256_loadu_si256((__m256i *)lanes), places);
    _mm256_storeu_si256((__m256i *)lanes, _mm256_blend_epi32(moved, _mm256_set1_epi32(first), 1));
}
#else
static inline void rank_rows(int32_t *ranks, const RankWord *words, const int32_t *rows) {
    for (int k = 0; k < 8; k++) ranks[k] = k < 6 ? ones_before(words, rows[k]) : 0;
}

static inline void shift_in(int32_t *lanes, int32_t first, int dropped) {
    for (int k = 5; k > 0; k--) lanes[k] = lanes[k - (k < dropped)];
    lanes[0] = first;
}
#endif

static inline void count_sides(
    int32_t *__restrict zeros, int32_t *__restrict ones, const Spans *spans, const Spans *ranks
) {
    EACH_LANE(8) {
        ones[k] = ranks->high[k] - ranks->low[k];
        zeros[k] = spans->high[k] - spans->low[k] - ones[k];
    }
}

static inline void take_side(Spans *__restrict spans, const Spans *__restrict ranks, int32_t bit) {
    EACH_LANE(8) {
        int32_t low = ranks->low[k], high = ranks->high[k];
        spans->low[k] = low + ((bit - 1) & (spans->low[k] - low - low));
        spans->high[k] = high + ((bit - 1) & (spans->high[k] - high - high));
    }
}

static inline void size_spans(int32_t *__restrict sizes, const Spans *spans, int32_t left_out) {
    EACH_LANE(8) sizes[k] = log_count(within(spans->high[k] - spans->low[k] - left_out, INT32_MAX));
}

/* Moves the spans up by `base` rows and `grown` characters, and empties those that have ended.
 * A tag is twice the order, and 1 if the span begins with a word.
 */
static inline void grow_spans(
    Spans *__restrict spans, int32_t *__restrict order_tags, const Spans *__restrict narrowed,
    int32_t base, int32_t grown, int32_t left_out
) {
    EACH_LANE(8) {
        int32_t live = -(narrowed->high[k] - narrowed->low[k] > left_out);
        spans->low[k] = (base + narrowed->low[k]) & live;
        spans->high[k] = (base + narrowed->high[k]) & live;
        order_tags[k] = (order_tags[k] + (2 * grown & -(order_tags[k] < 96))) & live;
    }
}
