"""The three adaptive estimates, each packed in 32 bits.

- A *node* belongs to one context and decision: a 16-bit probability of a 1, an 8-bit count and the
  last 8 bits that it saw.
- A *counter* is an element of an adaptive map: a 22-bit probability and a 10-bit count.
- A *residual* lies beside a node: two decaying sums, in units of 1/2048, of the errors that the
  whole model made there and of their variances. It tells what the other inputs keep getting wrong.
"""

import cython
from cython.cimports.codec._kernels.reals import single
from cython.cimports.libc.stdint import int32_t, uint32_t


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def clip(value: int32_t, low: int32_t, high: int32_t) -> int32_t:
    """Beside a literal, Cython's `min` works in 64 bits, for which AVX2 has no vectors."""
    return min(max(value, low), high)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def select(is_first: int32_t, first: int32_t, second: int32_t) -> int32_t:
    """A choice that the compiler will not turn into a branch."""
    return second ^ (first ^ second) & -is_first


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def node_of_run(run: int32_t, bit: uint32_t) -> uint32_t:
    """The node that `run` equal bits stand for; 0 if there are none."""
    p_unlikely: uint32_t = cython.cast(
        int32_t,
        single(14745.6) / (cython.cast(cython.float, run) + single(0.35)),  # 0.225 of 2**16.
    )
    node: uint32_t = (p_unlikely << 16 ^ -bit & ~cython.cast(uint32_t, 0xFF00)) | run << 8
    return node & -cython.cast(uint32_t, run != 0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def node_after(node: uint32_t, bit: uint32_t) -> uint32_t:
    count: int32_t = node >> 8 & 255
    probability: int32_t = (node >> 16) + 32768 * (count == 0)
    error: int32_t = 65535 * cython.cast(int32_t, bit) - probability
    probability += cython.cast(
        int32_t,
        cython.cast(cython.float, error) / (cython.cast(cython.float, count) + single(1.25)),
    )
    return (
        cython.cast(uint32_t, probability) << 16
        | count + (count < 255) << 8
        | (node << 1 | bit) & 255
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def probability_of(counter: uint32_t) -> cython.float:
    return (cython.cast(cython.float, cython.cast(int32_t, counter >> 10)) + single(0.5)) * single(
        1.0 / 4194304
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def counter_after(counter: uint32_t, bit: uint32_t) -> uint32_t:
    """Its probability stays at least 128 / 2**22 from 0 and 1, or moves towards that."""
    count: int32_t = counter & 1023
    probability: int32_t = counter >> 10
    error: int32_t = 128 + 4194047 * cython.cast(int32_t, bit) - probability
    probability += cython.cast(
        int32_t, cython.cast(cython.float, error) / (cython.cast(cython.float, count) + single(3.5))
    )
    return cython.cast(uint32_t, probability) << 10 | count + (count < 1023)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def residual_after(residual: int32_t, error: cython.float) -> uint32_t:
    size: cython.float = error if error > single(0) else -error
    errors: int32_t = cython.cast(
        int32_t, cython.cast(cython.float, residual >> 16) * single(0.95) + error * single(2048)
    )
    variances: int32_t = cython.cast(
        int32_t,
        cython.cast(cython.float, residual & 65535) * single(0.95)
        + size * (single(1) - size) * single(2048),
    )
    return cython.cast(uint32_t, clip(errors, -32000, 32000)) << 16 | variances


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def newton_step(residual: int32_t) -> cython.float:
    """A damped step of Newton's method on the logit."""
    return cython.cast(cython.float, residual >> 16) / cython.cast(
        cython.float, 2048 + (residual & 65535)
    )
