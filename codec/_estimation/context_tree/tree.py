"""`codec.context_tree` and its result."""

import operator
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codec._estimation.context_tree.selection import MAX_DEPTH, numbered, select_tree
from codec._models.sample import PlanningSample
from codec._symbols.symbols import Symbols, to_symbols
from codec._symbols.written import is_text
from codec._util.errors import InputError
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Context = tuple[Any, ...]

_MOST_SYMBOLS = 1 << 21
_SPLIT_BITS = 1.0  # Chance then splits a context a third as often, and few true splits are lost.
_SMALL_ALPHABET = 64
_SHOWN_CONTEXTS = 40
_SHOWN_SYMBOLS = 4


class Branch(NamedTuple):
    """A line of a drawing. `parent` is the place of the line that it hangs from."""

    depth: int
    parent: int
    label: str
    detail: str  # Empty unless it is a leaf.


@dataclass(frozen=True, repr=False)
class ContextTree(Result):
    """The result of `context_tree`. `print` draws it.

    - `contexts`: for each context, how often each symbol followed, as a share. A context is a tuple
      of symbols in the order in which they occurred, so its last is the latest. Of an alphabet of
      over 64, only the symbols that did follow are listed.
    - `counts`: how often each context occurred.
    - `rate`: the bits a symbol of the code that the tree gives, with the tree's own description.
    - `length`: the number of symbols that it was chosen from.
    - `warnings`: the reasons to doubt it.
    """

    contexts: Mapping[Context, Mapping[Any, float]] = field(hash=False)
    counts: Mapping[Context, int] = field(hash=False)
    rate: float
    length: int
    warnings: tuple[str, ...]
    _is_text: bool = False  # Whether the symbols are bytes that read better as characters.

    @property
    def depth(self) -> int:
        """The length of the longest context."""
        return max(map(len, self.contexts))

    def __repr__(self) -> str:
        return f"<ContextTree: {self._summary()}>"

    def __str__(self) -> str:
        branches, lines, stems = self._branches(), [], {0: ""}
        last = {branch.parent: place for place, branch in enumerate(branches)}
        for place, branch in enumerate(branches):
            stem, ends = stems[branch.parent], last[branch.parent] == place
            lines.append((stem + ("└─ " if ends else "├─ ") if place else "") + branch.label)
            stems[place] = stem + ("   " if ends else "│  ") if place else ""
        width = max(map(len, lines))
        rows = (f"{line:{width}}  {it.detail}" for line, it in zip(lines, branches, strict=True))
        return "\n".join([*map(str.rstrip, rows), self._caption()])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the tree, or its 40 commonest contexts, on `ax` or a new figure."""
        axes, branches = axes_or_new(ax), self._branches()
        for place, (depth, parent, label, detail) in enumerate(branches):
            if place:
                axes.plot([depth - 1, depth - 1, depth], [parent, place, place], color="0.7")
            axes.plot(depth, place, "o", color="C0" if detail else "0.7", markersize=4)
            size = min(9, 260 / len(branches))
            text = f"  {label}    {detail}"
            axes.text(depth, place, text, va="center", fontsize=size, parse_math=False)
        axes.set(xlim=(-0.5, 3 * max(it.depth for it in branches) + 3), ylim=(len(branches), -1))
        axes.set_title(self._summary(), fontsize=10)
        axes.set_axis_off()
        return axes

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"context": context, "count": self.counts[context], "symbol": symbol, "probability": p}
            for context, following in self.contexts.items()
            for symbol, p in following.items()
        ]

    def _to_dict(self) -> dict[str, Any]:
        contexts = [
            {
                "context": [*map(_plain, context)],
                "count": self.counts[context],
                "next": [
                    {"symbol": _plain(symbol), "probability": p} for symbol, p in following.items()
                ],
            }
            for context, following in self.contexts.items()
        ]
        return {"rate": self.rate, "depth": self.depth, "contexts": contexts}

    def _summary(self) -> str:
        count = len(self.contexts)
        size = f"{count:,} contexts of up to {self.depth}" if self.depth else "no memory found"
        return f"{size}, {self.rate:.4f} bits a symbol"

    def _caption(self) -> str:
        parts = [self._summary()]
        if len(self.contexts) > _SHOWN_CONTEXTS:
            parts.append(f"the {_SHOWN_CONTEXTS} commonest are shown")
        return "; ".join(parts + ["a context ends with its latest symbol"] * bool(self.depth)) + "."

    def _branches(self) -> list[Branch]:
        """From the root, each before its children."""
        shown = set(sorted(self.counts, key=lambda it: -self.counts[it])[:_SHOWN_CONTEXTS])
        places: dict[Context, int] = {}
        branches: list[Branch] = []
        for leaf in filter(shown.__contains__, self.contexts):
            for context in (leaf[start:] for start in range(len(leaf), -1, -1)):
                if context not in places:
                    places[context] = len(branches)
                    label = " ".join(map(self._spelt, context)) or "(any past)"
                    detail = self._detail(leaf) if len(context) == len(leaf) else ""
                    branches.append(Branch(len(context), places[context[1:]], label, detail))
        return branches

    def _detail(self, context: Context) -> str:
        following = list(self.contexts[context].items())
        if more := len(following) > _SHOWN_SYMBOLS:
            following = sorted((it for it in following if it[1]), key=lambda it: -it[1])
            more = len(following) > _SHOWN_SYMBOLS
        shares = [f"{self._spelt(symbol)}: {p:.3f}" for symbol, p in following[:_SHOWN_SYMBOLS]]
        return f"→ {', '.join(shares + ['…'] * more)}  (seen {self.counts[context]:,}×)"

    def _spelt(self, symbol: Any) -> str:
        text = chr(symbol) if self._is_text else str(symbol)[:24]
        if self._is_text and not text.isascii():
            return f"\\x{symbol:02x}"
        return text if text.isprintable() and text.split() == [text] else repr(text)


def _plain(symbol: Any) -> Any:
    return symbol if isinstance(symbol, int | str) else str(symbol)


def context_tree(symbols: Any, *, max_depth: int = MAX_DEPTH) -> ContextTree:
    """The variable-length Markov chain that codes `symbols` shortest, as a `ContextTree`.

    - `symbols`: what `entropy` takes.
    - `max_depth`: the longest context that is tried; 64 by default.
    """
    if operator.index(max_depth) < 0:
        raise ValueError(f"max_depth must be 0 or more, not {max_depth}")
    tree = tree_of(to_symbols(symbols), max_depth)
    for caution in tree.warnings:
        warnings.warn(caution, stacklevel=2)
    return tree


def tree_of(symbols: Symbols, max_depth: int = MAX_DEPTH) -> ContextTree:
    if not len(symbols):
        raise InputError("there are no symbols, so there is no tree to select")
    size = len(symbols.alphabet)
    sample = PlanningSample(symbols.codes, symbols.breaks, size).part(0, _MOST_SYMBOLS)
    chosen = select_tree(sample.codes, sample.ages(), size, max_depth, split_bits=_SPLIT_BITS)
    alphabet = [it.item() if isinstance(it, np.generic) else it for it in symbols.alphabet]
    rows = np.flatnonzero(chosen.is_leaf)
    _, firsts, nodes = np.unique(chosen.nodes[rows], return_index=True, return_inverse=True)
    totals = np.bincount(nodes).tolist()
    shares = [dict.fromkeys(alphabet if size <= _SMALL_ALPHABET else (), 0.0) for _ in totals]
    cells, _, counts = numbered(nodes * size + sample.codes[rows])
    for cell, count in zip(cells.tolist(), counts.tolist(), strict=True):
        shares[cell // size][alphabet[cell % size]] = count / totals[cell // size]
    pasts = [sample.codes[row - chosen.depths[row] : row].tolist() for row in rows[firsts]]
    order = sorted(range(len(pasts)), key=lambda node: pasts[node][::-1])
    contexts = {tuple(alphabet[code] for code in pasts[node]): node for node in order}
    return ContextTree(
        contexts={context: shares[node] for context, node in contexts.items()},
        counts={context: totals[node] for context, node in contexts.items()},
        rate=chosen.bits / len(sample),
        length=len(sample),
        warnings=tuple(_cautions(len(symbols), pasts, max_depth)),
        _is_text=is_text(symbols) and all(type(it) is int for it in alphabet) and alphabet[-1] > 31,
    )


def _cautions(length: int, pasts: Sequence[Sequence[int]], max_depth: int) -> Iterator[str]:
    if length > _MOST_SYMBOLS:
        yield f"The tree is that of the first {_MOST_SYMBOLS:,} symbols."
    if max(map(len, pasts)) == max_depth == MAX_DEPTH:
        yield f"The tree reaches {max_depth} symbols, the longest context tried, and may go on."
