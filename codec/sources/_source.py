"""What every source offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from codec._models.spec import Key, Whole
from codec._util.units import nats_in


class Source(ABC):
    """Base of the sources of known entropy: a process over the symbols 0 to `alphabet_size` - 1."""

    exact: ClassVar[bool] = True
    """False where `entropy_rate` is a Lyapunov exponent, good to about 0.0003 nats."""

    @property
    def alphabet_size(self) -> int:
        return 2

    def sample(self, length: int, seed: int | None = None) -> np.ndarray:
        """An array of `length` symbols from after the transient. A `seed` makes it repeatable."""
        length = setting("length", Whole(0, 1 << 40), length)
        symbols = self._sample(length, np.random.default_rng(seed))
        return symbols.astype(np.min_scalar_type(self.alphabet_size - 1), copy=False)

    def entropy_rate(self, unit: str = "bits") -> float:
        """The true entropy per symbol, in bits or nats."""
        return self._nats() / nats_in(unit)

    @abstractmethod
    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray: ...

    @abstractmethod
    def _nats(self) -> float: ...


def setting(name: str, values: Key, value: Any) -> Any:
    """`value`, which may be text, as one of `values`; the error names the setting."""
    try:
        return values.check(value)
    except ValueError as error:
        raise ValueError(f"{name} {error}, not {value!r}") from None
