/* Arithmetic on the rows of both networks. Every build gives the same bits. */
#include "codec/_models/counts/spans.h"
#include "codec/_kernels/reals.h"

#define ROW_PARTS (16 / REALS_WIDTH)
#define VECTOR_PARTS (64 / REALS_WIDTH)

/* Adds the rows of 16 that start at the chosen floats, in order, each times its scale. */
static inline void add_rows(
    float *__restrict sums, const float *__restrict rows, const uint32_t *__restrict chosen,
    const float *__restrict scales, int count
) {
    for (int i = 0; i < count; i++)
        for (int k = 0; k < ROW_PARTS; k++)
            ((reals *)sums)[k] += ((const reals *)(rows + chosen[i]))[k] * scales[i];
}

static inline void sum_three(float *__restrict sums, const float *rows, const uint32_t *chosen) {
    const float *first = rows + chosen[0], *second = rows + chosen[1], *third = rows + chosen[2];
    for (int k = 0; k < ROW_PARTS; k++)
        ((reals *)sums)[k] = ((reals *)first)[k] + ((reals *)second)[k] + ((reals *)third)[k];
}

/* Adds two rows, applies a ReLU to all lanes but the first, and multiplies by a third. */
static inline float relu_dot(
    float *__restrict hidden, const float *sums, const float *others, const float *weights
) {
    static const float least[16] = {-1e30f};
#if defined(__AVX2__)
    __m256 products[2];
    for (int k = 0; k < 2; k++) {
        __m256 sum = _mm256_add_ps(_mm256_loadu_ps(sums + 8 * k), _mm256_loadu_ps(others + 8 * k));
        __m256 cut = _mm256_max_ps(sum, _mm256_loadu_ps(least + 8 * k));
        _mm256_storeu_ps(hidden + 8 * k, cut);
        products[k] = _mm256_mul_ps(cut, _mm256_loadu_ps(weights + 8 * k));
    }
    __m256 eight = _mm256_add_ps(products[0], products[1]);
    __m128 four = _mm_add_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps(eight, 1));
    __m128 two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
#else
    EACH_LANE(16) hidden[k] = sums[k] + others[k] > least[k] ? sums[k] + others[k] : least[k];
    return reals_dot(hidden, weights, 16);
#endif
}

/* A sum of `count` vectors of 64 that lie side by side, each times its scale. */
static inline void weighted_sum(
    float *out, const float *vectors, const float *scales, int scale_stride, int count
) {
    reals sums[VECTOR_PARTS];
    for (int k = 0; k < VECTOR_PARTS; k++) sums[k] = ((const reals *)vectors)[k] * scales[0];
    for (int i = 1; i < count; i++)
        for (int k = 0; k < VECTOR_PARTS; k++)
            sums[k] += ((const reals *)(vectors + 64 * i))[k] * scales[i * scale_stride];
    for (int k = 0; k < VECTOR_PARTS; k++) ((reals *)out)[k] = sums[k];
}

/* Shrinks a vector of 64 to `kept` of itself, and adds `step` times another. */
static inline void scale_and_add(float *vector, float kept, const float *direction, float step) {
    for (int k = 0; k < VECTOR_PARTS; k++)
        ((reals *)vector)[k] = ((reals *)vector)[k] * kept + ((const reals *)direction)[k] * step;
}

/* About tanh of each of 128, which reaches 1 at 3. The clamp is apart so that both vectorise. */
static inline void approximate_tanh(float *x) {
    for (int k = 0; k < 128; k++) x[k] = reals_clamp(x[k], 3.0f);
    for (int k = 0; k < 128; k++)
        x[k] = x[k] * (27.0f + x[k] * x[k]) / (27.0f + 9.0f * (x[k] * x[k]));
}

/* The product of a state with the sum of three vectors. */
static inline int32_t dot_with_sum(
    const int16_t *state, const int8_t *first, const int8_t *second, const int8_t *third
) {
    int32_t sum = 0;
    for (int k = 0; k < 64; k++) sum += (int16_t)(first[k] + second[k] + third[k]) * state[k];
    return sum;
}

/* Adds the product of 128 inputs with a matrix, which lies as [input / 2][output][input % 2]. */
#if defined(__AVX2__)
#if defined(__AVX512VNNI__)
#define SUMS __m512i
#define add_products(sums, weights, pair) \
    _mm512_dpwssd_epi32(sums, weights, _mm512_set1_epi32(pair))
#else
#define SUMS __m256i
#define add_products(sums, weights, pair) \
    _mm256_add_epi32(sums, _mm256_madd_epi16(weights, _mm256_set1_epi32(pair)))
#endif
static inline void matrix_product(int32_t *out, const int16_t *matrix, const int16_t *inputs) {
    for (int first = 0; first < 128; first += 2 * sizeof(SUMS)) {
        SUMS sums[8];
        for (int k = 0; k < 8; k++) memcpy(sums + k, (SUMS *)(out + first) + k, sizeof(SUMS));
        for (int i = 0; i < 64; i++) {
            int32_t pair;
            memcpy(&pair, inputs + 2 * i, 4);
            const SUMS *weights = (const SUMS *)(matrix + 256 * i + 2 * first);
            for (int k = 0; k < 8; k++) sums[k] = add_products(sums[k], weights[k], pair);
        }
        for (int k = 0; k < 8; k++) memcpy((SUMS *)(out + first) + k, sums + k, sizeof(SUMS));
    }
}
#else
static inline void matrix_product(
    int32_t *__restrict out, const int16_t *matrix, const int16_t *inputs
) {
    for (int i = 0; i < 64; i++)
        for (int k = 0; k < 128; k++)
            out[k] += matrix[256 * i + 2 * k] * inputs[2 * i]
                + matrix[256 * i + 2 * k + 1] * inputs[2 * i + 1];
}
#endif
