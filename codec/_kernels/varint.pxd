# The varints of `codec._binary`: seven bits to a byte, lowest first. A top bit means more.
from libc.stdint cimport uint8_t, uint64_t

cdef enum:
    LONGEST_VARINT = 10  # Bytes.

cdef inline uint8_t* write_varint(uint8_t* out, uint64_t value) noexcept nogil:
    """Returns where the next byte goes. The caller provides the room."""
    while value >= 0x80:
        out[0] = value & 0x7F | 0x80
        out += 1
        value >>= 7
    out[0] = value
    return out + 1

cdef inline int read_varint(const uint8_t* data, Py_ssize_t available, uint64_t* value) noexcept nogil:
    """Returns the number of bytes read, or 0 if no varint ends within the `available` ones."""
    cdef int index
    value[0] = 0
    for index in range(min(available, <Py_ssize_t>LONGEST_VARINT)):
        value[0] |= <uint64_t>(data[index] & 0x7F) << 7 * index
        if data[index] < 0x80:
            return index + 1
    return 0
