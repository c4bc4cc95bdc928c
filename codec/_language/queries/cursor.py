"""Predictions, and a cursor that makes them one symbol after another."""

import math
import sys
from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

from codec._language.arguments import at_least
from codec._language.backends.contract import Backend, Position, Ranking
from codec._language.text.kinds import END, SymbolKind
from codec._language.text.parts import lines_of
from codec._symbols.sequences import Sequences
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANKED_AT_ONCE = 512  # The prediction over a larger vocabulary is ranked lazily.


class Prediction(Mapping[Any, float], Result):
    """The probability of each known symbol, the likeliest first. `unseen` is the rest.

    A large vocabulary is ranked only as far as is asked for.
    """

    __slots__ = ("__weakref__", "_cursor", "_kind", "_ranked")

    def __init__(self, kind: SymbolKind, ranked: Ranking) -> None:
        self._kind = kind
        self._ranked = dict(ranked)
        self._cursor: Cursor | None = None  # Until all is ranked.

    def _evaluate(self) -> dict[Any, float]:
        if (cursor := self._cursor) is not None:
            self._ranked, self._cursor = dict(cursor.top(sys.maxsize)), None
        return self._ranked

    def __reduce__(self) -> tuple[Any, ...]:
        return Prediction, (self._kind, list(self.items()))

    @property
    def unseen(self) -> float:
        return max(1 - math.fsum(self.values()), 2**-53)

    def __getitem__(self, symbol: Any) -> float:
        return self._evaluate()[self._kind.key(symbol)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._evaluate())

    def __len__(self) -> int:
        return len(self._evaluate())

    def items(self) -> ItemsView[Any, float]:
        return self._evaluate().items()

    def values(self) -> ValuesView[float]:
        return self._evaluate().values()

    def top(self, count: int, *, prefix: str = "") -> Ranking:
        """The `count` likeliest symbols with their probabilities, of those that begin so."""
        if (cursor := self._cursor) is not None:
            return cursor.top(count, prefix=prefix)
        self._kind.check_prefix(prefix)
        pairs: Iterable[tuple[Any, float]] = self.items()
        if prefix:
            pairs = (pair for pair in pairs if pair[0] is not END and pair[0].startswith(prefix))
        return list(islice(pairs, min(at_least(0, "count", count), len(self))))

    def _rows(self) -> list[dict[str, Any]]:
        return [{"symbol": symbol, "probability": share} for symbol, share in self.items()]

    def plot(self, ax: "Axes | None" = None, *, count: int = 20) -> "Axes":
        """Draws the `count` likeliest symbols as bars, and returns the axes."""
        axes, top = axes_or_new(ax), self.top(count)[::-1]
        axes.barh(range(len(top)), [share for _, share in top])
        axes.set_yticks(range(len(top)), [repr(symbol) for symbol, _ in top], parse_math=False)
        axes.set_xlabel("probability")
        return axes

    def __repr__(self) -> str:
        shown = [f"{symbol!r}: {probability:.3g}" for symbol, probability in self.top(5)]
        if len(self) > len(shown):
            shown.append(f"{len(self) - len(shown)} more")
        return f"<Prediction {', '.join([*shown, f'unseen: {self.unseen:.3g}'])}>"


class Cursor:
    """A position in a text, from `Model.cursor`. It sees later updates of its model.

    Give each thread its own copy to advance.
    """

    __slots__ = ("_backend", "_position")

    def __init__(self, backend: Backend, position: Position | None = None) -> None:
        self._backend = backend
        self._position = position or backend.position()

    def predict(self) -> Prediction:
        """The whole distribution of the next symbol."""
        backend = self._backend
        with backend.read_lock():
            if len(backend.known) <= _RANKED_AT_ONCE:
                return Prediction(backend.kind, self._position.likeliest(len(backend.known)))
            prediction = Prediction(backend.kind, [])
            backend.lazy_results[id(prediction)] = prediction
            prediction._cursor = self.copy()
            return prediction

    def top(self, count: int, *, prefix: str = "") -> Ranking:
        """`predict().top(count)`, found without visiting the rest of a large vocabulary.

        With `prefix`, only words that begin with it are listed, at unchanged probabilities.
        """
        count = at_least(0, "count", count)
        self._backend.kind.check_prefix(prefix)
        with self._backend.read_lock():
            return self._position.likeliest(min(count, len(self._backend.known)), prefix)

    def advance(self, symbol: Any) -> Self:
        """Moves past one symbol, known or not, or past a longer text. Returns this cursor."""
        if symbol is END:
            self._position = self._backend.position()
        elif isinstance(symbol, str) and symbol in self._backend.known:
            self._advance_symbols([symbol])
        else:
            self._read([symbol] if isinstance(symbol, Integral) else symbol)
        return self

    def copy(self) -> "Cursor":
        """An independent cursor at the same position, made in constant time."""
        return Cursor(self._backend, self._position.copy())

    __copy__ = copy

    def __deepcopy__(self, _memo: Any) -> "Cursor":
        return self.copy()

    def _read(self, text: Any) -> None:
        if isinstance(text, Sequences):
            self.advance(END)
            text = text[-1] if text else ""
        if self._backend.each_line and isinstance(text, str | bytes | bytearray):
            *earlier, text = lines_of(text)
            if earlier:
                self.advance(END)
        kind = self._backend.kind
        self._advance_symbols(
            kind.split_opening(text) if self._position.opening else kind.split(text)
        )

    def _advance_symbols(self, symbols: Any) -> None:
        with self._backend.read_lock():
            self._position.advance(self._position.continuing(symbols))
