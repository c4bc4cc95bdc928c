# cython: language_level=3
# builds: avx2
"""The engine of `numeric`: its parts as one module, since C cannot inline across modules."""

include "parts/fixed_point.py"
include "parts/quantizer.py"
include "parts/least_squares.py"
include "parts/neighbours.py"
include "parts/forecast.py"
include "parts/candidates.py"
include "parts/mixer.py"
include "parts/search.py"
include "parts/bins.py"
include "parts/engine.py"
