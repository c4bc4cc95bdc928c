# cython: language_level=3
# builds: avx2 avx512
"""The engine of `counts`: the probability of the next byte, from a whole corpus.

A byte is a path through a Huffman tree, so it is predicted as a few binary decisions. At each node:

1. `index` counts how the corpus went on after six suffixes of the context, and `context_table`
   after two contexts made of words. `contexts` gathers these counts.
2. `network` turns them into a logit, and mixes that with the logit of `recurrent`.
3. If the model adapts, `recent` corrects the result with counts of the text at hand.

`predictor` takes these steps for one query, and `scoring` as a pipeline over known text. `tables`
owns the trained state, whose structs are in parts/layout.pxd. docs/format/counts.md fixes the
arithmetic. The parts are included in one module so that C can inline across them.
"""

include "parts/arithmetic.py"
include "parts/index.py"
include "parts/words.py"
include "parts/context_table.py"
include "parts/recurrent.py"
include "parts/network.py"
include "parts/contexts.py"
include "parts/scoring.py"
include "parts/tables.py"
include "parts/sample.py"
include "parts/network_training.py"
include "parts/recurrent_training.py"
include "parts/slots.py"
include "parts/recent.py"
include "parts/predictor.py"
