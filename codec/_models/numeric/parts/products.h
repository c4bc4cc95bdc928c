/* Sums of products of 64-bit integers whose values fit 32 bits. The plain loops define them.
 * Both round `count` up to a multiple of 4, so arrays need that room.
 */
#include <stdint.h>

#if defined(__AVX2__)
#include <immintrin.h>
#define FOUR(at) _mm256_loadu_si256((const __m256i *)(at))

static inline void add_products(int64_t *sums, const int64_t *a, int64_t factor, int count) {
    __m256i factors = _mm256_set1_epi64x(factor);
    for (int i = 0; i < count; i += 4) {
        __m256i sum = _mm256_add_epi64(FOUR(sums + i), _mm256_mul_epi32(FOUR(a + i), factors));
        _mm256_storeu_si256((__m256i *)(sums + i), sum);
    }
}

static inline int64_t dot_product(const int64_t *a, const int64_t *b, int count) {
    __m256i sums = _mm256_setzero_si256();
    for (int i = 0; i < count; i += 4)
        sums = _mm256_add_epi64(sums, _mm256_mul_epi32(FOUR(a + i), FOUR(b + i)));
    __m128i two = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    return _mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two)));
}

#else
static inline void add_products(int64_t *sums, const int64_t *a, int64_t factor, int count) {
    for (int i = 0; i < ((count + 3) & ~3); i++) sums[i] += a[i] * factor;
}

static inline int64_t dot_product(const int64_t *a, const int64_t *b, int count) {
    int64_t sum = 0;
    for (int i = 0; i < ((count + 3) & ~3); i++) sum += a[i] * b[i];
    return sum;
}
#endif
