"""A nibble as a path through its binary tree, in the form that vectors need."""

import cython
from cython.cimports.libc.stdint import int16_t

# For each nibble: -1 in the four lanes on its path, and 0 elsewhere.
ON_PATH = cython.declare(int16_t[256])
# For each nibble: 32767 where its path goes to a 1, -32767 to a 0, and 0 off the path.
TURNS = cython.declare(int16_t[256])


def _fill_paths() -> None:
    leaf: cython.int
    height: cython.int
    for leaf in range(16, 32):
        for height in range(1, 5):
            lane: cython.int = 16 * (leaf - 16) + (leaf >> height)
            ON_PATH[lane] = -1
            TURNS[lane] = 32767 if leaf >> (height - 1) & 1 else -32767


_fill_paths()
