"""The estimators that need no model: block entropies and Lempel-Ziv parses (Secs. II and III).

They take `codes`, an array of symbols from 0 to `alphabet_size` - 1, and `breaks`, the indices at
which separate sequences start. No block, phrase or match runs across a break.
"""

from codec._estimation.classical.blocks import BLOCK_METHODS, BlockEntropies, block_entropies
from codec._estimation.classical.comparison import Row, compare
from codec._estimation.classical.parses import MatchLengths, Parse, lz76, lz78, match_lengths

__all__ = [
    "BLOCK_METHODS",
    "BlockEntropies",
    "MatchLengths",
    "Parse",
    "Row",
    "block_entropies",
    "compare",
    "lz76",
    "lz78",
    "match_lengths",
]
