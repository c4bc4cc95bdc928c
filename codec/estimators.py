"""The paper's other estimators. Equation numbers are those of Schürmann and Grassberger.

Each takes the sequences that `codec.entropy` takes. Only `log_wealth` gives a bound on the entropy;
the others can err in either direction. No block, phrase or match runs from one of several
`Sequences` into the next. None needs a dense table, or more than N log N time for each block
length.
"""

import math
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from codec._estimation import classical
from codec._estimation.classical import BlockEntropies, MatchLengths, Parse
from codec._estimation.classical.blocks import frequency_nats
from codec._estimation.extrapolation import ScalingFit, extrapolate, fit_scaling
from codec._estimation.measure import entropy
from codec._models.spec import Whole
from codec._symbols.discretize import Bins, bins, parse_rule
from codec._symbols.reals import as_reals
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols, to_symbols
from codec._util.errors import InputError
from codec._util.units import nats_in

__all__ = [
    "Bins",
    "BlockEntropies",
    "MatchLengths",
    "Parse",
    "ScalingFit",
    "bins",
    "block_entropies",
    "extrapolate",
    "fit_scaling",
    "log_wealth",
    "lz76",
    "lz78",
    "match_lengths",
    "permutation_entropy",
]

Alphabet = int | Iterable[Any] | None


def block_entropies(
    symbols: Any,
    n: int | None = None,
    *,
    method: str = "grassberger",
    alphabet: Alphabet = None,
    unit: str = "bits",
) -> BlockEntropies:
    """The `BlockEntropies` of blocks of 1 to `n` symbols (Sec. II).

    `method` is `naive` (Eq. 5), `eq8`, `grassberger` (his correction of 2003), or one of the
    Laplace forms `eq9` and `eq10`. An undersampled length draws a warning. Without `n`, the blocks
    stop before that, or at 64.
    """
    data = _read(symbols, alphabet, unit)
    if n is not None:
        longest = len(data) if data.lengths is None else int(data.lengths.max())
        try:
            n = Whole(1, longest).check(n)
        except ValueError as error:
            raise ValueError(f"n {error}, the length of the sequence, not {n!r}") from None
    result = classical.block_entropies(
        data.codes, len(data.alphabet), n, methods=[method], breaks=data.breaks.tolist(), unit=unit
    )[method]
    if result.undersampled.any():
        first = result.n[result.undersampled][0]
        warnings.warn(
            f"blocks of {first} or more symbols are undersampled in {len(data)} symbols, "
            "so their entropies are far off",
            stacklevel=2,
        )
    return result


def match_lengths(symbols: Any, *, unit: str = "bits") -> MatchLengths:
    """The length of the shortest new word at each position (Eq. 14), and its rate (Eq. 15)."""
    return _matches(_read(symbols, None, unit), unit)


def lz76(symbols: Any, *, unit: str = "bits") -> Parse:
    """The parse of Lempel and Ziv, 1976 (Eq. 12): its `phrases`, and their `rate` by Eq. 13."""
    data = _read(symbols, None, unit)
    return classical.lz76(_matches(data, unit), breaks=data.breaks.tolist())


def lz78(symbols: Any, *, unit: str = "bits") -> Parse:
    """The parse of Ziv and Lempel, 1978: its `phrases`, and their `rate` by Eq. 13."""
    data = _read(symbols, None, unit)
    return classical.lz78(data.codes, len(data.alphabet), breaks=data.breaks.tolist(), unit=unit)


def log_wealth(
    symbols: Any, *, model: Any = None, alphabet: Alphabet = None, unit: str = "bits"
) -> np.ndarray:
    """The log of a gambler's wealth after each symbol (Eq. 16), who starts with 1.

    The gambler bets by `model` and is paid d to 1. The wealth grows by log d - h a symbol at
    best, so log d less its growth bounds the entropy from above. In bits, it counts doublings.
    """
    estimate = entropy(symbols, model=model, alphabet=alphabet, unit=unit, verify=False)
    return np.cumsum(math.log(estimate.alphabet_size) / nats_in(unit) - estimate.surprisal)


def permutation_entropy(
    values: Any, order: int = 3, *, delay: int = 1, normalize: bool = False, unit: str = "bits"
) -> float:
    """The entropy of the frequencies of ordinal patterns, after Bandt and Pompe.

    A pattern is the order of `order` real values, each `delay` after the last. The result is for
    one pattern, not for one step, and ignores how patterns follow each other. `normalize` divides
    it by its greatest value, the log of `order` factorial.
    """
    per_nat = 1 / nats_in(unit)
    order = int(parse_rule(f"ordinal:{order}")[1])
    if not isinstance(delay, int | np.integer) or delay < 1:
        raise ValueError(f"delay must be a whole number of at least 1, not {delay!r}")
    members = map(as_reals, values if isinstance(values, Sequences) else [values])
    strands = [reals[start::delay] for reals in members for start in range(min(delay, len(reals)))]
    counts = bins(Sequences(strands), f"ordinal:{order}").counts
    if not counts.any():
        raise InputError(f"there are too few values for one pattern of {order}")
    return frequency_nats(counts) * (1 / math.lgamma(order + 1) if normalize else per_nat)


def _read(symbols: Any, alphabet: Alphabet, unit: str) -> Symbols:
    nats_in(unit)
    data = to_symbols(symbols, alphabet)
    if not len(data):
        raise InputError("there are no symbols to measure")
    return data


def _matches(data: Symbols, unit: str) -> MatchLengths:
    size, breaks = len(data.alphabet), data.breaks.tolist()
    return classical.match_lengths(data.codes, size, breaks=breaks, unit=unit)
