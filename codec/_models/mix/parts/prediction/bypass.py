"""The match bypass: a byte that the first match is almost sure of takes one binary step.

That is ten times as quick as mixing, and keeps predictable bytes from crowding the tables. How sure
a match is, is learned in two stages. A streak counts its hits in a row after the same four bytes.
The streak, the match's length and whether it has missed then choose one of 128 miss rates, each of
2**30. A prediction whose miss rate is under the configuration's `bypass_limit` is confident.
"""

from bisect import bisect

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.mix.parts.layout import (
    RECENT,
    SCATTER1,
    BypassStats,
    Config,
    Context,
    Match,
    MissRate,
    Prediction,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

STREAK_CLASSES = cython.declare(uint8_t[256])


def _fill_streak_classes() -> None:
    for streak in range(256):
        STREAK_CLASSES[streak] = bisect((1, 2, 4, 8, 16, 48, 127), streak % 128) + streak // 128 * 8


_fill_streak_classes()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict_from_match(
    prediction: cython.pointer[Prediction],
    context: cython.pointer[Context],
    bypass_stats: cython.pointer[BypassStats],
    config: cython.pointer[Config],
) -> cython.void:
    """There is a prediction if the bypass is on and the match has recently been right."""
    match: cython.pointer[Match] = context.matches
    prediction.streak = cython.NULL
    prediction.is_confident = False
    if not (config.bypass_limit and match.length >= config.bypass_length and match.pointer):
        return
    prediction.byte = match.expected
    key: uint64_t = (context.features[RECENT] & cython.cast(uint32_t, -1)) << 8 | prediction.byte
    prediction.streak = bypass_stats.streaks + (key * SCATTER1 >> 48)
    reach: uint32_t = (match.length > 3) + (match.length > 15) + (match.length > 63)
    prediction.miss_rate = (
        bypass_stats.miss_rates
        + STREAK_CLASSES[prediction.streak[0]]
        + 16 * reach
        + 64 * (match.misses > 0)
    )
    prediction.is_confident = (prediction.miss_rate.probability < config.bypass_limit) & (
        prediction.miss_rate.count > 0
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_bypass(coder: Coder, prediction: cython.pointer[Prediction], byte: uint32_t) -> uint32_t:
    """One step that says whether the prediction is right."""
    return coder.code_bit(
        prediction.miss_rate.probability >> 6 | 1, byte == prediction.byte
    )  # Of 2**24.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def update_bypass(prediction: cython.pointer[Prediction], byte: uint32_t) -> cython.void:
    """Learns from any prediction. A miss rate starts at a half, and averages 8192 outcomes."""
    miss_rate: cython.pointer[MissRate] = prediction.miss_rate
    wrong: uint32_t = byte != prediction.byte
    probability: uint32_t = miss_rate.probability if miss_rate.count else 1 << 29
    miss_rate.count += miss_rate.count < 8191
    step: uint32_t = (((1 << 30) - 1) - probability if wrong else probability) // (
        miss_rate.count + 1
    )
    miss_rate.probability = probability + step if wrong else probability - step
    streak: uint32_t = prediction.streak[0]
    prediction.streak[0] = 128 if wrong else streak + (streak & 127 != 127)
