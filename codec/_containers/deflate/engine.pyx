# cython: language_level=3
"""The kernels of deflate, as one module."""

include "huffman.py"
include "blocks.py"
include "inflater.py"
include "writer.py"
include "matcher.py"
include "corrections.py"
include "headers.py"
include "tokens.py"
include "pieces.py"
