"""Real-valued processes whose entropy rate is known exactly."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

_WARM_UP = 500


class Process(NamedTuple):
    """The next value is mean + scale · noise, and `law` gives both from the past."""

    law: Callable[[list[float], list[float], float], tuple[float, float]]
    noise: Any = stats.norm()

    def sample(self, length: int, seed: int) -> tuple[np.ndarray, float]:
        """The values, and the rate in bits at the mean log scale of a long run."""
        draws = self.noise.rvs(max(length, 100_000) + _WARM_UP, random_state=seed).tolist()
        values, errors, scale, logs = [0.0] * 30, [0.0] * 30, 1.0, 0.0
        for draw in draws:
            mean, scale = self.law(values, errors, scale)
            errors.append(scale * draw)
            values.append(mean + scale * draw)
            logs += math.log(scale)
        rate = (float(self.noise.entropy()) + logs / len(draws)) / math.log(2)
        return np.array(values[_WARM_UP : _WARM_UP + length]), rate


def _garch(
    constant: float, shock: float, memory: float, errors: list[float], scale: float
) -> float:
    return math.sqrt(constant + shock * errors[-1] ** 2 + memory * scale**2)


TUNING = {
    "AR(2)": Process(lambda x, e, s: (1.2 * x[-1] - 0.5 * x[-2], 1)),
    "MA(1)": Process(lambda x, e, s: (0.8 * e[-1], 1)),
    "sine map": Process(lambda x, e, s: (2 * math.sin(2 * x[-1]), 0.3)),
    "threshold": Process(lambda x, e, s: (0.6 * x[-1] - 1 if x[-1] > 0 else 1 - 0.4 * x[-1], 0.5)),
    "product": Process(lambda x, e, s: (1.5 * math.tanh(x[-1] * x[-3]), 0.6)),
    "AR(1), t(3)": Process(lambda x, e, s: (0.7 * x[-1], 1), stats.t(3)),
    "AR(1), Cauchy": Process(lambda x, e, s: (0.5 * x[-1], 1), stats.cauchy()),
    "AR(1), uniform": Process(lambda x, e, s: (0.8 * x[-1], 1), stats.uniform(-1, 2)),
    "GARCH": Process(lambda x, e, s: (0, _garch(0.05, 0.15, 0.8, e, s))),
}
REPORTED = {
    "linear": {
        "white noise": Process(lambda x, e, s: (0, 3)),
        "AR(1) at 0.98": Process(lambda x, e, s: (0.98 * x[-1], 0.1)),
        "ARMA(2, 2)": Process(lambda x, e, s: (x[-1] - 0.6 * x[-2] + 0.5 * e[-1] + 0.4 * e[-2], 1)),
        "seasonal, lag 24": Process(lambda x, e, s: (0.3 * x[-1] + 0.6 * x[-24], 1)),
    },
    "nonlinear": {
        "exponential AR": Process(
            lambda x, e, s: ((0.5 + 1.2 * math.exp(-(x[-1] ** 2))) * x[-1] - 0.7 * x[-2], 0.3)
        ),
        "Mackey–Glass map": Process(
            lambda x, e, s: (0.6 * x[-1] + 0.9 * x[-9] / (1 + x[-9] ** 8), 0.05)
        ),
        "absolute value": Process(
            lambda x, e, s: (1 - 0.9 * abs(x[-1]) + 0.3 * math.cos(3 * x[-4]), 0.25)
        ),
        "bilinear": Process(lambda x, e, s: (0.4 * x[-1] + 0.4 * x[-1] * e[-1], 1)),
    },
    "heavy-tailed": {
        "AR(2), t(2)": Process(lambda x, e, s: (0.9 * x[-1] - 0.4 * x[-2], 1), stats.t(2)),
        "AR(1), Laplace": Process(lambda x, e, s: (-0.6 * x[-1], 1), stats.laplace()),
        "AR(1), log-normal": Process(lambda x, e, s: (0.5 * x[-1], 1), stats.lognorm(0.8)),
    },
    "heteroscedastic": {
        "ARCH(1)": Process(lambda x, e, s: (0, _garch(0.3, 0.7, 0, e, s))),
        "AR and GARCH, t(6)": Process(
            lambda x, e, s: (0.5 * x[-1], _garch(0.02, 0.06, 0.88, e, s)), stats.t(6)
        ),
        "scale by level": Process(
            lambda x, e, s: (0.6 * x[-1], 0.2 + 1 / (1 + math.exp(-3 * x[-2])))
        ),
    },
}


class Map(NamedTuple):
    """A chaotic map of the last two values, and its Lyapunov exponent in bits."""

    step: Callable[[float, float], float]
    bits: float

    def sample(self, length: int, seed: int, noise: float = 0.001) -> np.ndarray:
        """One coordinate, observed with Gaussian noise of this share of its deviation."""
        random = np.random.default_rng(seed)
        values = [0.1, random.uniform(0.1, 0.3)]
        for _ in range(length + _WARM_UP):
            values.append(self.step(values[-1], values[-2]))
        clean = np.array(values[-length:])
        return clean + noise * clean.std() * random.normal(size=length)


MAPS = {
    "logistic, r = 4": Map(lambda x, _: 4 * x * (1 - x), 1.0),
    "logistic, r = 3.8": Map(lambda x, _: 3.8 * x * (1 - x), 0.623),
    "Hénon": Map(lambda x, y: 1 - 1.4 * x * x + 0.3 * y, 0.605),
}
