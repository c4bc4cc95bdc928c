/* The counts at a node, turned into the network's inputs eight contexts at a time.
 * Counts are from 0 to 2**31 - 1. docs/format/counts.md gives each formula.
 */
#include <math.h>

#include "codec/_models/counts/spans.h"

/* For each context: where its two rows start among their kind, in floats, and their scales. */
typedef struct {
    uint32_t ratio_rows[8], lift_rows[8];
    float log_ratios[8];  /* The log ratio of the ones to the zeros that the next span lacks. */
    float margins[8];  /* From -1 for all zeros to 1 for all ones. */
    int32_t levels[8];  /* From 0 to 15: 1.5 for each doubling of the count. */
    float log_odds[8];  /* In nats. */
    float confidences[8];  /* In `log_odds`, from 0 to 1. Negated if the rows all agree. */
} Inputs;

/* `zeros` and `ones` have nine entries: six spans, the shortest first, and two word contexts.
 * A span began the character with the `log_count` in `start_sizes`, and would since have lost
 * `expected_drop` if it told nothing. Returns the longest span that has rows, or 0.
 */
static inline int32_t compute_inputs(
    Inputs *__restrict inputs,
    const int32_t *__restrict zeros,
    const int32_t *__restrict ones,
    const int32_t *__restrict classes,
    const int32_t *__restrict start_sizes,
    int32_t expected_drop
) {
    static const int32_t nested[8] = {-1, -1, -1, -1, -1, 0, 0, 0};
    int32_t longest = 0;
    EACH_LANE(8) {
        int32_t zero = zeros[k], one = ones[k], size = log_count(zero + one);
        int32_t longer_zero = zeros[k + 1] & nested[k], longer_one = ones[k + 1] & nested[k];
        int32_t longer = (longer_zero > 0) + (longer_one > 0), divided = (zero > 0) & (one > 0);
        int32_t level = within((3 * size + 1024) >> 11, 15), state = 16 * classes[k] + level;
        /* From 0 to 7: how much more of its rows the span has kept than the shortest has. */
        int32_t lift = within((5 * (size - start_sizes[k] + expected_drop) + 16384) >> 13, 7);
        int32_t log_ratio = log_count(one - longer_one) - log_count(zero - longer_zero);
        inputs->ratio_rows[k] = 16 * (6 * state + 2 * longer + divided);
        inputs->lift_rows[k] = 16 * (8 * state + lift);
        inputs->log_ratios[k] = (float)log_ratio * (1.0f / 4096);
        inputs->margins[k] = (float)(one - zero) / ((float)(zero + one) + 0.5f);
        inputs->levels[k] = level;
        inputs->log_odds[k] = (float)(log_count(one) - log_count(zero)) * (11.0f / 16384);
        int32_t fewer = zero < one ? zero : one, alike = within(zero + one - 4, INT32_MAX);
        int32_t support = fewer + (alike & (divided - 1));
        inputs->confidences[k] = (float)(fewer - (support - fewer)) / ((float)support + 4.0f);
        longest += longer > 0;
    }
    return longest;
}

/* How far a logit moves towards `log_odds`, which lie at `distance` from it. */
static inline float move_towards(float log_odds, float distance, float confidence) {
#if defined(__AVX2__)
    __m128 zero = _mm_setzero_ps(), applies = _mm_or_ps(
        _mm_cmpgt_ss(_mm_set1_ps(confidence), zero),
        _mm_cmpgt_ss(_mm_set1_ps(log_odds * distance), zero)
    );
    return _mm_cvtss_f32(_mm_and_ps(applies, _mm_set1_ps(fabsf(confidence) * distance)));
#else
    return confidence > 0 || log_odds * distance > 0 ? fabsf(confidence) * distance : 0;
#endif
}
