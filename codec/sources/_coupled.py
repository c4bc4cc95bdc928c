"""Sequences that drive one another, with exact transfer entropies."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from codec._models.spec import Real, Whole
from codec._util.units import nats_in
from codec.sources._source import setting

_LAG = Whole(1, 4096)
_CHANCE = Real(0.0, 1.0)
_LONGEST_PAST = 60
_MOST_ENTRIES = 1 << 19


class CoupledSample(NamedTuple):
    """The arrays `source`, `target` and `given` (or None), as `transfer_entropy` takes them."""

    source: np.ndarray
    target: np.ndarray
    given: np.ndarray | None = None


class Coupled(ABC):
    """Base of the coupled sources: a source, a target and perhaps a third sequence to be given.

    Nothing flows from the target back to the source.
    """

    def sample(self, length: int, seed: int | None = None) -> CoupledSample:
        """`length` symbols of each. The same `seed` gives the same symbols."""
        length = setting("length", Whole(0, 1 << 40), length)
        parts = self._sample(length, np.random.default_rng(seed))
        return CoupledSample(*(part.astype(np.uint8) for part in parts))

    def transfer_entropy(self, unit: str = "bits") -> float:
        """The true value per symbol from source to target, with the third sequence given."""
        return self._nats() / nats_in(unit)

    @abstractmethod
    def _sample(self, length: int, random: np.random.Generator) -> list[np.ndarray]: ...

    @abstractmethod
    def _nats(self) -> float: ...

    def _settle(self, **values: Any) -> None:
        for name, allowed in values.items():
            value = getattr(self, name)
            if name.endswith("lags"):
                lags = value if isinstance(value, Iterable) else [value]
                value = tuple(setting(name, allowed, lag) for lag in lags)
                if len(set(value)) < len(value) or (name == "lags" and not value):
                    raise ValueError(f"{name} must be one or more different lags, not {value}")
            else:
                value = setting(name, allowed, value)
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Echo(Coupled):
    """The target repeats the source after `lag`, except for errors with probability `noise`.

    The source has `size` symbols and moves to another with probability `change`; by default it has
    no memory. With memory, the target's own past tells some of what the source does.
    """

    lag: int = 1
    noise: float = 0.1
    change: float | None = None
    size: int = 2

    def __post_init__(self) -> None:
        self._settle(lag=_LAG, noise=_CHANCE, size=Whole(2, 64))
        if self.change is not None:
            self._settle(change=_CHANCE)

    def _sample(self, length: int, random: np.random.Generator) -> list[np.ndarray]:
        source = _chain(length + self.lag, self._change(), self.size, random)
        return [source[self.lag :], _garbled(source[:length], self.noise, self.size, random)]

    def _change(self) -> float:
        return 1 - 1 / self.size if self.change is None else self.change

    def _nats(self) -> float:
        errors = _spread(self.noise, self.size)
        return _hidden_rate(_spread(self._change(), self.size), errors) - _nats_of(errors[0])


@dataclass(frozen=True)
class Parity(Coupled):
    """The target is a sum modulo `size`, except for errors with probability `noise`.

    The sum is of the source at `lags`, a given sequence at `given_lags`, and the target itself at
    `own_lags`. No term of it tells anything without the others.
    """

    lags: tuple[int, ...] = (1, 2)
    noise: float = 0.1
    given_lags: tuple[int, ...] = ()
    own_lags: tuple[int, ...] = ()
    size: int = 2

    def __post_init__(self) -> None:
        self._settle(lags=_LAG, given_lags=_LAG, own_lags=_LAG, noise=_CHANCE, size=Whole(2, 256))

    def _sample(self, length: int, random: np.random.Generator) -> list[np.ndarray]:
        lead = max(self.lags + self.given_lags + self.own_lags)
        source, given, target = random.integers(self.size, size=(3, lead + length))
        target[lead:] = _garbled(np.zeros(length, int), self.noise, self.size, random)
        for sequence, lags in (source, self.lags), (given, self.given_lags):
            for lag in lags:
                target[lead:] += sequence[lead - lag : lead - lag + length]
        values = target.tolist()
        for at in range(lead, lead + length) if self.own_lags else ():
            values[at] = (values[at] + sum(values[at - lag] for lag in self.own_lags)) % self.size
        parts = [source, np.array(values) % self.size, given]
        return [part[lead:] for part in parts[: 2 + bool(self.given_lags)]]

    def _nats(self) -> float:
        return math.log(self.size) - _nats_of(_spread(self.noise, self.size)[0])


@dataclass(frozen=True)
class Vote(Coupled):
    """The source's bits at `lags` vote on the target's, each with `weight` in the log odds.

    The source is fair coins. Two bits of the target share voters, so its own past tells a little,
    and its entropy rate takes a sum over all pasts. That is done for lags evenly spaced.
    """

    lags: tuple[int, ...] = (1, 2, 3)
    weight: float = 1.0

    def __post_init__(self) -> None:
        self._settle(lags=_LAG, weight=Real(-30.0, 30.0))
        if len(set(np.diff(sorted(self.lags)))) > 1 or len(self.lags) > 8:
            raise ValueError(f"lags must be at most 8, and evenly spaced, not {self.lags}")

    def _sample(self, length: int, random: np.random.Generator) -> list[np.ndarray]:
        source = random.integers(2, size=length + (lead := max(self.lags)))
        ayes = sum(source[lead - lag : lead - lag + length] for lag in self.lags)
        return [source[lead:], random.random(length) < self._chance(ayes)]

    def _chance(self, ayes: Any) -> Any:
        return 1 / (1 + np.exp(-self.weight * (2 * ayes - len(self.lags))))

    def _nats(self) -> float:
        """Spaced lags only interleave copies of the process whose lags are adjacent."""
        states = np.arange(2 ** len(self.lags))
        ones = self._chance(np.array([state.bit_count() for state in states.tolist()]))
        emits = np.stack([1 - ones, ones], axis=1)
        moves = (states[:, None] % (len(states) // 2) == states // 2) / 2
        return _hidden_rate(moves, emits) - _nats_of(emits) / len(states)


@dataclass(frozen=True)
class CommonDriver(Coupled):
    """Source and target each echo a third sequence, so nothing flows once that is given.

    The driver's bits change with probability `change`, and each echo errs with probability `noise`.
    """

    source_lag: int = 1
    target_lag: int = 3
    noise: float = 0.1
    change: float = 0.2

    def __post_init__(self) -> None:
        self._settle(source_lag=_LAG, target_lag=_LAG, noise=_CHANCE, change=_CHANCE)

    def _sample(self, length: int, random: np.random.Generator) -> list[np.ndarray]:
        lags = self.source_lag, self.target_lag
        driver = _chain(length + (lead := max(lags)), self.change, 2, random)
        echoes = (driver[lead - lag : lead - lag + length] for lag in lags)
        return [*(_garbled(echo, self.noise, 2, random) for echo in echoes), driver[lead:]]

    def _nats(self) -> float:
        return 0.0


def _garbled(symbols: Any, chance: float, size: int, random: np.random.Generator) -> np.ndarray:
    steps = random.integers(1, size, len(symbols)) * (random.random(len(symbols)) < chance)
    return (symbols + steps) % size


def _chain(length: int, change: float, size: int, random: np.random.Generator) -> np.ndarray:
    steps = _garbled(np.zeros(length, int), change, size, random)
    return (random.integers(size) + np.cumsum(steps)) % size


def _spread(chance: float, size: int) -> np.ndarray:
    """From each symbol to each, when `chance` is shared among the others."""
    return np.where(np.eye(size, dtype=bool), 1 - chance, chance / (size - 1))


def _hidden_rate(moves: np.ndarray, emits: np.ndarray) -> float:
    """The entropy rate of what a chain emits, whose states are equally likely.

    Follows the belief in the states along every past. Beliefs that all but agree are merged,
    and more coarsely when they grow too many, so that the pasts can be long.
    """
    joint = np.full((1, len(moves)), 1 / len(moves))  # Of each past, and the state after it.
    rate, grid = math.inf, 2.0**12
    for _ in range(_LONGEST_PAST):
        weights = joint.sum(axis=1)
        rate, last = _nats_of(joint @ emits) - _nats_of(weights), rate
        if abs(last - rate) < 1e-9:
            break
        joint = (joint[:, None, :] * emits.T).reshape(-1, len(moves)) @ moves
        joint = joint[joint.sum(axis=1) > 1e-15]
        roots = np.sqrt(joint / joint.sum(axis=1, keepdims=True))
        mixing = np.random.default_rng(0).integers(1 << 62, size=len(moves))
        while True:
            cells, members = np.unique(
                (roots * grid).astype(np.int64) @ mixing, return_inverse=True
            )
            if len(cells) <= max(_MOST_ENTRIES // emits.size, len(moves)):
                break
            grid /= 1.25
        joint = np.stack([np.bincount(members, column) for column in joint.T], axis=1)
    return rate


def _nats_of(chances: np.ndarray) -> float:
    positive = chances[chances > 0]
    return float(-(positive * np.log(positive)).sum())
