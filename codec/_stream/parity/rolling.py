# cython: language_level=3
"""The CRC-32 of every window of a buffer, at the cost of one pass."""

from zlib import crc32

import cython
from cython.cimports.libc.stdint import uint32_t


def window_checksums(data: bytes, width: cython.Py_ssize_t) -> bytearray:
    """zlib's CRC-32 of data[i : i + width] for each i that fits, as native 32-bit words.

    A CRC is affine. So a step appends one byte in the usual way, and then XORs out what the byte
    that has left the window contributed.
    """
    count: cython.Py_ssize_t = max(len(data) - width + 1, 0)
    result = bytearray(4 * count)
    if not count:
        return result
    entering = cython.declare(uint32_t[256])
    leaving = cython.declare(uint32_t[256])
    byte: cython.int
    zeros = bytes(width)
    for byte in range(256):
        entering[byte] = crc32(bytes([byte]), 0xFFFFFFFF) ^ 0xFFFFFFFF
        leaving[byte] = crc32(zeros, crc32(bytes([byte]))) ^ crc32(zeros)

    source: cython.p_uchar = data
    target = cython.cast(cython.pointer[uint32_t], cython.cast(cython.p_char, result))
    register: uint32_t = crc32(data[:width]) ^ 0xFFFFFFFF
    target[0] = ~register
    index: cython.Py_ssize_t
    for index in range(count - 1):
        register = entering[(register ^ source[index + width]) & 255] ^ (register >> 8)
        register ^= leaving[source[index]]
        target[index + 1] = ~register
    return result
