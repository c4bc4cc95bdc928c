"""The contract between `codec.Model` and its predictor.

A `Backend` holds the trained state and the known symbols, and a `Position` is a point in a text at
which it can be queried. `Trainable` and `Adaptive` are optional, and tested with `isinstance`.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager
from typing import Any, ClassVar, Protocol, Self, runtime_checkable
from weakref import WeakValueDictionary

from codec._language.backends.lock import SharedLock
from codec._language.sampling.options import Sampling
from codec._language.text.kinds import SplitText, SymbolKind
from codec._language.text.parts import TextPart
from codec._models.block_model import BlockModel
from codec._models.spec import ModelSpec
from codec._stream.choices.limits import Limits
from codec._util.binary import FieldReader
from codec._util.progress import ProgressCallback

Ranking = list[tuple[Any, float]]  # Symbols and their probabilities, the likeliest first.


class Position(ABC):
    """The context at a point in a text. Hold `Backend.read_lock()` for every call but `copy`."""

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
        """Draws up to `count` symbols and moves past them. It returns early rather than run long.

        It stops after END, and `room` symbols are wanted in all. Returns the next `seed` too.
        """

    def continuing(self, symbols: SplitText) -> SplitText:
        """What `symbols` become when they follow this position."""
        return symbols


class LazyResult(Protocol):
    """A result that is computed on first use."""

    def _evaluate(self) -> object: ...


class Backend(ABC):
    """Only `Trainable.learn` changes one, and it holds `lock` exclusively to do so."""

    family: ClassVar[int]  # Names the class in files, for ever.
    # Whether the state is stored as it is, and loaded as a view.
    stored_raw: ClassVar[bool] = False
    # A section of the state is deflated if that leaves less than this share of it.
    deflate_below: ClassVar[float] = 0.9
    has_file: ClassVar[bool] = True  # Without one, the back end itself is pickled.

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
        # These describe the model as it is, so they are evaluated before the next update.
        self.lazy_results: WeakValueDictionary[int, LazyResult] = WeakValueDictionary()

    def read_lock(self) -> AbstractContextManager[None]:
        """Keeps the back end as it is, for queries and `contents`. It may not be nested."""
        return self.lock

    @property
    def lent_spec(self) -> ModelSpec:
        """The spec, with the `memory` that each borrower takes."""
        return self.spec

    @abstractmethod
    def position(self) -> Position:
        """The start of a sequence."""

    @abstractmethod
    def primed_model(self) -> AbstractContextManager[BlockModel]:
        """A model of bytes in the trained state, context forgotten, for one borrower."""

    def message_plans(self) -> tuple[bytes, ...]:
        """One or two plans of the primed model, of which `Model.pack` takes the better."""
        return (b"",)

    @abstractmethod
    def contents(self) -> tuple[bytes, Any]:
        """A short description and a buffer with the state, the same on every machine."""

    @classmethod
    @abstractmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        """The inverse of `contents`. Trusts nothing: raises DamagedError."""


@runtime_checkable
class Trainable(Protocol):
    def learn(self, parts: Iterable[TextPart], on_progress: ProgressCallback | None = None) -> None:
        """Learns text, and tells `on_progress` of its bytes."""


@runtime_checkable
class Adaptive(Protocol):
    def adaptive_positions(self) -> AbstractContextManager[Iterator[Position]]:
        """Starts of sequences, which share one copy of the model and train it as they advance."""
