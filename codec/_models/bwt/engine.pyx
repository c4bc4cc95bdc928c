# cython: language_level=3
# builds: avx2
"""The kernels of `bwt`, as one module."""

include "sorting.py"
include "squash.py"
include "mixer.py"
include "runs.py"
include "column.py"
