/* Sixteen signed 16-bit lanes. Every build gives the same bits; the plain loops define them.
 *
 * scale(a, b) is a * b / 2**15, rounded half up. One operand must not be -32768.
 * sign(a, b) is a, negated where b < 0; a must be 0 where b is. abs(a) takes no -32768.
 * pick(table, index) looks up 8 entries, which both halves of `table` hold; index is 0 to 7.
 */
#pragma once
#include <stdint.h>
#include <string.h>

#if defined(__AVX2__)
#include <immintrin.h>
typedef __m256i lanes;
#define lanes_load(at) _mm256_loadu_si256((const __m256i *)(at))
#define lanes_store(at, a) _mm256_storeu_si256((__m256i *)(at), a)
#if defined(__GNUC__) && !defined(__clang__)
/* GCC 12 builds a constant in a general register and moves it over, where one load would do. */
#define IF_CONSTANT(value) (__builtin_constant_p(value) ? (uint16_t)(value) : 0u)
#define lanes_splat(value) ({                                               \
    static const uint32_t twice = 0x10001u * IF_CONSTANT(value);            \
    lanes result;                                                           \
    if (twice) __asm__("vpbroadcastd %1, %0" : "=x"(result) : "m"(twice));  \
    else result = _mm256_set1_epi16(value);                                 \
    result; })
#else
#define lanes_splat(value) _mm256_set1_epi16(value)
#endif
#define lanes_add _mm256_adds_epi16
#define lanes_sub _mm256_subs_epi16
#define lanes_scale _mm256_mulhrs_epi16
#define lanes_min _mm256_min_epi16
#define lanes_abs _mm256_abs_epi16
#define lanes_sign _mm256_sign_epi16
#define lanes_and _mm256_and_si256
#define lanes_xor _mm256_xor_si256
#define lanes_greater _mm256_cmpgt_epi16
#define lanes_equal _mm256_cmpeq_epi16
#define lanes_left _mm256_slli_epi16
#define lanes_right _mm256_srai_epi16
#define lanes_excess _mm256_subs_epu16
static inline lanes lanes_pick(lanes table, lanes index) {
    lanes pairs = _mm256_mullo_epi16(index, lanes_splat(0x0202));
    return _mm256_shuffle_epi8(table, _mm256_add_epi16(pairs, lanes_splat(0x0100)));
}

#elif (defined(__aarch64__) && defined(__ARM_NEON)) || defined(__SSE2__) || defined(_M_X64)
#if defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>
typedef int16x8_t half;
#define AS_UNSIGNED vreinterpretq_u16_s16
#define half_splat vdupq_n_s16
#define half_add vqaddq_s16
#define half_sub vqsubq_s16
#define half_scale vqrdmulhq_s16
#define half_min vminq_s16
#define half_and vandq_s16
#define half_xor veorq_s16
#define half_greater(a, b) vreinterpretq_s16_u16(vcgtq_s16(a, b))
#define half_equal(a, b) vreinterpretq_s16_u16(vceqq_s16(a, b))
#define half_left(a, bits) vshlq_s16(a, vdupq_n_s16(bits))
#define half_right(a, bits) vshlq_s16(a, vdupq_n_s16(-(bits)))
#define half_excess(a, b) vreinterpretq_s16_u16(vqsubq_u16(AS_UNSIGNED(a), AS_UNSIGNED(b)))
static inline half half_pick(half table, half index) {
    uint8x16_t pairs = vreinterpretq_u8_s16(vmlaq_n_s16(vdupq_n_s16(0x0100), index, 0x0202));
    return vreinterpretq_s16_u8(vqtbl1q_u8(vreinterpretq_u8_s16(table), pairs));
}
#else
#include <emmintrin.h>
typedef __m128i half;
#define half_splat _mm_set1_epi16
#define half_add _mm_adds_epi16
#define half_sub _mm_subs_epi16
#define half_min _mm_min_epi16
#define half_and _mm_and_si128
#define half_xor _mm_xor_si128
#define half_greater _mm_cmpgt_epi16
#define half_equal _mm_cmpeq_epi16
#define half_left _mm_slli_epi16
#define half_right _mm_srai_epi16
#define half_excess _mm_subs_epu16
static inline half half_scale(half a, half b) {
    half rounded = _mm_avg_epu16(_mm_srli_epi16(_mm_mullo_epi16(a, b), 14), _mm_setzero_si128());
    return _mm_add_epi16(_mm_slli_epi16(_mm_mulhi_epi16(a, b), 1), rounded);
}
/* Each bit of the index halves the table. */
static inline half half_either(half zero, half one, half bit) {
    return half_xor(zero, half_and(half_xor(zero, one), bit));
}
static inline half half_pick(half table, half index) {
#define BIT(place) half_right(half_left(index, 15 - (place)), 15)
#define TWO(from, i) \
    half_either(_mm_shuffle_epi32(from, 0x55 * (i)), _mm_shuffle_epi32(from, 0x55 * (i) + 0x55), BIT(0))
    half low = _mm_unpacklo_epi16(table, table), high = _mm_unpackhi_epi16(table, table);
    return half_either(half_either(TWO(low, 0), TWO(low, 2), BIT(1)),
                       half_either(TWO(high, 0), TWO(high, 2), BIT(1)), BIT(2));
}
#endif
#define HALVED
typedef struct { half low, high; } lanes;
#define PAIRED(name)                                                               \
    static inline lanes lanes_##name(lanes a, lanes b) {                           \
        lanes result = {half_##name(a.low, b.low), half_##name(a.high, b.high)};   \
        return result;                                                             \
    }
