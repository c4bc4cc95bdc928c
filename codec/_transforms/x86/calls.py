# cython: language_level=3
"""The E8 filter: makes the targets of x86 calls absolute, so that they repeat."""

import cython
from cython.cimports.libc.stdint import int8_t, uint32_t


@cython.cfunc
@cython.inline
def is_sign_byte(byte: cython.uchar) -> cython.bint:
    return byte == 0 or byte == 255


def convert_calls(
    buffer: bytearray, start: cython.Py_ssize_t, stop: cython.Py_ssize_t, origin: uint32_t,
    forward: cython.bint,
) -> None:  # fmt: skip
    """Makes call targets absolute and high byte first, so that they repeat; or undoes that.

    `origin` is the address of buffer[start]. The four bytes after each E8 are mapped one to one,
    and are never scanned themselves, so any bytes come back unchanged.
    """
    if not 0 <= start <= stop <= len(buffer):
        raise ValueError("the range lies outside the buffer")
    at: cython.p_uchar = buffer
    index: cython.Py_ssize_t = start
    while index + 5 <= stop:
        if at[index] != 0xE8:
            index += 1
            continue
        operand: cython.p_uchar = at + index + 1
        address: uint32_t = origin + (index - start)
        if forward:
            move_target(operand, address)
        if is_sign_byte(operand[0]) or is_sign_byte(operand[3]):
            operand[0], operand[3] = operand[3], operand[0]
            operand[1], operand[2] = operand[2], operand[1]
        if not forward:
            move_target(operand, -address)
        index += 5


@cython.cfunc
@cython.inline
def move_target(operand: cython.p_uchar, distance: uint32_t) -> cython.void:
    """Adds `distance`, modulo 2**25, to a little-endian number that fits in 25 signed bits."""
    if is_sign_byte(operand[3]):
        target: uint32_t = operand[0] | operand[1] << 8 | operand[2] << 16 | (operand[3] & 1) << 24
        target += distance
        operand[0] = target & 255
        operand[1] = target >> 8 & 255
        operand[2] = target >> 16 & 255
        operand[3] = -cython.cast(int8_t, target >> 24 & 1)
