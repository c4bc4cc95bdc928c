# cython: language_level=3
# builds: avx2 avx512
"""The engine of `ultra`, as one module so that its parts can be inlined."""

include "parts/features/hashing.py"
include "parts/features/words.py"
include "parts/features/cell_ranking.py"
include "parts/features/structure.py"
include "parts/features/binary.py"
include "parts/features/matches.py"
include "parts/features/tokens.py"
include "parts/features/scanner.py"
include "parts/prediction/counters.py"
include "parts/prediction/counts.py"
include "parts/prediction/inputs.py"
include "parts/prediction/network.py"
include "parts/prediction/mixers.py"
include "parts/engine.py"
