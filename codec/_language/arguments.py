"""Checks of what a user passes to a model."""

from numbers import Integral
from typing import Any


def at_least(low: int, name: str, value: Any) -> int:
    """Checks a whole number that a user gave."""
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if int(value) < low:
        raise ValueError(f"{name} must be at least {low}, not {value}")
    return int(value)
