from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

ctypedef fused Code:
    uint8_t
    uint32_t

ctypedef fused Index:
    int32_t
    int64_t
