/* The counts at a fork, turned into the network's inputs eight contexts at a time. */
#include <math.h>

#include "codec/_models/counts/spans.h"

/* For each context: where its two rows start among their kind, in floats, and their scales. */
typedef struct {
    uint32_t lean_rows[8], lift_rows[8];
    float leans[8], balances[8];
    int32_t levels[8];
    float odds[8];
    float proofs[8];  /* From 0 to 1, how certain the odds are. Below 0 if the rows all agree. */
} Inputs;

/* `zeros` and `ones` have nine entries: six spans, the shortest first, and two word contexts.
 * A span began the character with the magnitude in `origins`, and would since have lost `fall`
 * if it told nothing. Returns the longest span that has rows, or 0.
 */
static inline int32_t read_evidence(
    Inputs *__restrict inputs,
    const int32_t *__restrict zeros,
    const int32_t *__restrict ones,
    const int32_t *__restrict classes,
    const int32_t *__restrict origins,
    int32_t fall
) {
    static const int32_t nested[8] = {-1, -1, -1, -1, -1, 0, 0, 0};
    int32_t longest = 0;
    EACH_LANE(8) {
        int32_t zero = zeros[k], one = ones[k], size = magnitude(zero + one);
        int32_t longer_zero = zeros[k + 1] & nested[k], longer_one = ones[k + 1] & nested[k];
        int32_t longer = (longer_zero > 0) + (longer_one > 0), divided = (zero > 0) & (one > 0);
        int32_t level = within((3 * size + 1024) >> 11, 15), state = 16 * classes[k] + level;
        int32_t lift = within((5 * (size - origins[k] + fall) + 16384) >> 13, 7);
        int32_t lean = magnitude(one - longer_one) - magnitude(zero - longer_zero);
        inputs->lean_rows[k] = 16 * (6 * state + 2 * longer + divided);
        inputs->lift_rows[k] = 16 * (8 * state + lift);
        inputs->leans[k] = (float)lean * (1.0f / 4096);
        inputs->balances[k] = (float)(one - zero) / ((float)(zero + one) + 0.5f);
        inputs->levels[k] = level;
        inputs->odds[k] = (float)(magnitude(one) - magnitude(zero)) * (11.0f / 16384);
        int32_t fewer = zero < one ? zero : one, alike = within(zero + one - 4, INT32_MAX);
        int32_t proof = fewer + (alike & (divided - 1));
        inputs->proofs[k] = (float)(fewer - (proof - fewer)) / ((float)proof + 4.0f);
        longest += longer > 0;
    }
    return longest;
}

/* How far a logit moves towards `odds`, which lie at `distance` from it. */
static inline float pull_towards(float odds, float distance, float proof) {
#if defined(__AVX2__)
    __m128 zero = _mm_setzero_ps(), heeded = _mm_or_ps(
        _mm_cmpgt_ss(_mm_set1_ps(proof), zero), _mm_cmpgt_ss(_mm_set1_ps(odds * distance), zero)
    );
    return _mm_cvtss_f32(_mm_and_ps(heeded, _mm_set1_ps(fabsf(proof) * distance)));
#else
    return proof > 0 || odds * distance > 0 ? fabsf(proof) * distance : 0;
#endif
}
