"""What a `Model` stands on: a kind of predictor with its symbols, and places in a text.

Every backing can be queried. Further abilities are asked for by name: `Teachable` and `Adapting`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, runtime_checkable
from weakref import WeakValueDictionary

from codec._language.kinds import SplitText, SymbolKind
from codec._language.lock import SharedLock
from codec._models.block_model import BlockModel
from codec._models.spec import ModelSpec
from codec._stream.choices.limits import Limits
from codec._util.binary import FieldReader
from codec._util.progress import Poll

if TYPE_CHECKING:
    from codec._language.texts import TextPart

Ranking = list[tuple[Any, float]]  # Symbols and their probabilities, the likeliest first.


def at_least(low: int, name: str, value: Any) -> int:
    """Checks a whole number that a user gave."""
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if int(value) < low:
        raise ValueError(f"{name} must be at least {low}, not {value}")
    return int(value)


@dataclass(frozen=True)
class Sampling:
    """How to draw: `top_k` cuts first, then `temperature` reshapes, then `top_p` cuts."""

    temperature: float = 1.0
    top_k: int | None = None
    top_p: float | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.temperature < math.inf:
            raise ValueError(f"temperature must be finite and at least 0, not {self.temperature}")
        if self.top_k is not None:
            at_least(1, "top_k", self.top_k)
        if self.top_p is not None and not 0 < self.top_p <= 1:
            raise ValueError(f"top_p must be above 0 and at most 1, not {self.top_p}")


class TextPlace(ABC):
    """A point in a text. Its caller holds `Backing.steady()` for every call but `copy`."""

    opening = False  # Whether nothing comes before it, for a kind to which that matters.

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def advance(self, symbols: SplitText, measure: bool = False) -> Any:
        """Moves past `symbols`. If told to `measure`, returns each one's -log2 p as an array."""

    @abstractmethod
    def likeliest(self, count: int, prefix: Any = None) -> Ranking:
        """At most `count` of the known symbols that begin with `prefix`."""

    @abstractmethod
    def draw(self, count: int, room: int, sampling: Sampling, seed: int) -> tuple[list[Any], int]:
        """Draws up to `count` symbols, as many as take a moment, and moves past them.

        It stops after END, and `room` symbols are wanted in all. Returns the next `seed` too.
        """

    def continuing(self, symbols: SplitText) -> SplitText:
        """What `symbols` become when they follow this place."""
        return symbols


class Promise(Protocol):
    def _keep(self) -> object: ...


class Backing(ABC):
    """Only `Teachable.learn` changes one, and it takes `lock` alone to do so."""

    family: ClassVar[int]  # Names the class in files, for ever.
    bulky: ClassVar[bool] = False  # Whether the state is stored as it is, and loaded as a view.
    has_file: ClassVar[bool] = True  # Without one, the backing itself is pickled.

    kind: SymbolKind
    spec: ModelSpec
    known: Collection[Any]
    part_size = 1 << 20  # Symbols that are scored between two reports of progress.
    length = 0  # Symbols learned.
    each_line = False  # Whether every line of a text is a sequence of its own.
    full = False  # Whether the memory bound has cost accuracy.
    checks_messages = True  # False only in a model that is as 0.1 or 0.2 saved it.

    def __init__(self) -> None:
        self.lock = SharedLock()
        self.digest: bytes | None = None  # Of the contents, once known.
        # What must be worked out before the next update, since it speaks of the model as it is.
        self.promises: WeakValueDictionary[int, Promise] = WeakValueDictionary()

    def steady(self) -> AbstractContextManager[None]:
        """Keeps the backing as it is, for queries and `contents`. It may not be nested."""
        return self.lock

    @property
    def lent_spec(self) -> ModelSpec:
        """The spec, with the `memory` that each borrower takes."""
        return self.spec

    @abstractmethod
    def place(self) -> TextPlace:
        """The start of a sequence."""

    @abstractmethod
    def lend(self) -> AbstractContextManager[BlockModel]:
        """A model of bytes in the trained state, context forgotten, for one borrower."""

    def message_plans(self) -> tuple[bytes, ...]:
        """One or two plans of the lent model, of which `Model.pack` takes the better."""
        return (b"",)

    @abstractmethod
    def contents(self) -> tuple[bytes, Any]:
        """A short description and a buffer with the state, the same on every machine."""

    @classmethod
    @abstractmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        """The inverse of `contents`. Trusts nothing: raises DamagedError."""


@runtime_checkable
class Teachable(Protocol):
    def learn(self, parts: Iterable["TextPart"], poll: Poll | None = None) -> None:
        """Learns text, and tells `poll` of its bytes."""


@runtime_checkable
class Adapting(Protocol):
    def apprentice(self) -> AbstractContextManager[Iterator[TextPlace]]:
        """Places that learn what they pass, each at a start and knowing what the last learned."""
