# cython: language_level=3
"""The part of the predictor contract that is the same for every model on a SuffixTree."""

from typing import Any

import cython
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.codec._models.trees.layout import Context
from cython.cimports.codec._models.trees.suffix_tree import SuffixTree
from cython.cimports.libc.stdint import uint32_t

from codec._models.trees.storage import dump_tree, restore_tree


@cython.cclass
class TreePredictor(Predictor):
    def __init__(self, tree: SuffixTree, alphabet_size: int) -> None:
        super().__init__(alphabet_size)
        self.tree = tree
        self.regions += [tree.pool, tree.labels, tree.header]
        self.context_size = 4 + 4 * max(tree.depth, 1)
        self.span_limit = 1 << 11  # A symbol may meet 1024 contexts at each of 24 bits.

    def forget(self) -> cython.void:
        self.tree.start(cython.address(self.tree.state.context))

    def start(self, context: cython.p_void) -> cython.void:
        self.tree.start(cython.cast(cython.pointer[Context], context))

    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        self.tree.advance(cython.cast(cython.pointer[Context], context), symbol)

    def dump(self) -> bytes:
        return dump_tree(self.tree, self.alphabet_size)

    def restore(self, state: Any) -> None:
        restore_tree(self.tree, state, self.alphabet_size)
        self.full = self.tree.state.closed
