"""The non-linear functions, in decimal arithmetic, since a libm's last bits vary by machine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Context, Decimal, localcontext

import numpy as np

from codec._models.neural.weights import GATE_POINTS, Reals

PI = Decimal("3.14159265358979323846264338327950288")


@contextmanager
def exactly() -> Iterator[None]:
    with localcontext(Context(prec=34)):
        yield


def _logistic(x: Decimal) -> Decimal:
    return 1 / (1 + (-x).exp())


def _tanh_normal(x: Decimal) -> Decimal:
    return _logistic((8 / PI).sqrt() * (x + Decimal("0.044715") * x * x * x))


def _normal(x: Decimal) -> Decimal:
    if abs(x) > 7:
        return Decimal(x > 0)
    term = total = x
    for odd in range(3, 300, 2):
        term *= x * x / odd
        total += term
    return Decimal("0.5") + total * (-x * x / 2).exp() / (2 * PI).sqrt()


# Each activation is x times one of these.
GATES: dict[str, Callable[[Decimal], Decimal]] = {
    "gelu": _normal,
    "gelu_fast": _tanh_normal,
    "gelu_new": _tanh_normal,
    "gelu_pytorch_tanh": _tanh_normal,
    "silu": _logistic,
    "swish": _logistic,
}


def gate_table(name: str) -> Reals:
    with exactly():
        shares = [GATES[name](Decimal(point) / 64 - 16) for point in range(GATE_POINTS)]
        return np.array([float(round(share, 12)) for share in shares], np.float32)


def frequencies(theta: float, head_size: int) -> list[Decimal]:
    """Radians for each position."""
    with exactly():
        rate = -2 * Decimal(theta).ln() / head_size
        return [(rate * index).exp() for index in range(head_size // 2)]


def scaled_frequency(
    frequency: Decimal, factor: float, low: float, high: float, trained: int
) -> Decimal:
    """Llama 3 slows what turns under `low` times in its trained length, and less up to `high`."""
    with exactly():
        turns = trained * frequency / (2 * PI)
        kept = min(max((turns - Decimal(low)) / Decimal(high - low), Decimal(0)), Decimal(1))
        return frequency * (kept + (1 - kept) / Decimal(factor))


def rotary_table(rates: list[Decimal], window: int) -> Reals:
    """For each position, the cosines and then the sines. No rate is above 1."""
    series = [[Decimal(0)] * len(rates), [Decimal(0)] * len(rates)]
    with exactly():
        for index, rate in enumerate(rates):
            term = Decimal(1)
            for power in range(30):
                series[power % 2][index] += -term if power & 2 else term
                term *= rate / (power + 1)
    cosine, sine = np.array(series, np.float64)
    table = np.zeros((window, 2, len(rates)))
    table[0, 0] = 1
    for position in range(1, window):
        along, across = table[position - 1]
        table[position] = along * cosine - across * sine, across * cosine + along * sine
    return table.reshape(window, -1).astype(np.float32)
