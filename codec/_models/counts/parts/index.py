"""The index: how often each symbol followed a context of any length, in under 2**31 symbols.

This is an FM-index of the reversed text, held in Huffman-shaped wavelet trees. Every position in
the text is a row, and rows are sorted by the text before them, read backwards. So the rows that
share a context form a span. Those that end in one symbol have a tree of the symbols that come next,
and each node of it has a bit for every row that reaches it. Ranking the two ends of a span gives
both the counts at the node and the span in its child.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._models.counts.parts.layout import (
    ESCAPE,
    SPANS,
    Context,
    Leaf,
    RankWord,
    Spans,
    TrainedModel,
    Traversal,
    Tree,
    ones_before,
    rank_rows,
    take_side,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, logit_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def rank_spans(
    model: cython.pointer[TrainedModel], traversal: cython.pointer[Traversal]
) -> cython.void:
    """Counts the ones up to both ends of each span."""
    words: cython.pointer[RankWord] = model.words + model.nodes[traversal.node].start
    rank_rows(traversal.ranks.low, words, traversal.spans.low)
    rank_rows(traversal.ranks.high, words, traversal.spans.high)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fetch_spans(
    model: cython.pointer[TrainedModel], node: int32_t, spans: cython.pointer[Spans]
) -> cython.void:
    """Starts to load what `rank_spans` will need. The two shortest spans are seldom far away."""
    words: cython.pointer[RankWord] = model.words + model.nodes[max(node, 0)].start
    index: cython.int
    for index in range(2, SPANS):
        prefetch(words + (cython.cast(uint32_t, spans.low[index]) >> 5))
        prefetch(words + (cython.cast(uint32_t, spans.high[index]) >> 5))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def descend(
    model: cython.pointer[TrainedModel], traversal: cython.pointer[Traversal], bit: uint32_t
) -> cython.void:
    """Takes one side of a node whose spans have been ranked."""
    take_side(cython.address(traversal.spans), cython.address(traversal.ranks), bit)
    traversal.node = model.nodes[traversal.node].child[bit]
    traversal.escaped = traversal.node == -1 - ESCAPE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def at_leaf(traversal: cython.pointer[Traversal]) -> cython.bint:
    return traversal.escaped >> 8 if traversal.escaped else traversal.node < 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def leaf_symbol(traversal: cython.pointer[Traversal]) -> uint32_t:
    return traversal.escaped & 255 if traversal.escaped else -1 - traversal.node


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def start_traversal(
    model: cython.pointer[TrainedModel],
    context: cython.pointer[Context],
    traversal: cython.pointer[Traversal],
) -> cython.void:
    """Rows after which a unit ends are split off at the root, where nothing is predicted."""
    tree: cython.pointer[Tree] = model.trees + context.last
    traversal.node, traversal.spans = tree.root, context.spans
    traversal.escaped = traversal.node == -1 - ESCAPE
    if tree.root != tree.top:
        rank_spans(model, traversal)
        descend(model, traversal, 0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def path_to(tree: cython.pointer[Tree], symbol: uint32_t, least: uint32_t) -> uint64_t:
    """The path below `start_traversal`. A symbol of under the `least` weight takes the escape's."""
    leaf: cython.pointer[Leaf] = tree.leaves + (
        symbol if tree.leaves[symbol].weight >= least else ESCAPE
    )
    return leaf.path >> (tree.root != tree.top)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def least_rows(tree: cython.pointer[Tree], left_out: uint32_t) -> uint32_t:
    """A symbol that owes its leaf to the rows left out counts as new, where there is an escape."""
    return 1 + left_out * tree.leaves[ESCAPE].base


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def next_bit(
    traversal: cython.pointer[Traversal], path: cython.pointer[uint64_t], symbol: uint32_t
) -> uint32_t:
    """The side on which `symbol` lies. It uses up a bit of its `path`."""
    bit: uint32_t = path[0] & 1
    path[0] >>= 1
    if traversal.escaped:
        symbol |= 256
        while symbol >> 1 >= 2 * traversal.escaped:
            symbol >>= 1
        return symbol & 1
    return bit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def next_symbol(
    model: cython.pointer[TrainedModel], last: uint32_t, row: cython.pointer[uint32_t]
) -> uint32_t:
    """The symbol that follows a row, which becomes the next among those that end in it."""
    tree: cython.pointer[Tree] = model.trees + last
    at: int32_t = tree.root
    while at >= 0:
        words: cython.pointer[RankWord] = model.words + model.nodes[at].start
        bit: uint32_t = words[row[0] >> 5].bits >> (row[0] & 31) & 1
        ones: uint32_t = ones_before(words, row[0])
        row[0] = ones if bit else row[0] - ones
        at = model.nodes[at].child[bit]
    row[0] += tree.leaves[-1 - at].base
    return -1 - at


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def escape_bit_probability(
    model: cython.pointer[TrainedModel], last: uint32_t, escaped: uint32_t
) -> cython.double:
    """Of side 1, among the bytes that never followed `last`. It may be 0 or 1."""
    escape_weights: cython.pointer[uint32_t] = model.escape_weights[model.trees[last].symbol_class]
    width: uint32_t = 1
    while escaped < 256:
        escaped, width = 2 * escaped, 2 * width
    sides = cython.declare(cython.double[2], [0, 0])
    byte: uint32_t
    for byte in range(escaped - 256, escaped - 256 + width):
        if not model.trees[last].leaves[byte].weight:
            sides[2 * byte & width > 0] += escape_weights[byte]
    return sides[1] / (sides[0] + sides[1])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def escaped_byte_probability(
    model: cython.pointer[TrainedModel], last: uint32_t, symbol: uint32_t
) -> cython.double:
    """Of a byte, once past the escape."""
    product: cython.double = 1
    shift: cython.int
    for shift in range(7, -1, -1):
        probability: cython.double = escape_bit_probability(
            model, last, (256 | symbol) >> shift + 1
        )
        if 0 < probability < 1:
            probability = logistic(logit_of(probability))
        product *= probability if symbol >> shift & 1 else 1 - probability
    return product
