# cython: language_level=3
# builds: avx2 avx512
"""The engine of `ultra`, as one module so that its parts can be inlined."""

include "parts/hashing.py"
include "parts/words.py"
include "parts/partners.py"
include "parts/structure.py"
include "parts/binary.py"
include "parts/matches.py"
include "parts/tokens.py"
include "parts/scanner.py"
include "parts/nodes.py"
include "parts/counts.py"
include "parts/inputs.py"
include "parts/network.py"
include "parts/mixing.py"
include "parts/engine.py"