#define SHIFTED(name)                                                              \
    static inline lanes lanes_##name(lanes a, int bits) {                          \
        lanes result = {half_##name(a.low, bits), half_##name(a.high, bits)};      \
        return result;                                                             \
    }
PAIRED(add) PAIRED(sub) PAIRED(scale) PAIRED(min) PAIRED(and) PAIRED(xor)
PAIRED(greater) PAIRED(equal) PAIRED(excess) PAIRED(pick) SHIFTED(left) SHIFTED(right)
static inline lanes lanes_splat(int16_t value) {
    lanes result = {half_splat(value), half_splat(value)};
    return result;
}

#else
typedef struct { int16_t at[16]; } lanes;
#define EACH(name, parameters, expression)                       \
    static inline lanes lanes_##name parameters {                \
        lanes result;                                            \
        for (int i = 0; i < 16; i++) result.at[i] = expression;  \
        return result;                                           \
    }
#define PAIRED(name, expression) EACH(name, (lanes a, lanes b), expression)
#define A a.at[i]
#define B b.at[i]
static inline int16_t saturate(int32_t x) { return x > 32767 ? 32767 : x < -32768 ? -32768 : x; }
PAIRED(add, saturate(A + B))
PAIRED(sub, saturate(A - B))
PAIRED(scale, (A * B + 16384) >> 15)
PAIRED(min, A < B ? A : B)
PAIRED(and, A & B)
PAIRED(xor, A ^ B)
PAIRED(greater, A > B ? -1 : 0)
PAIRED(equal, A == B ? -1 : 0)
PAIRED(excess, A > B ? A - B : 0) /* Both operands are at least 0. */
PAIRED(pick, a.at[B])
EACH(left, (lanes a, int bits), (int16_t)((uint16_t)A << bits))
EACH(right, (lanes a, int bits), A >> bits)
EACH(splat, (int16_t value), value)
#undef A
#undef B
#endif

#if !defined(__AVX2__)
static inline lanes lanes_load(const int16_t *at) {
    lanes result;
    memcpy(&result, at, sizeof result);
    return result;
}
static inline void lanes_store(int16_t *at, lanes a) { memcpy(at, &a, sizeof a); }
static inline lanes lanes_sign(lanes a, lanes b) {
    lanes negative = lanes_right(b, 15);
    return lanes_sub(lanes_xor(a, negative), negative);
}
static inline lanes lanes_abs(lanes a) { return lanes_sign(a, a); }
#endif
