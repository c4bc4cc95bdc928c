# cython: language_level=3
# builds: avx2 avx512
"""The engine of `counts`. docs/format/counts.md fixes the arithmetic."""

include "parts/arithmetic.py"
include "parts/index.py"
include "parts/words.py"
include "parts/lexicon.py"
include "parts/recurrent.py"
include "parts/network.py"
include "parts/contexts.py"
include "parts/scoring.py"
include "parts/tables.py"
include "parts/sample.py"
include "parts/practice.py"
include "parts/teacher.py"
include "parts/slots.py"
include "parts/recent.py"
include "parts/predictor.py"
