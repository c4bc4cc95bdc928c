/* Arithmetic on 32-bit floats that gives the same bits on every build, and without libm.
 * The length of a vector is a multiple of 16.
 */
#pragma once
#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#define REALS_WIDTH 16
#elif defined(__AVX2__)
#define REALS_WIDTH 8
#else
#define REALS_WIDTH 4
#endif
#if defined(__GNUC__) || defined(__clang__)
typedef float reals __attribute__((vector_size(4 * REALS_WIDTH), aligned(4), may_alias));
#else
#undef REALS_WIDTH
#define REALS_WIDTH 1
typedef float reals;
#endif

static inline int32_t reals_bits(float x) { int32_t i; memcpy(&i, &x, 4); return i; }
static inline float reals_from_bits(int32_t i) { float x; memcpy(&x, &i, 4); return x; }

/* Within -bound to bound, whatever x is: NaN gives -bound. */
static inline float reals_clamp(float x, float bound) {
    x = x > -bound ? x : -bound;
    return x < bound ? x : bound;
}

/* About ln(p / (1 - p)), for 0 < p < 1: the exponent, and a short series for the rest. */
static inline float reals_stretch(float p) {
    int32_t odds = reals_bits(p / (1.0f - p)), exponent = (odds - 0x3F3504F3) >> 23;
    float rest = reals_from_bits(odds - exponent * (1 << 23)), t = (rest - 1.0f) / (rest + 1.0f);
    return (float)exponent * 0.6931472f + t * (2.0f + t * t * 0.68f);
}

/* About 1 / (1 + exp(-x)), for |x| <= 16: exp(-x / 256), squared eight times. */
static inline float reals_squash(float x) {
    float t = x * 0.00390625f;
    t = 1.0f - t + t * t * 0.5f;
    t *= t, t *= t, t *= t, t *= t, t *= t, t *= t, t *= t, t *= t;
    return 1.0f / (1.0f + t);
}

/* From 1 to 1.09 times 1 / sqrt(x), for x > 0, by halving the bits. It only scales steps. */
static inline float reals_inverse_root(float x) {
    return reals_from_bits(0x5F400000 - (reals_bits(x) >> 1));
}

/* Sixteen running sums, each of every sixteenth product, folded in half four times. */
static inline float reals_dot(const float *a, const float *b, int length) {
    reals sums[16 / REALS_WIDTH];
    float s[16];
    for (int k = 0; k < 16 / REALS_WIDTH; k++) sums[k] = ((reals *)a)[k] * ((reals *)b)[k];
    for (int i = 16; i < length; i += 16)
        for (int k = 0; k < 16 / REALS_WIDTH; k++)
            sums[k] += ((reals *)(a + i))[k] * ((reals *)(b + i))[k];
    memcpy(s, sums, sizeof s);
    float quarter[4];
    for (int k = 0; k < 4; k++) quarter[k] = (s[k] + s[k + 8]) + (s[k + 4] + s[k + 12]);
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

static inline void reals_add_scaled(
    float *__restrict sum, const float *__restrict x, float scale, int length
) {
    for (int i = 0; i < length; i++) sum[i] += x[i] * scale;
}

typedef struct { float rate, damping, retention; } reals_rms_prop;

/* An RMSProp step. The weights are followed by the decaying sums of their squared
 * gradients, and a weight whose sum is large moves less. The 1e-12 keeps sums from denormals. */
static inline void reals_descend(
    float *__restrict weights, const float *__restrict x, float error, reals_rms_prop settings,
    int length
) {
    for (int i = 0; i < length; i++) {
        float gradient = x[i] * error;
        float squares = weights[length + i] * settings.retention + (gradient * gradient + 1e-12f);
        weights[length + i] = squares;
        weights[i] += gradient * settings.rate * reals_inverse_root(squares + settings.damping);
    }
}
