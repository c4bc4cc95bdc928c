"""`codec.transfer_entropy` and `codec.mutual_information`."""

import math
import operator
import warnings
from typing import Any

import numpy as np

from codec._estimation.coupling.channels import Receiver, Recorded, recorded
from codec._estimation.coupling.flow import Flow, Method
from codec._estimation.coupling.result import Coupling, coupling_of
from codec._models.conditional.planning.planner import LAGS
from codec._symbols.side_sequences import check_aligned, named_symbols, one_sequence
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError
from codec._util.options import option

_FURTHEST = 4096


def transfer_entropy(
    source: Any,
    target: Any,
    given: Any = None,
    surrogates: int = 99,
    seed: int | None = 0,
    *,
    max_lag: int = LAGS,
    verify: bool = True,
) -> Coupling:
    """How many bits per symbol the past of `source` saves on `target`, beyond the target's own
    past.

    - `source`, `target`: symbols or real numbers of equal length, or `Sequences` of trials that are
      cut alike. `source` may be a list or dict of several.
    - `given`: one or more sequences, such as a common driver, whose past is known in both codes.
    - `surrogates`, `seed`: how many shuffled sources give the p-value, and their seed. 0 surrogates
      skips the test.
    - `max_lag`: how far back to search for lags; 32 by default.
    - `verify`: decodes every code and compares it with its input.

    The result is a `Coupling`.
    """
    method = checked_method(surrogates, seed, max_lag, verify)
    sources, known = (
        named_symbols("source", source, recorded),
        named_symbols("given", given, recorded),
    )
    if not sources:
        raise InputError("there is no source")
    symbols = one_sequence("target", target, recorded)
    check_measurable({"target": symbols, **sources, **known})
    flow = Receiver(symbols, [*known.values()], method).flow_from([*sources.values()])
    return _announced(coupling_of(flow, [symbols, *sources.values()], method))


def mutual_information(
    x: Any,
    y: Any,
    surrogates: int = 99,
    seed: int | None = 0,
    *,
    max_lag: int = LAGS,
    verify: bool = True,
) -> Coupling:
    """How many bits per symbol `x` and `y` share: the transfer both ways, and at the same position.

    The result's `lag` is positive if `x` leads, negative if `y` does, and 0 for the same position.
    The other arguments are those of `transfer_entropy`.
    """
    method = checked_method(surrogates, seed, max_lag, verify)
    first, second = one_sequence("x", x, recorded), one_sequence("y", y, recorded)
    check_measurable({"x": first, "y": second})
    # Each step codes `first` and then `second`. A fixed order makes the result symmetric.
    sign = 1 if _order(first) <= _order(second) else -1
    first, second = (first, second)[::sign]
    forth = Receiver(second, [], method).shared_with(first, first_lag=0)
    back = Receiver(first, [], method).shared_with(second, first_lag=1)
    by_lag = {sign * lag: saving for lag, saving in forth.by_lag.items()}
    by_lag |= {-sign * lag: saving for lag, saving in back.by_lag.items()}
    both = Flow(
        forth.saving.joined(back.saving),
        dict(sorted(by_lag.items())),
        np.maximum(forth.strengths, back.strengths),
        forth.bits_without + back.bits_without,
        forth.bits_with + back.bits_with,
        forth.verified and back.verified,
    )
    return _announced(coupling_of(both, [first, second], method))


def checked_method(surrogates: int, seed: int | None, max_lag: int, verify: bool) -> Method:
    if _whole("surrogates", surrogates) < 0:
        raise ValueError(f"{option('surrogates')} must be 0 or more, not {surrogates}")
    if not 1 <= _whole("max_lag", max_lag) <= _FURTHEST:
        raise ValueError(f"{option('max_lag')} must be from 1 to {_FURTHEST}, not {max_lag}")
    return Method(int(surrogates), int(max_lag), bool(verify), np.random.default_rng(seed))


def check_measurable(sequences: dict[str, Recorded]) -> None:
    check_aligned(sequences)
    if not len(next(iter(sequences.values()))):
        raise InputError("there are no symbols, so there is no coupling to measure")


def _whole(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{option(name)} takes a whole number, not {value!r}") from None


def _order(sequence: Recorded) -> tuple[float, bytes]:
    """Real numbers come last, so that they are coded given the symbols and need no bins."""
    if isinstance(sequence, Symbols):
        return len(sequence.alphabet), sequence.codes.tobytes()
    return math.inf, sequence.values.tobytes()


def _announced(found: Coupling) -> Coupling:
    for caution in found.warnings:
        warnings.warn(caution, stacklevel=3)
    return found
