"""Predictions, and a cursor that makes them one symbol after another."""

import math
import sys
from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from itertools import islice
from numbers import Integral
from typing import Any, Self

from codec._language.backing import Backing, Ranking, TextPlace, at_least
from codec._language.kinds import END, SymbolKind
from codec._language.texts import lines_of
from codec._symbols.sequences import Sequences

_RANKED_AT_ONCE = 512


class Prediction(Mapping[Any, float]):
    """The probability of each known symbol, the likeliest first. `unseen` is the rest.

    A large vocabulary is ranked only as far as is asked for.
    """

    __slots__ = ("__weakref__", "_cursor", "_kind", "_ranked")

    def __init__(self, kind: SymbolKind, ranked: Ranking) -> None:
        self._kind = kind
        self._ranked = dict(ranked)
        self._cursor: Cursor | None = None  # Until all is ranked.

    def _keep(self) -> dict[Any, float]:
        if (cursor := self._cursor) is not None:
            self._ranked, self._cursor = dict(cursor.top(sys.maxsize)), None
        return self._ranked

    def __reduce__(self) -> tuple[Any, ...]:
        return Prediction, (self._kind, list(self.items()))

    @property
    def unseen(self) -> float:
        return max(1 - math.fsum(self.values()), 2**-53)

    def __getitem__(self, symbol: Any) -> float:
        return self._keep()[self._kind.key(symbol)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keep())

    def __len__(self) -> int:
        return len(self._keep())

    def items(self) -> ItemsView[Any, float]:
        return self._keep().items()

    def values(self) -> ValuesView[float]:
        return self._keep().values()

    def top(self, count: int, *, prefix: str = "") -> Ranking:
        """The `count` likeliest symbols with their probabilities, of those that begin so."""
        if (cursor := self._cursor) is not None:
            return cursor.top(count, prefix=prefix)
        self._kind.check_prefix(prefix)
        pairs: Iterable[tuple[Any, float]] = self.items()
        if prefix:
            pairs = (pair for pair in pairs if pair[0] is not END and pair[0].startswith(prefix))
        return list(islice(pairs, min(at_least(0, "count", count), len(self))))

    def __repr__(self) -> str:
        shown = [f"{symbol!r}: {probability:.3g}" for symbol, probability in self.top(5)]
        if len(self) > len(shown):
            shown.append(f"{len(self) - len(shown)} more")
        return f"<Prediction {', '.join([*shown, f'unseen: {self.unseen:.3g}'])}>"


class Cursor:
    """A place in a text, from `Model.cursor`. It sees later updates of its model.

    Give each thread its own copy to advance.
    """

    __slots__ = ("_backing", "_place")

    def __init__(self, state: Backing, place: TextPlace | None = None) -> None:
        self._backing = state
        self._place = place or state.place()

    def predict(self) -> Prediction:
        """The whole distribution of the next symbol."""
        backing = self._backing
        with backing.steady():
            if len(backing.known) <= _RANKED_AT_ONCE:
                return Prediction(backing.kind, self._place.likeliest(len(backing.known)))
            prediction = Prediction(backing.kind, [])
            backing.promises[id(prediction)] = prediction
            prediction._cursor = self.copy()
            return prediction

    def top(self, count: int, *, prefix: str = "") -> Ranking:
        """`predict().top(count)`, found without visiting the rest of a large vocabulary.

        With `prefix`, only words that begin with it are listed, at unchanged probabilities.
        """
        count = at_least(0, "count", count)
        self._backing.kind.check_prefix(prefix)
        with self._backing.steady():
            return self._place.likeliest(min(count, len(self._backing.known)), prefix)

    def advance(self, symbol: Any) -> Self:
        """Moves past one symbol, known or not, or past a longer text. Returns this cursor."""
        if symbol is END:
            self._place = self._backing.place()
        elif isinstance(symbol, str) and symbol in self._backing.known:
            self._pass([symbol])
        else:
            self._read([symbol] if isinstance(symbol, Integral) else symbol)
        return self

    def copy(self) -> "Cursor":
        """An independent cursor at the same place, made in constant time."""
        return Cursor(self._backing, self._place.copy())

    __copy__ = copy

    def __deepcopy__(self, _memo: Any) -> "Cursor":
        return self.copy()

    def _read(self, text: Any) -> None:
        if isinstance(text, Sequences):
            self.advance(END)
            text = text[-1] if text else ""
        if self._backing.each_line and isinstance(text, str | bytes | bytearray):
            *earlier, text = lines_of(text)
            if earlier:
                self.advance(END)
        kind = self._backing.kind
        self._pass(kind.split_opening(text) if self._place.opening else kind.split(text))

    def _pass(self, symbols: Any) -> None:
        with self._backing.steady():
            self._place.advance(self._place.continuing(symbols))
