"""All the estimators side by side."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codec._estimation.classical.blocks import BlockEntropies, block_entropies
from codec._estimation.classical.parses import lz76, lz78, match_lengths
from codec._util.units import nats_in

BLOCK_TITLES = {
    "naive": "naive (Eq. 5)",
    "eq8": "Eq. 8",
    "grassberger": "Grassberger 2003",
    "eq9": "Laplace words (Eq. 9)",
    "eq10": "Laplace successors (Eq. 10)",
}


class Row(NamedTuple):
    """One estimate of the rate. `bound` says whether it bounds the entropy from above."""

    key: str
    name: str
    rate: float
    bound: bool
    detail: str
    warning: str | None = None


def compare(
    codes: np.ndarray,
    alphabet_size: int,
    *,
    breaks: Sequence[int] = (),
    unit: str = "bits",
    blocks: int | None = None,
) -> list[Row]:
    """A row for each estimator. Blocks have the length `blocks`, or the longest sound one."""
    entropies = block_entropies(codes, alphabet_size, blocks, breaks=breaks, unit=unit)
    rows = [_block_row(result) for result in entropies.values()]
    matches = match_lengths(codes, alphabet_size, breaks=breaks, unit=unit)
    for parse in (
        lz76(matches, breaks=breaks),
        lz78(codes, alphabet_size, breaks=breaks, unit=unit),
    ):
        name = f"{parse.variant} (Eq. 13)"
        rows.append(Row(parse.variant.lower(), name, parse.rate, False, f"{parse.phrases} phrases"))
    detail = f"mean length {matches.lengths.mean():.2f}"
    rows.append(Row("match_lengths", "match lengths (Eq. 15)", matches.rate, False, detail))
    return rows


def gambler_row(length: int, alphabet_size: int, ideal_bits: float, unit: str) -> Row:
    """The gambler who bets by a model that took `ideal_bits`."""
    doublings = length * math.log2(alphabet_size) - ideal_bits
    rate = ideal_bits / length * math.log(2) / nats_in(unit)
    return Row("gambler", "gambler (Eq. 16)", rate, True, f"wealth 2^{doublings:.1f}")


def _block_row(result: BlockEntropies) -> Row:
    n = len(result.n)
    warning = None
    if result.undersampled[-1]:
        warning = f"blocks of {n} are undersampled, so their entropies are far off"
    return Row(
        f"blocks_{result.method}",
        f"block entropy, {BLOCK_TITLES[result.method]}",
        float(result.h[-1]),
        False,
        f"h_{n}, {result.distinct[-1]} distinct words",
        warning,
    )
