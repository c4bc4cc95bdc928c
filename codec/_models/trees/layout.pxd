# The records of a suffix tree. Nodes and branches are 32-byte cells of one pool; cell 0 is the root.
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t

from codec._kernels.prefetch cimport prefetch

cdef enum:
    MAX_DEPTH = 1024
    START = 16777216  # Stands before the first symbol of a sequence, and ends its contexts.
    CELL_BYTES = 32
    SHARED_TAG = 32768  # From here on, several symbols have the same tag.
    CACHED_LEVELS = 7  # Children of nodes shallower than this have cached links.
    ODDS_BITS = 120
    DELTA_LIMIT = 2000000000
    UNSET_DELTA = -2000000001  # Split off a staircase: Δ still follows from the count.

cdef enum:  # What a tree keeps in its scores.
    NO_SCORES
    DELTAS
    ODDS

cdef union Score:
    int32_t delta  # In 2**-16 bits; only in a node's own histogram.
    float odds
    uint32_t raw

# Counts by symbol, as a binary trie that skips the bits on which its symbols agree.
cdef struct Histogram:
    uint32_t count
    uint32_t link  # 2 * symbol + 1 for a single symbol, else 2 * the cell of a branch.
    Score score

cdef struct Branch:  # An inner node of that trie.
    Histogram side[2]
    uint32_t key  # The bits that the sides share, then a 1 where they part, then zeros.
    Score score

# A chain of contexts without a branch, from just below the parent down to `depth`.
cdef struct Node:
    Histogram histogram  # Of the shortest context.
    uint32_t child
    uint32_t sibling[2]  # Siblings form a search tree on their symbols' bits, lowest first.
    uint32_t label  # The symbol k places back is history[label - k].
    uint16_t depth
    uint16_t tag  # The low bits of the symbol that leads here from the parent.

# A link that was followed before. With a table for each depth of parent, none can go stale.
cdef struct CachedLink:
    uint32_t parent
    uint32_t child

cdef struct Context:
    uint32_t length
    uint32_t symbols[MAX_DEPTH]  # Latest first. Only the tree's depth is ever allocated.

cdef struct Step:
    Node* node
    uint32_t span  # How many of the node's contexts match.
    # Left by `count`: what the shortest of them had seen before, in all and of the symbol.
    uint32_t count
    uint32_t hits

cdef struct Path:
    uint32_t length
    uint32_t depth  # Of the longest matching context.
    bint blocked  # A last node matched in part, and was left out for want of room to split it.
    Step steps[MAX_DEPTH + 1]

cdef struct State:
    uint32_t learned
    uint32_t history_length
    uint32_t allocated
    uint32_t charged  # The cells that count against the cap: a staircase pays for every step.
    uint32_t closed  # No context will be added again.
    Context context

# What a histogram knows of one bit of a symbol.
cdef struct BitLookup:
    Branch* branch  # Readable in any case.
    uint32_t splits  # All ones if the histogram branches at this bit, else 0.
    uint32_t expected  # The value that the bit has always had, or 1 if it branches.

# One node's part in a prediction, narrowed to the symbols that the bits so far allow.
cdef struct Term:
    int64_t weight  # Of one count; the whole distribution weighs about 2**62.
    int64_t mass
    int64_t ones  # The part of `mass` whose next bit is 1.
    uint32_t link
    uint32_t onward[2]  # The link after each value of the next bit.

cdef struct Blend:
    int64_t floor  # The mass that every symbol has besides.
    uint32_t first  # The terms before it have no mass left.
    uint32_t length
    Term terms[MAX_DEPTH + 1]

# One node's part in a binary decision of CTW.
cdef struct NodeEstimate:
    Histogram* histogram
    Score run  # The histogram's odds before this symbol.
    Score branch  # The odds of the branch that a surprising bit will add.
    BitLookup lookup
    float odds  # Those that serve the present bit.
    double own  # The chance of a 0 by the node's counts, and by the contexts below.
    double deeper
    double prior  # Turns the odds of the node's last context into those of all together.

cdef struct Weighting:  # The estimates of all the nodes on a path.
    uint32_t length
    uint32_t active  # The estimates whose nodes have seen the bits so far.
    uint32_t unmatched  # Contexts of the last node that do not match. Only queries leave any.
    bint terminal  # No longer context can exist.
    double* out  # Where a whole distribution goes, and what is too small to matter there.
    double floor
    NodeEstimate estimates[MAX_DEPTH + 1]

cdef struct Cursors:
    Histogram* histograms[MAX_DEPTH + 1]

# The tree of `ctw` for two symbols. A link is 2 * a node's index, or 2 * label + 1 for a chain
# that was seen once and runs to the full depth; 0 is the link of an empty tree.
cdef struct BitNode:
    uint32_t child[2]
    uint32_t count[2]
    double odds
    uint32_t label  # The history's length when one of its contexts was current.
    uint32_t depth

cdef struct BitStep:
    BitNode* node
    double own
    double deeper

cdef struct BitPath:
    uint32_t length
    uint32_t* link  # Where `fresh` belongs, or NULL if the tree has every node of the path.
    BitNode fresh
    BitStep steps[MAX_DEPTH + 1]

cdef struct BitState:
    uint32_t root
    uint32_t allocated
    uint32_t history_length
    uint32_t begun  # Whether the history holds the precursor of the present sequence.
    uint32_t closed
    uint64_t context[16]  # The latest symbol is the lowest bit of the first word.

cdef inline uint16_t tag_of(uint32_t symbol) noexcept nogil:
    return symbol if symbol < SHARED_TAG else SHARED_TAG | symbol

# These helpers use masks, since a branch that depends on a cell keeps the next cells from loading.

cdef inline uint32_t either(uint32_t mask, uint32_t if_set, uint32_t if_clear) noexcept nogil:
    return if_set & mask | if_clear & ~mask

cdef inline Branch* branch_of(Branch* branches, uint32_t link) noexcept nogil:
    """The branch of `link`, or cell 0 if it is a single symbol."""
    return branches + ((link >> 1) & ((link & 1) - 1))

cdef inline void prefetch_branch(Branch* branches, uint32_t link) noexcept nogil:
    prefetch(branch_of(branches, link))

cdef inline BitLookup look_up_bit(Branch* branches, uint32_t link, uint32_t bit) noexcept nogil:
    """Looks at `bit` in a histogram whose symbols agree on all higher bits."""
    cdef Branch* branch = branch_of(branches, link)
    cdef uint32_t is_branch = (link & 1) - 1
    cdef uint32_t key = either(is_branch, branch.key, link >> 1)
    cdef uint32_t splits = is_branch & (0 - <uint32_t>(key & (bit - 1) == 0))
    prefetch_branch(branches, either(is_branch, branch.side[0].link, 1))
    prefetch_branch(branches, either(is_branch, branch.side[1].link, 1))
    return BitLookup(branch, splits, key & bit != 0)

cdef inline void prefetch_sides(Branch* branches, uint32_t link) noexcept nogil:
    """Asks for the branches below `link`."""
    if not link & 1:
        prefetch_branch(branches, branches[link >> 1].side[0].link)
        prefetch_branch(branches, branches[link >> 1].side[1].link)
