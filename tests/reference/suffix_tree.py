"""The suffix tree of docs/format/trees.md. A context is a tuple, latest symbol first."""

from types import SimpleNamespace

from tests.reference.range_decoder import TOTAL, Damaged

START = "start"


class Node:
    """A chain of contexts that ends with `context`."""

    def __init__(self, context, span, counts):
        self.context = context
        self.span = span
        self.counts = counts
        self.children = {}
        self.delta = 0
        self.odds = {}  # Of `ctw`, by the bits of the symbol so far. Missing means 1.

    @property
    def total(self):
        return sum(self.counts.values())


class SuffixTree:
    def __init__(self, depth, memory, rissanen):
        self.depth = depth
        self.rissanen = rissanen
        self.symbols_left = memory // 32
        self.capacity = memory * 7 // 256
        self.context_capacity = self.capacity - self.capacity // 8
        self.cells = 1
        self.closed = False
        self.root = Node((), 1, {})
        self.forget()

    def forget(self):
        self.context = (START,)[: self.depth]

    def descend(self, on_split=lambda upper, lower: None):
        """The path of the present context, root first."""
        self.closed |= self.symbols_left <= 0
        self.symbols_left -= 1
        path = [self.root]
        while (depth := len(path[-1].context)) < len(self.context):
            node = path[-1].children.get(self.context[depth])
            if node is None:
                break
            if node.context != self.context[: len(node.context)]:
                if not self._claim(len(node.counts)):
                    break
                lower, node = node, self._split(path[-1], node)
                on_split(node, lower)
            path.append(node)
        return path

    def learn(self, path, symbol):
        """Counts `symbol` and returns the new node, if there is one."""
        seen_before = symbol in path[-1].counts
        for node in path:
            if node.counts and symbol not in node.counts:
                if self.cells == self.capacity:
                    self.closed = True
                    continue
                self.cells += 1
            node.counts[symbol] = node.counts.get(symbol, 0) + 1
        depth, leaf = len(path[-1].context), None
        if depth < len(self.context) and (seen_before or not self.rissanen) and self._claim(1):
            context = self.context[: depth + 1] if self.rissanen else self.context
            leaf = Node(context, len(context) - depth, {symbol: 1})
            path[-1].children[context[depth]] = leaf
        self.context = (symbol, *self.context)[: self.depth]
        return leaf

    def _claim(self, cells):
        self.closed |= self.cells + cells > self.context_capacity
        self.cells += 0 if self.closed else cells
        return not self.closed

    def _split(self, parent, lower):
        depth = len(parent.context)
        end = next(k for k, symbol in enumerate(lower.context) if symbol != self.context[k])
        upper = Node(lower.context[:end], end - depth, dict(lower.counts))
        upper.children[lower.context[end]] = lower
        upper.delta, lower.delta = lower.delta, 0
        lower.span -= upper.span
        parent.children[upper.context[depth]] = upper
        return upper


class TreeModel:
    """Decodes a block symbol by symbol with the `decode_symbol` and `forget` of a subclass."""

    def decode_block(self, decoder, count, plan, breaks=()):
        if plan:
            raise Damaged("this model takes no plan")
        breaks, symbols = set(breaks), []
        for index in range(count):
            if index in breaks:
                self.forget()
            symbols.append(self.decode_symbol(decoder))
        return symbols

    def learn_block(self, symbols, plan):
        """Stored bytes: each decision is told its answer, and there is one for each bit."""
        bits = (byte >> place & 1 for byte in symbols for place in reversed(range(8)))
        self.decode_block(SimpleNamespace(bit=lambda _: next(bits)), len(symbols), plan)

    def forget(self):
        self.tree.forget()


def decode_bit(decoder, chance):
    return decoder.bit(min(max(int(chance * TOTAL + 0.5), 1), TOTAL - 1))
