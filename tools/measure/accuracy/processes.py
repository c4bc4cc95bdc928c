"""Sources with exactly known rates, beyond those of `codec.sources`."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from codec.sources import Source


def _coin_nats(p: float | np.ndarray) -> np.ndarray:
    return entr(p) + entr(1 - p)


class Machine(Source):
    """A hidden state emits a symbol, and the two fix the next state (a unifilar machine).

    An observer who has once found the state keeps it, so the rate is the states' mean entropy.
    """

    def __init__(self, emissions: object, successors: object) -> None:
        self.emissions, self.successors = np.array(emissions, float), np.array(successors)
        states = len(self.emissions)
        moves = np.zeros((states, states))
        np.add.at(moves, (np.arange(states)[:, None], self.successors), self.emissions)
        equations = np.vstack([moves.T - np.eye(states), np.ones(states)])
        shares = np.linalg.lstsq(equations, np.eye(states + 1)[-1], rcond=None)[0].clip(0)
        self.shares = shares / shares.sum()

    @classmethod
    def random(cls, states: int, alphabet: int, table: int) -> "Machine":
        """Symbol 0 leads through all the states in turn, so that each is reached."""
        random = np.random.default_rng(table)
        successors = random.integers(0, states, (states, alphabet))
        successors[:, 0] = np.roll(np.arange(states), -1)
        return cls(random.dirichlet(np.ones(alphabet), states), successors)

    @classmethod
    def renewal(cls, hazards: np.ndarray) -> "Machine":
        """Spikes, with probability `hazards[k]` after k silent bins; the last holds for ever."""
        waits = np.minimum(np.arange(len(hazards)) + 1, len(hazards) - 1)
        return cls(np.c_[1 - hazards, hazards], np.c_[waits, 0 * waits])

    @property
    def alphabet_size(self) -> int:
        return self.emissions.shape[1]

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        bounds, successors = (
            self.emissions.cumsum(axis=1)[:, :-1].tolist(),
            self.successors.tolist(),
        )
        state, symbols = int(random.choice(len(bounds), p=self.shares)), []
        for draw in random.random(length).tolist():
            symbols.append(symbol := bisect_right(bounds[state], draw))
            state = successors[state][symbol]
        return np.array(symbols)

    def _nats(self) -> float:
        return float(self.shares @ entr(self.emissions).sum(axis=1))


@dataclass(frozen=True)
class Switching(Source):
    """A coin whose bias is `low` or `high`, and changes with probability `switch` a toss.

    The state stays hidden. The rate comes from the stationary law of the belief in it (Blackwell),
    computed on a grid to about six digits.
    """

    low: float
    high: float
    switch: float

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        states = (np.cumsum(random.random(length) < self.switch) + random.integers(2)) % 2
        return random.random(length) < np.where(states, self.high, self.low)

    def _nats(self) -> float:
        points = 4001
        beliefs = np.linspace(0, 1, points)
        ones = self.low + (self.high - self.low) * beliefs
        law = np.full(points, 1 / points)
        for _ in range(round(10 / self.switch)):
            moved = np.zeros(points)
            for chance, if_high in ((ones, self.high), (1 - ones, 1 - self.high)):
                updated = self.switch + (1 - 2 * self.switch) * beliefs * if_high / chance
                part, cell = np.modf(updated * (points - 1))
                for offset, share in enumerate((1 - part, part)):
                    moved += np.bincount(cell.astype(int) + offset, law * chance * share, points)
            law = moved
        return float(law @ _coin_nats(ones))


@dataclass(frozen=True)
class Lagged(Source):
    """The sum, modulo `alphabet`, of the symbols `lags` back; with probability `noise`, another."""

    lags: tuple[int, ...]
    noise: float
    alphabet: int = 2

    @property
    def alphabet_size(self) -> int:
        return self.alphabet

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        reach, size = max(self.lags), self.alphabet
        symbols = random.integers(0, size, reach).tolist()
        errors = (random.random(length) < self.noise) * random.integers(1, size, length)
        for error in errors.tolist():
            symbols.append((error + sum([symbols[-lag] for lag in self.lags])) % size)
        return np.array(symbols[reach:])

    def _nats(self) -> float:
        return float(_coin_nats(self.noise) + self.noise * np.log(self.alphabet - 1))


@dataclass(frozen=True)
class Rhythm(Source):
    """Independent spikes whose probability repeats with a `period`, from an unknown phase."""

    period: int
    low: float
    high: float

    def _chances(self) -> np.ndarray:
        wave = np.sin(np.pi * np.arange(self.period) / self.period) ** 8
        return self.low + (self.high - self.low) * wave

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        chances = np.roll(self._chances(), random.integers(self.period))
        return random.random(length) < np.resize(chances, length)

    def _nats(self) -> float:
        return float(_coin_nats(self._chances()).mean())
