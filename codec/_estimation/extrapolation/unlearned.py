"""Looks in the symbols for structure that the model has hardly begun to learn.

A model must see each of K contexts several times. But about sqrt(K) symbols hold pairs of equal
contexts, and how often the same symbol follows both tells how predictable the source is.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from codec._estimation.extrapolation import drift
from codec._estimation.extrapolation.limit import Limit
from codec._estimation.extrapolation.reliability import (
    BEYOND_CHANCE,
    FEWEST_SYMBOLS,
    LATE_MATTERS,
    NEGLIGIBLE,
)
from codec._readers.options import plural
from codec._symbols.symbols import Symbols
from codec._util.units import nats_in

ORDERS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28)
LEAST_WINDOW = 1 << 18  # The last eighth of the symbols is searched, or at least this many.
FEWEST_PAIRS = 100
LEAST_SAVING = 0.01
DRIFT_IF_DOUBTED = 3.0  # Standard errors.
# The share of symbols that occur once is the chance that the next one is new. The rate leaves out
# what it takes to name a new one, which came to at most this many bits on Zipf's law and dice.
MOST_SINGLES, NEW_SYMBOL_BITS = 0.1, 4
COINCIDENCE_WINDOW = 1 << 15
# What a context tells, as a share of that by coincidences: for up to FEW symbols, and for more.
# It is 1/2 where it tells little.
FEW, SHARE_OF_FEW, SHARE_OF_MANY = 8, 0.55, 0.7
SCATTER = np.uint64(0x9E3779B97F4A7C15)
LINEAR_ORDER = 8
LINEAR_WINDOW = 1 << 15
CHECKED = (
    f"unseen symbols, repeated contexts of up to {ORDERS[-1]} symbols, "
    f"linear dependence on the last {LINEAR_ORDER}"
)


def held_against(symbols: Symbols, surprisal: np.ndarray, unit: str, limit: Limit) -> Limit:
    """`limit` after the checks that read the `symbols`. Those of a long sequence are its last."""
    counts = symbols.counts()
    singles = float((counts == 1).sum()) / len(symbols) if counts.min() else 0.0
    reason = limit.reason or _unlearned(symbols, surprisal, unit, limit, singles)
    # A falling cost looks like learning, so where there is doubt already, less evidence decides.
    plain = np.append(0, np.log(len(symbols) / counts[symbols.codes]).cumsum())
    clear = DRIFT_IF_DOUBTED if reason else drift.BEYOND_CHANCE
    if len(symbols) >= FEWEST_SYMBOLS and "drift:" not in (reason or ""):
        reason = drift.drift_reason(plain, LATE_MATTERS * plain[-1] / len(symbols), clear) or reason
    return replace(
        limit,
        high=limit.high + NEW_SYMBOL_BITS * singles * math.log(2) / nats_in(unit),
        reliable=not reason,
        reason=reason,
        checked=f"{limit.checked}, {CHECKED}",
    )


def _unlearned(
    symbols: Symbols, surprisal: np.ndarray, unit: str, limit: Limit, singles: float
) -> str | None:
    """Why the `symbols` themselves speak against a `limit` that their costs support; or None."""
    if singles > MOST_SINGLES:
        return (
            "so many symbols occur only once that many more have not occurred yet, "
            "and the limit leaves those out"
        )
    latest = float(surprisal[len(surprisal) // 2 :].mean())
    if latest < NEGLIGIBLE:
        return None
    start = max(0, len(symbols) - max(LEAST_WINDOW, len(symbols) // 8))
    breaks = symbols.breaks[symbols.breaks > start] - start
    found = _savings(
        symbols.codes[start:], breaks, len(symbols.alphabet), surprisal[start:] * nats_in(unit)
    )
    saving, order = max(found, default=(0, 0))
    missed = saving > max(1 - limit.value / latest, LEAST_SAVING)
    if not missed and len(symbols) <= COINCIDENCE_WINDOW:
        nats, order = _by_coincidences(symbols.codes, symbols.breaks, symbols.counts())
        missed = nats < limit.low * nats_in(unit)
    if missed:
        return (
            f"contexts of {plural(order, 'symbol')} tell more than the model has learned, "
            "so the sequence is too short for its structure and the limit is likely too high"
        )
    if _linear_bound(symbols) < (1 - LEAST_SAVING) * limit.value * nats_in(unit):
        return (
            "a linear prediction from the last values leaves less entropy than the limit, "
            "so the model has missed that the symbols are quantities"
        )
    return None


def _linear_bound(symbols: Symbols) -> float:
    """Nats that the entropy stays below, beyond chance, by the errors of a linear prediction."""
    codes, alphabet = symbols.codes[-LINEAR_WINDOW:], symbols.alphabet
    if len(alphabet) <= 4 or len(codes) < 32 * LINEAR_ORDER:
        return math.inf
    values = codes if isinstance(alphabet, range) else np.array(alphabet, float)[codes]
    windows = np.lib.stride_tricks.sliding_window_view(values - values.mean(), LINEAR_ORDER + 1)
    fitted, tried = np.array_split(windows, 2)
    weights = np.linalg.lstsq(fitted[:, :-1], fitted[:, -1], rcond=None)[0]
    squares = (tried[:, -1] - tried[:, :-1] @ weights) ** 2
    variance = squares.mean() + BEYOND_CHANCE * squares.std() / math.sqrt(len(squares))
    # Among whole numbers with a given variance, a rounded Gaussian has about the most entropy.
    return math.log(2 * math.pi * math.e * (variance + 1 / 12)) / 2


def _savings(
    codes: np.ndarray, breaks: np.ndarray, alphabet_size: int, nats: np.ndarray
) -> Iterator[tuple[float, int]]:
    """Shares of the cost `nats` that contexts would save once learned, each with their order."""
    for order, places, contexts in _equal_contexts(codes, breaks):
        late = places >= len(codes) // 2
        for back, entropy in (1, _given_a_guess), (2, _given_collisions):
            paired = (contexts[back:] == contexts[:-back]) & late[back:]
            later, earlier = places[back:][paired], places[:-back][paired]
            if len(later) < FEWEST_PAIRS:
                if back == 1:
                    return
                continue
            same = _at_least(codes[later] == codes[earlier])
            # Both of a pair have the same entropy, but the model may have learned from the first.
            cost = max(_at_least(nats[later]), _at_least(nats[earlier[earlier >= len(codes) // 4]]))
            if same > 1 / alphabet_size and cost > 0:
                yield 1 - entropy(same, alphabet_size) / cost, order


def _at_least(values: np.ndarray) -> float:
    """What their true mean exceeds, beyond chance."""
    if len(values) < FEWEST_PAIRS:
        return 0.0
    margin = BEYOND_CHANCE / math.sqrt(len(values))
    return float(values.mean() - margin * values.std() - margin**2 / 2)


def _equal_contexts(
    codes: np.ndarray, breaks: np.ndarray
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For each order, the positions sorted by context and then by time, and those contexts."""
    positions = np.arange(len(codes), dtype=np.uint64)
    position_mask = np.uint64((1 << len(codes).bit_length()) - 1)
    hashes = np.zeros(len(codes), np.uint64)
    whole = np.ones(len(codes), bool)
    starts = np.append(breaks, 0).astype(np.int64)
    for order in range(1, min(ORDERS[-1], len(codes) - 1) + 1):
        hashes[order:] += codes[:-order]
        hashes ^= hashes >> np.uint64(29)
        hashes *= SCATTER
        whole[np.minimum(starts + order - 1, len(codes) - 1)] = False
        if order in ORDERS:
            keys = np.sort((hashes & ~position_mask | positions)[whole])
            yield order, (keys & position_mask).astype(np.intp), keys | position_mask


