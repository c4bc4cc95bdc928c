# Multiplicative hashing. Hashes place entries in tables, so these values are part of the formats.
from libc.stdint cimport uint64_t

cdef extern from *:
    # 2**64 over the golden ratio, made odd. The top bits of a product with it are well spread.
    const uint64_t GOLDEN_MULTIPLIER "0x9E3779B97F4A7C15ULL"
    # For a second round, on keys that were made with the first.
    const uint64_t SLOT_MULTIPLIER "0xD6E8FEB86659FD93ULL"

cdef inline uint64_t hash_combine(uint64_t key, uint64_t value, uint64_t multiplier) noexcept nogil:
    """The hash of a context, extended by one more value. `multiplier` is odd."""
    key = (key + value + 1) * multiplier
    return key ^ key >> 29

cdef inline uint64_t slot_of(uint64_t hashed, uint64_t slots) noexcept nogil:
    """A place below `slots`, which is at most 2**32, from the top half of a hash."""
    return (hashed >> 32) * slots >> 32
