from libc.stdint cimport uint8_t, uint32_t

cdef struct Node:
    uint32_t child  # The first, in order of code. 0 is none, since node 0 is the root.
    uint32_t sibling
    uint32_t parent
    uint32_t symbol  # Only a leaf has one.
    uint32_t leaves  # At or below it.
    uint8_t code
    uint8_t many_children

cdef struct Branch:
    double probability
    uint32_t node
    uint32_t rank
