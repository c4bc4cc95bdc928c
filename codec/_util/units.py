"""The two units of information."""

import math

UNITS = ("bits", "nats")


def nats_in(unit: str) -> float:
    """The size of `unit`, in nats."""
    if unit not in UNITS:
        raise ValueError(f"unit must be {' or '.join(UNITS)}, not {unit!r}")
    return math.log(2) if unit == "bits" else 1.0
