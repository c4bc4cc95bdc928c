"""The most that a block of numbers may hold."""

BLOCK_SAMPLES = 1 << 21  # Each block is modelled afresh.
