/* Operations across lanes, for vectors that have a lane for each input. The plain loops define them.
 *
 * The first three take a `count` of inputs, and round it up to 8 or 16. Lanes past that are 0.
 * heads(lines, at, count) has lines[i][at] in lane i.
 * gather(table, places, count) has table[places[i]] in lane i.
 * gradients(vectors, error, count) has in lane i the sum of the lanes of scale(vector i, error),
 * which must not overflow.
 * signs(a) has the top bit of each of a's 32 bytes, the first lowest.
 */
#pragma once
#include "codec/_kernels/lanes.h"

#define PRODUCT(i) lanes_scale(lanes_load(vectors + 16 * (i)), error)

#if defined(__SSE2__) || defined(_M_X64)
typedef __m128i eight;
#define NO_EIGHT _mm_setzero_si128()
#define TWO_MORE(to, of, i) _mm_insert_epi16(_mm_insert_epi16(to, of(i), i), of(i + 1), i + 1)
#define EIGHT_OF(of) TWO_MORE(TWO_MORE(TWO_MORE(TWO_MORE(NO_EIGHT, of, 0), of, 2), of, 4), of, 6)
/* Three rounds of interleaving and adding turn eight vectors into their eight sums. */
#define FOLD(mm, bits, a, b) \
    mm##_add_epi16(mm##_unpacklo_epi##bits(a, b), mm##_unpackhi_epi##bits(a, b))
#define FOLD_FOUR(mm, v, i) FOLD(mm, 32, FOLD(mm, 16, v(i), v(i + 1)), FOLD(mm, 16, v(i + 2), v(i + 3)))
#endif

#if defined(__AVX2__)
static inline eight eight_gradients(const int16_t *vectors, lanes error) {
    lanes low = FOLD_FOUR(_mm256, PRODUCT, 0), high = FOLD_FOUR(_mm256, PRODUCT, 4);
    lanes sums = FOLD(_mm256, 64, low, high);
    return _mm_add_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
}
static inline lanes joined(eight low, eight high) { return _mm256_set_m128i(high, low); }
#define lanes_signs(a) ((uint32_t)_mm256_movemask_epi8(a))

#elif defined(HALVED)
static inline lanes joined(half low, half high) {
    lanes result = {low, high};
    return result;
}
static inline half halves_added(lanes a) { return half_add(a.low, a.high); }
#define HALF_PRODUCT(i) halves_added(PRODUCT(i))
#if defined(__aarch64__)
typedef half eight;
#define NO_EIGHT half_splat(0)
#define EIGHT_OF(of) ((half){of(0), of(1), of(2), of(3), of(4), of(5), of(6), of(7)})
static inline half eight_gradients(const int16_t *vectors, lanes error) {
#define FOLD_TWO(i) vpaddq_s16(HALF_PRODUCT(i), HALF_PRODUCT(i + 1))
    return vpaddq_s16(vpaddq_s16(FOLD_TWO(0), FOLD_TWO(2)), vpaddq_s16(FOLD_TWO(4), FOLD_TWO(6)));
}
static inline uint32_t half_signs(half a) {
    const int16x8_t places = {0, 2, 4, 6, 8, 10, 12, 14};
    uint16x8_t tops = vreinterpretq_u16_u8(vshrq_n_u8(vreinterpretq_u8_s16(a), 7));
    uint16x8_t pairs = vandq_u16(vsraq_n_u16(tops, tops, 7), vdupq_n_u16(3));
    return vaddvq_u16(vshlq_u16(pairs, places));
}
#else
static inline half eight_gradients(const int16_t *vectors, lanes error) {
    half low = FOLD_FOUR(_mm, HALF_PRODUCT, 0), high = FOLD_FOUR(_mm, HALF_PRODUCT, 4);
    return FOLD(_mm, 64, low, high);
}
#define half_signs(a) ((uint32_t)_mm_movemask_epi8(a))
#endif
static inline uint32_t lanes_signs(lanes a) { return half_signs(a.low) | half_signs(a.high) << 16; }
#endif

#define HEAD(i) lines[i][at]
#define ENTRY(i) table[places[i]]

#if defined(NO_EIGHT)
static inline eight eight_heads(int16_t *const *lines, int at) { return EIGHT_OF(HEAD); }
static inline eight eight_entries(const int16_t *table, const uint16_t *places) {
    return EIGHT_OF(ENTRY);
}
static inline lanes lanes_heads(int16_t *const *lines, int at, size_t count) {
    return joined(eight_heads(lines, at), count > 8 ? eight_heads(lines + 8, at) : NO_EIGHT);
}
static inline lanes lanes_gather(const int16_t *table, const uint16_t *places, size_t count) {
    eight high = count > 8 ? eight_entries(table, places + 8) : NO_EIGHT;
    return joined(eight_entries(table, places), high);
}
static inline lanes lanes_gradients(const int16_t *vectors, lanes error, size_t count) {
    eight high = count > 8 ? eight_gradients(vectors + 128, error) : NO_EIGHT;
    return joined(eight_gradients(vectors, error), high);
}

#else
static inline lanes lanes_heads(int16_t *const *lines, int at, size_t count) {
    lanes result = {{0}};
    for (int i = 0; i < (count > 8 ? 16 : 8); i++) result.at[i] = HEAD(i);
    return result;
}
static inline lanes lanes_gather(const int16_t *table, const uint16_t *places, size_t count) {
    lanes result = {{0}};
    for (int i = 0; i < (count > 8 ? 16 : 8); i++) result.at[i] = ENTRY(i);
    return result;
}
static inline lanes lanes_gradients(const int16_t *vectors, lanes error, size_t count) {
    lanes result = {{0}};
    for (int i = 0; i < (count > 8 ? 16 : 8); i++) {
        lanes product = PRODUCT(i);
        for (int node = 0; node < 16; node++) result.at[i] += product.at[node];
    }
    return result;
}
static inline uint32_t lanes_signs(lanes a) {
    uint32_t signs = 0;
    for (int i = 0; i < 16; i++) signs |= (uint32_t)((a.at[i] >> 7 & 1) | (a.at[i] < 0) << 1) << 2 * i;
    return signs;
}
#endif
