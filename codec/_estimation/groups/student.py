"""Student's t distribution, for any degrees of freedom from 1."""

import math

import numpy as np

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_NEARLY_NORMAL = 2000  # Beyond this the integrand is too narrow for those nodes.


def two_sided_p(t: float, freedom: float) -> float:
    """With t = √ν cot θ, the density is proportional to sin(θ) ** (ν - 1)."""
    freedom = min(freedom, _NEARLY_NORMAL)

    def up_to(angle: float) -> float:
        return angle * float(_WEIGHTS @ np.sin(angle * (_NODES + 1) / 2) ** (freedom - 1))

    return min(up_to(math.atan2(math.sqrt(freedom), abs(t))) / up_to(math.pi / 2), 1.0)


def critical_t(freedom: float) -> float:
    """The t whose two-sided p is 0.05."""
    low, high = 1.9, 13.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if two_sided_p(middle, freedom) > 0.05 else (low, middle)
    return high
