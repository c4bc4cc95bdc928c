"""The logistic function, by table. A unit of the logit multiplies the odds by 1 + 3/512."""

import cython
from cython.cimports.libc.stdint import uint16_t, uint32_t

SQUASHED = cython.declare(uint16_t[4096])


def _fill_table() -> None:
    odds: cython.double = 1
    step: cython.int
    for step in range(2048):
        SQUASHED[2048 + step] = min(65532, cython.cast(cython.int, 65536 * odds / (1 + odds)))
        SQUASHED[2047 - step] = 65536 - SQUASHED[2048 + step]
        odds *= 1 + 3 / 512.0


_fill_table()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def squash(logit: cython.int) -> uint32_t:
    """The chance of a one in 65,536ths, 4 to 65,532, for a logit from -2,048 to 2,047."""
    return SQUASHED[logit + 2048]