def _given_a_guess(right: float, size: int) -> float:
    """The most entropy that is left if a guess is `right` so often (Fano's inequality)."""
    return sum(-p * math.log(p / n) for p, n in ((right, 1), (1 - right, size - 1)) if p > 0)


def _given_collisions(same: float, size: int) -> float:
    """The most entropy of a law under which two draws are the `same` so often.

    The last occurrence may be the very one that is copied, so this is for the one before.
    """
    return _given_a_guess((1 + math.sqrt((size - 1) * (size * same - 1))) / size, size)


def _by_coincidences(
    codes: np.ndarray, breaks: np.ndarray, counts: np.ndarray
) -> tuple[float, int]:
    """The least entropy in nats that any order of context suggests, and that order.

    Symbols after equal contexts agree some number of times more often than symbols at large do. The
    logarithm of that ratio is what the context tells, in Rényi's entropy of order 2. It shows long
    before any model could learn the contexts, since it takes only pairs.
    """
    shares = counts / counts.sum()
    plain = -float(shares[shares > 0] @ np.log(shares[shares > 0]))
    found = [(math.inf, 0)]
    for order, places, contexts in _equal_contexts(codes, breaks):
        groups = np.cumsum(np.append(False, contexts[1:] != contexts[:-1]))
        sizes = np.bincount(groups)[groups]
        if (paired := sizes > 1).sum() < FEWEST_PAIRS:
            break
        _, cells, alike = np.unique(
            groups * len(counts) + codes[places], return_inverse=True, return_counts=True
        )
        # Each position counts once, however common its context is.
        others = sizes[paired] - 1
        agreeing = float(np.mean((alike[cells[paired]] - 1) / others))
        chance = float(shares[codes[places[paired]]].mean())
        noise = math.sqrt(2 * chance * (1 - chance) * np.sum(1 / others)) / len(others)
        if agreeing - chance > BEYOND_CHANCE * noise:
            ratio = (agreeing - noise) / chance
            # Of few symbols, the long contexts that recur are the predictable ones.
            share = SHARE_OF_MANY if len(counts) > FEW else SHARE_OF_FEW * math.sqrt(paired.mean())
            found.append((plain - share * math.log(ratio), order))
    return min(found)
