"""Chaotic maps, cut into two symbols. Their entropy is the Lyapunov exponent (Pesin's identity)."""

import cmath
from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from codec._models.spec import Real
from codec.sources._source import Source, setting

TRANSIENT = 4096
# Rounded orbits end in a cycle. A nudge this rare and this small breaks it and adds no entropy.
NUDGE_INTERVAL = 4096
NUDGE = 2.0**-46
# The exponent is a mean over this many orbits of this many steps.
ORBITS = 2048
ORBIT_STEPS = 8192
RESOLUTION = 3e-4  # Such orbits cannot tell a smaller exponent from none.

# Polygons through homoclinic tangencies, constant beyond their ends. They give partitions that
# are generating to a good approximation, which nobody has proved.
HENON_CUT = ((-0.9883, -0.6649, 0.8017, 0.9268), (-0.0070, 0.0191, -0.0839, -0.0690))
IKEDA_CUT = (
    (-.33, -.27, -.18, -.095, .02, .175, .215, .24, .325, .37, .415, .44, .495, .56, .8),
    (-.702, -.707, -.705, -.694, -.664, -.585, -.56, -.555, -.461, -.403, -.365, -.338, -.31, -.307,
     -.6),
)  # fmt: skip


class _Map(Source):
    """A point is a float, or a complex number for a map of the plane."""

    exact: ClassVar[bool] = False

    @abstractmethod
    def _starts(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Points in the basin of the attractor."""

    @abstractmethod
    def _step(self, point: Any) -> Any:
        """The image of one point."""

    @abstractmethod
    def _linearised(self, points: np.ndarray, tangents: np.ndarray) -> tuple[Any, Any]:
        """The images of many points and of a tangent vector at each."""

    @abstractmethod
    def _cut(self, points: np.ndarray) -> np.ndarray:
        """The symbol of each point."""

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        symbols = np.empty(TRANSIENT + length, np.uint8)
        point, step = self._starts(1, random).item(), self._step
        for start in range(0, len(symbols), NUDGE_INTERVAL):
            part = symbols[start : start + NUDGE_INTERVAL]
            point *= 1 - NUDGE * random.random()
            part[:] = self._cut(np.array([point := step(point) for _ in range(len(part))]))
        return symbols[TRANSIENT:]

    def _nats(self) -> float:
        exponent = _lyapunov_exponent(self)
        return exponent if exponent > RESOLUTION else 0.0


@lru_cache(maxsize=256)
def _lyapunov_exponent(system: _Map) -> float:
    points = system._starts(ORBITS, np.random.default_rng(0))
    tangents = np.ones_like(points)
    total = 0.0
    for step in range(-ORBIT_STEPS // 8, ORBIT_STEPS):
        points, tangents = system._linearised(points, tangents)
        # The floor is for orbits that hit a critical point, where the derivative is 0.
        stretches = np.maximum(np.abs(tangents), 1e-300)
        tangents /= stretches
        if step >= 0:
            total += np.log(stretches).mean()
        if step % 64 == 0:  # Keeps orbits from sticking to an unstable fixed point.
            points *= 1 - NUDGE
    return float(total / ORBIT_STEPS)


@dataclass(frozen=True)
class Logistic(_Map):
    """x' = 1 - a x², with the symbol 1 where x > 0. This partition is generating.

    `a` must lie from -0.25 to 2, or the orbit escapes. Chaos begins at `Logistic.FEIGENBAUM`.
    """

    FEIGENBAUM: ClassVar[float] = 1.401155189092050
    """The `a` at which period doubling ends: no period, and no entropy."""

    a: float = 1.8

    def __post_init__(self) -> None:
        a = setting("logistic: a", Real(-np.inf, np.inf), self.a)
        if not -0.25 <= a <= 2:
            raise ValueError(f"logistic: the orbit escapes to infinity at a={a:g}; use -0.25 to 2")
        object.__setattr__(self, "a", a)

    def _starts(self, count: int, random: np.random.Generator) -> np.ndarray:
        return random.uniform(-1, 1, count)

    def _step(self, point: Any) -> Any:
        return 1 - self.a * point * point

    def _linearised(self, points: np.ndarray, tangents: np.ndarray) -> tuple[Any, Any]:
        return self._step(points), -2 * self.a * points * tangents

    def _cut(self, points: np.ndarray) -> np.ndarray:
        return points > 0


@dataclass(frozen=True)
class Henon(_Map):
    """x' = 1 - 1.4 x² + 0.3 y, y' = x, cut by an approximately generating partition."""

    def _starts(self, count: int, random: np.random.Generator) -> np.ndarray:
        return _near_origin(count, random)

    def _step(self, point: Any) -> Any:
        x = point.real
        return 1 - 1.4 * x * x + 0.3 * point.imag + 1j * x

    def _linearised(self, points: np.ndarray, tangents: np.ndarray) -> tuple[Any, Any]:
        along = tangents.real
        return self._step(points), -2.8 * points.real * along + 0.3 * tangents.imag + 1j * along

    def _cut(self, points: np.ndarray) -> np.ndarray:
        return points.real > np.interp(points.imag, *HENON_CUT)


@dataclass(frozen=True)
class Ikeda(_Map):
    """z' = 1 + 0.9 z exp(0.4i - 6i / (1 + |z|²)), cut by an approximately generating partition.

    The orbit depends on the platform's sine, so a seed repeats only on the same platform.
    """

    def _starts(self, count: int, random: np.random.Generator) -> np.ndarray:
        return _near_origin(count, random)  # Farther out lies the basin of a fixed point.

    def _step(self, point: Any) -> Any:
        return 1 + point * cmath.rect(0.9, 0.4 - 6 / (1 + abs(point) ** 2))

    def _linearised(self, points: np.ndarray, tangents: np.ndarray) -> tuple[Any, Any]:
        damping = 1 / (1 + points.real**2 + points.imag**2)
        turn = 0.9 * np.exp(1j * (0.4 - 6 * damping))
        twist = 12 * damping**2 * (points.conj() * tangents).real
        return 1 + points * turn, turn * (tangents + 1j * twist * points)

    def _cut(self, points: np.ndarray) -> np.ndarray:
        return points.imag > np.interp(points.real, *IKEDA_CUT)


def _near_origin(count: int, random: np.random.Generator) -> np.ndarray:
    return random.uniform(-0.05, 0.05, count) + 1j * random.uniform(-0.05, 0.05, count)
