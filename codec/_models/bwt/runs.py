"""Whether a run of equal bytes goes on. Most bytes of a sorted column cost only this decision."""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.libc.stdint import int32_t, uint8_t, uint32_t

if not cython.compiled:
    from codec._models.bwt.squash import squash

# Three logits that add up, in 4,096ths of the unit of `squash`. They may wrap. A *scale* is the
# number of bits in a run's repeats, up to 11.
Runs = cython.struct(
    by_own_past=uint32_t[16 * 16],  # By the scale, and that of this byte's last run.
    by_byte=uint32_t[256],
    by_recent=uint32_t[16 * 64],  # By the scale, and `recent`.
    last_scale=uint8_t[256],
    recent=uint32_t,  # Two bits for the length of each of the last three runs.
    repeats=uint32_t,  # In the current run.
    scale=uint32_t,
)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_repeat(
    runs: cython.pointer[Runs], coder: Coder, last: uint32_t, again: uint32_t, decoding: cython.bint
) -> uint32_t:
    """Codes whether `last` comes `again`."""
    own: cython.pointer[uint32_t] = runs.by_own_past + 16 * runs.scale + runs.last_scale[last]
    recent: cython.pointer[uint32_t] = runs.by_recent + 64 * runs.scale + runs.recent
    logit: int32_t = cython.cast(int32_t, own[0] + runs.by_byte[last] + recent[0]) >> 12
    probability: uint32_t = squash(max(-2048, min(logit, 2047)))
    zeros: uint32_t = 65536 - probability << 8
    if decoding:
        again = coder.quantile() >= zeros
    coder.narrow(zeros if again else 0, probability << 8 if again else zeros)
    error: int32_t = (again << 16) - probability
    own[0] += 3 * error  # Tuned rates, which the format fixes.
    runs.by_byte[last] += error >> 2
    recent[0] += error >> 2
    return again


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def note_byte(runs: cython.pointer[Runs], last: uint32_t, again: uint32_t) -> cython.void:
    """Moves on by one byte, which is `last` `again` or not."""
    repeats: uint32_t = runs.repeats
    if again:
        runs.repeats += 1
        runs.scale += runs.repeats >> runs.scale != 0 and runs.scale < 11
    else:
        if repeats:
            runs.last_scale[last] = runs.scale
        runs.recent = (4 * runs.recent + (repeats >= 1) + (repeats >= 3) + (repeats >= 12)) & 63
        runs.repeats = runs.scale = 0
