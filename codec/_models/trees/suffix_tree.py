# cython: language_level=3
"""The full suffix tree and Rissanen's tree (Sec. IV), with counts at the nodes.

A node stands for a whole chain of contexts, which keeps repetitive input linear in time and space.
In the full tree the contexts of a chain have equal counts. In Rissanen's a chain is a *staircase*:
one symbol has followed it, and each context has seen it once less than the one above.

To learn a symbol, call `descend`, `separate`, `count`, `grow` and `advance`, in that order.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.trees.arithmetic import odds_above, top_bit
from cython.cimports.codec._models.trees.layout import (
    CACHED_LEVELS,
    CELL_BYTES,
    DELTAS,
    ODDS,
    SHARED_TAG,
    START,
    UNSET_DELTA,
    Branch,
    CachedLink,
    Context,
    Histogram,
    Node,
    Path,
    State,
    Step,
    prefetch_branch,
    prefetch_sides,
    tag_of,
)
from cython.cimports.libc.stdint import UINT32_MAX, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memmove, memset

CACHE_DEPTH = cython.declare(uint32_t, CACHED_LEVELS)


@cython.final
@cython.cclass
class SuffixTree:
    """An eighth of `memory` holds the history. Contexts may take 7/8 of the cells, counts all."""

    def __init__(self, depth: int, memory: int, rissanen: bool, scores: int) -> None:
        self.depth = depth
        self.rissanen = rissanen
        self.scores = scores
        self.history_capacity = memory // 32
        self.capacity = (memory - memory // 8) // CELL_BYTES
        self.context_capacity = self.capacity - self.capacity // 8
        # What lies past `used` is written before it is read, so appending needs no `touch`.
        self.pool = Region(memory - memory // 8, True)
        self.labels = Region(memory // 8, True)
        self.header = Region(cython.sizeof(State))
        self.nodes = cython.cast(cython.pointer[Node], self.pool.data)
        self.branches = cython.cast(cython.pointer[Branch], self.pool.data)
        self.history = cython.cast(cython.pointer[uint32_t], self.labels.data)
        self.state = cython.cast(cython.pointer[State], self.header.data)
        self.cache_size = min(memory >> 10, 1 << 18)
        self.link_cache = Region(CACHED_LEVELS * self.cache_size * cython.sizeof(CachedLink))
        self._locate_cached_links(0)
        self.labels.used = 0
        self.state.charged = 1
        self.allocate()
        self.nodes[0].histogram = self._single(0)
        self.nodes[0].histogram.count = 0
        self.start(cython.address(self.state.context))

    def start(self, context: cython.pointer[Context]) -> cython.void:
        context.length = self.depth > 0
        context.symbols[0] = START

    def advance(self, context: cython.pointer[Context], symbol: uint32_t) -> cython.void:
        if self.depth:
            context.length += context.length < self.depth
            symbols: cython.pointer[uint32_t] = context.symbols
            memmove(symbols + 1, symbols, 4 * (context.length - 1))
            symbols[0] = symbol

    def slot(self, parent: cython.pointer[Node], symbol: uint32_t) -> cython.pointer[uint32_t]:
        """The link to the child that `symbol` leads to. It holds 0 if there is none yet."""
        link: cython.pointer[uint32_t] = cython.address(parent.child)
        bits: uint32_t = symbol
        tag: uint32_t = tag_of(symbol)
        while link[0]:
            node: cython.pointer[Node] = self.nodes + link[0]
            if node.tag == tag and (
                tag < SHARED_TAG or self.history[node.label - parent.depth - 1] == symbol
            ):
                break
            link = cython.address(node.sibling[bits & 1])
            bits >>= 1
        return link

    def walk(
        self, context: cython.pointer[Context], path: cython.pointer[Path], cached_depth: uint32_t
    ) -> cython.void:
        """Finds the nodes that match `context`, root first. It writes only to the link cache."""
        node: cython.pointer[Node] = self.nodes
        step: cython.pointer[Step] = path.steps
        depth: uint32_t = 0
        step.node, step.span = node, 1
        path.blocked = False
        while depth == node.depth and depth < context.length:
            symbol: uint32_t = context.symbols[depth]
            index: uint32_t = (
                self._cached_child(node, symbol)
                if depth < cached_depth
                else self.slot(node, symbol)[0]
            )
            if index == 0:
                break
            prefetch_sides(self.branches, node.histogram.link)
            node = self.nodes + index
            prefetch_branch(self.branches, node.histogram.link)
            reached: uint32_t = depth + 1
            end: uint32_t = min(node.depth, context.length)
            label: cython.pointer[uint32_t] = self.history + node.label - 1
            while reached < end and (label - reached)[0] == context.symbols[reached]:
                reached += 1
            if reached < node.depth and not self._can_split(node):
                path.blocked = True
                break
            step += 1
            step.node, step.span = node, reached - depth
            depth = reached
        path.length = step - cython.address(path.steps[0]) + 1
        path.depth = depth

    def count_of(self, histogram: cython.pointer[Histogram], symbol: uint32_t) -> uint32_t:
        while not histogram.link & 1:
            branch: cython.pointer[Branch] = self.branches + (histogram.link >> 1)
            histogram = cython.address(branch.side[symbol & branch.key & (0 - branch.key) != 0])
        return histogram.count if histogram.link >> 1 == symbol else 0

    def descend(self, is_copy: cython.bint) -> cython.void:
        """Walks the present context into `path`, and splits a node that matches in part."""
        state: cython.pointer[State] = self.state
        if state.history_length == self.history_capacity:
            state.closed = True
        if not state.closed:
            self.history[state.history_length] = state.context.symbols[0]
            state.history_length += 1
            self.labels.used = 4 * cython.cast(cython.size_t, state.history_length)
        memcpy(self.current_links, self.next_links, cython.sizeof(self.current_links))
        # A tree that can be rewound takes no short cuts: they would lead to cells that are gone.
        in_run: cython.bint = self.repeats >= self.depth > 0 and state.context.symbols[0] != START
        if in_run and self.path.depth == self.depth and not is_copy:
            return
        cached_depth: uint32_t = 0 if is_copy else CACHE_DEPTH
        self.walk(cython.address(state.context), cython.address(self.path), cached_depth)
        state.closed |= self.path.blocked
        last: cython.pointer[Step] = cython.address(self.path.steps[self.path.length - 1])
        if self.path.depth < last.node.depth:
            self._split(last.node, self.path.depth, last.span)

    def separate(self, symbol: uint32_t) -> cython.void:
        """Takes apart the staircases on the path that `symbol` has not followed before."""
        index: uint32_t
        changed: cython.bint = False
        for index in range(1, self.path.length if self.rissanen else 0):
            node: cython.pointer[Node] = self.path.steps[index].node
            span: uint32_t = self.path.steps[index].span
            while span > 1 and node.histogram.link >> 1 != symbol:
                span -= 1
                node = self._split(node, node.depth - span, 1)
                changed = True
        if changed:
            self.walk(cython.address(self.state.context), cython.address(self.path), 0)

    def count(self, symbol: uint32_t) -> cython.bint:
        """Counts `symbol` all along the path, unless the counts are about to overflow."""
        same: cython.bint = symbol == self.state.context.symbols[0]
        self.repeats = min(self.repeats + 1, self.depth) if same else 0
        if self.state.learned == UINT32_MAX:
            return False
        self.state.learned += 1
        self._locate_cached_links(symbol)
        if self.scores == DELTAS:  # The other models have just read these histograms.
            self._prefetch(symbol)
        index: uint32_t
        for index in range(self.path.length):
            step: cython.pointer[Step] = cython.address(self.path.steps[index])
            step.count = step.node.histogram.count
            step.hits = self._add(cython.address(step.node.histogram), symbol)
        for index in range(CACHE_DEPTH):
            prefetch(self.nodes + self.next_links[index].child)
        return True

    def grow(self, symbol: uint32_t) -> cython.pointer[Node]:
        """Adds the contexts that the tree's rule asks for. Returns their node, if it is new."""
        state: cython.pointer[State] = self.state
        last: cython.pointer[Step] = cython.address(self.path.steps[self.path.length - 1])
        parent: cython.pointer[Node] = last.node
        if state.closed or parent.depth == state.context.length:
            return cython.NULL
        if self.rissanen and last.hits == 0:
            return cython.NULL
        if state.charged >= self.context_capacity:
            state.closed = True
            return cython.NULL
        state.charged += 1
        if self.rissanen and parent.depth and not parent.child:
            bottom: uint32_t = parent.histogram.count - last.span + 1
            if bottom == 2 and parent.histogram.link & 1:
                parent.depth += 1
                parent.label = state.history_length
                return cython.NULL
        first: uint32_t = state.context.symbols[parent.depth]
        link: cython.pointer[uint32_t] = self.slot(parent, first)
        self.touch(link)
        link[0] = self.allocate()
        node: cython.pointer[Node] = self.nodes + link[0]
        if parent.depth < CACHE_DEPTH:
            self.current_links[parent.depth][0] = CachedLink(parent - self.nodes, link[0])
        node.histogram = self._single(symbol)
        node.label = state.history_length
        node.depth = parent.depth + 1 if self.rissanen else state.context.length
        node.tag = tag_of(first)
        return node

    def allocate(self) -> uint32_t:
        """A zeroed cell. The caller has charged for it."""
        index: uint32_t = self.state.allocated
        self.state.allocated += 1
        self.pool.used = cython.cast(cython.size_t, self.state.allocated) * CELL_BYTES
        memset(self.nodes + index, 0, CELL_BYTES)
        return index

    def touch(self, cell: cython.p_void) -> cython.void:
        if self.pool.journal != cython.NULL:
            self.pool.touch(cell)

    def _cached_child(self, parent: cython.pointer[Node], symbol: uint32_t) -> uint32_t:
        cached_link: cython.pointer[CachedLink] = self.current_links[parent.depth]
        known: cython.bint = cached_link.child and self.nodes + cached_link.parent == parent
        if not (known and self.nodes[cached_link.child].tag == symbol < SHARED_TAG):
            cached_link[0] = CachedLink(parent - self.nodes, self.slot(parent, symbol)[0])
        return cached_link.child

    def _locate_cached_links(self, symbol: uint32_t) -> cython.void:
        """Finds the cached links for the context that `symbol` leads to, all at once."""
        table = cython.cast(cython.pointer[CachedLink], self.link_cache.data)
        mixed: uint32_t = 0
        index: uint32_t
        for index in range(CACHE_DEPTH):
            mixed = (mixed + symbol + 1) * cython.cast(uint32_t, 0x2F0B4C47)  # Any odd number.
            self.next_links[index] = table + (cython.cast(uint64_t, mixed) * self.cache_size >> 32)
            prefetch(self.next_links[index])
            symbol = self.state.context.symbols[index]
            table += self.cache_size

    def _prefetch(self, symbol: uint32_t) -> cython.void:
        """Runs down the histograms side by side, so that their cache misses overlap."""
        links = cython.declare(uint32_t[8])
        count: uint32_t = 0
        index: uint32_t
        for index in range(2, min(self.path.length, 10)):
            links[count] = self.path.steps[index].node.histogram.link
            count += ~links[count] & 1
        while count:
            kept: uint32_t = 0
            for index in range(count):
                branch: cython.pointer[Branch] = self.branches + (links[index] >> 1)
                link: uint32_t = branch.side[symbol & branch.key & (0 - branch.key) != 0].link
                prefetch_branch(self.branches, link)
                links[kept] = link
                kept += ~link & 1
            count = kept

    def _single(self, symbol: uint32_t) -> Histogram:
        histogram = cython.declare(Histogram)
        histogram.count, histogram.link, histogram.score.raw = 1, 2 * symbol + 1, 0
        if self.scores == ODDS:
            histogram.score.odds = 1.0
        return histogram

    def _can_split(self, node: cython.pointer[Node]) -> cython.bint:
        if self.rissanen:
            return True
        if self.state.closed or self.state.charged >= self.context_capacity:
            return False
        room: uint32_t = self.context_capacity - self.state.charged
        return node.histogram.count <= room or self._branches_in(node.histogram.link) < room

    def _branches_in(self, link: uint32_t) -> uint32_t:
        if link & 1:
            return 0
        branch: cython.pointer[Branch] = self.branches + (link >> 1)
        return 1 + self._branches_in(branch.side[0].link) + self._branches_in(branch.side[1].link)

    def _split(
        self, upper: cython.pointer[Node], depth: uint32_t, span: uint32_t
    ) -> cython.pointer[Node]:
        """Ends `upper` at `depth`, which leaves it `span` contexts, and returns the rest."""
        index: uint32_t = self.allocate()
        lower: cython.pointer[Node] = self.nodes + index
        first: uint32_t = self.history[upper.label - depth - 1]
        lower.histogram, lower.child = upper.histogram, upper.child
        lower.label, lower.depth = upper.label, upper.depth
        lower.tag = tag_of(first)
        self.touch(upper)
        upper.child, upper.depth = index, depth
        if self.rissanen:
            lower.histogram.count -= span
            lower.histogram.score.delta = UNSET_DELTA
            return lower
        self.state.charged += 1
        if self.scores != ODDS:
            lower.histogram.score.delta = 0
        self._copy_branches(cython.address(upper.histogram), lower.depth - depth)
        return lower

    def _copy_branches(self, histogram: cython.pointer[Histogram], below: uint32_t) -> cython.void:
        """Gives `histogram` branches of its own. It has moved up by `below` contexts."""
        if self.scores == ODDS:
            histogram.score.odds = odds_above(histogram.score.odds, below)
        if histogram.link & 1:
            return
        self.state.charged += 1
        index: uint32_t = self.allocate()
        branch: cython.pointer[Branch] = self.branches + index
        branch[0] = self.branches[histogram.link >> 1]
        histogram.link = 2 * index
        if self.scores == ODDS:
            branch.score.odds = odds_above(branch.score.odds, below)
        self._copy_branches(cython.address(branch.side[0]), below)
        self._copy_branches(cython.address(branch.side[1]), below)

    def _add(self, histogram: cython.pointer[Histogram], symbol: uint32_t) -> uint32_t:
        """Counts `symbol` if there is room, and returns its earlier count."""
        self.touch(histogram)
        if histogram.count == 0:
            histogram.link = 2 * symbol + 1
        if (
            self.state.charged == self.capacity
            and not self.count_of(histogram, symbol)
            and histogram.count
        ):
            self.state.closed = True
            return 0
        branch: cython.pointer[Branch]
        key: uint32_t = histogram.link >> 1
        while not histogram.link & 1:
            branch = self.branches + (histogram.link >> 1)
            key = branch.key
            bit: uint32_t = key & (0 - key)
            if symbol ^ key >= 2 * bit:
                break
            histogram.count += 1
            self.touch(branch)
            histogram = cython.address(branch.side[symbol & bit != 0])
            key = histogram.link >> 1
        if histogram.link == 2 * symbol + 1:
            histogram.count += 1
            return histogram.count - 1
        self.state.charged += 1
        index: uint32_t = self.allocate()
        branch = self.branches + index
        bit = top_bit((symbol ^ key) + 1)
        side: uint32_t = symbol & bit != 0
        branch.key = (symbol | bit) & (0 - bit)
        branch.side[1 - side] = histogram[0]
        branch.side[side] = self._single(symbol)
        branch.score = branch.side[side].score
        histogram.count += 1
        histogram.link = 2 * index
        return 0
