"""One direction: a target coded without a source, and then with it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._estimation.coupling.saving import Learned, Saving, learned, saving, saving_by_lag
from codec._estimation.coupling.surrogates import reordering
from codec._models.conditional.planning.aligned import AlignedSequences
from codec._models.conditional.planning.planner import LAGS, Search
from codec._models.conditional.planning.score_tests import ScoreTests
from codec._models.contract import Side
from codec._symbols.symbols import Symbols


class Method(NamedTuple):
    """A caller's checked arguments. `advance` is told of each search, real or surrogate."""

    surrogates: int
    max_lag: int
    verify: bool
    random: np.random.Generator
    advance: Callable[[int], object] = lambda _: None


class Flow(NamedTuple):
    saving: Saving
    by_lag: dict[int, float]
    strengths: Any  # Of the best candidate on the source, and then on each surrogate.
    bits_without: int
    bits_with: int
    verified: bool
    mixed: bool = False  # There was a saving, but mixing at lag 0 explains it.


class Target:
    """A sequence and all that is known of it without a source. It serves any number of them."""

    def __init__(self, symbols: Symbols, given: Sequence[Symbols], method: Method) -> None:
        self._symbols, self._given, self._method = symbols, given, method
        search = self._search([])
        lags = range(1, search.aligned.reach + 1)
        self._known = search.aligned.taps(range(len(given) + 1), lags)
        coded = search.improved(search.start(), self._known)
        self._alone = learned(search, coded, verify=method.verify)

    def flow_from(self, sources: Sequence[Symbols], *, first_lag: int = 1) -> Flow:
        method, alone = self._method, self._alone
        search = self._search(sources)
        channels = range(len(self._given) + 1, len(self._given) + len(sources) + 1)
        fresh = search.aligned.taps(channels, range(first_lag, method.max_lag + 1))
        score_tests = ScoreTests(search.aligned, alone.coded.residuals, fresh, self._known)
        candidates = score_tests.candidates()
        coded = search.improved(alone.coded, fresh, self._known, candidates)
        informed: Learned = alone._replace(coded=coded)
        if coded.accepted:
            informed = learned(search, coded, verify=method.verify)
        by_lag = saving_by_lag(search, coded, fresh)
        method.advance(1)
        strengths = [candidates[0].strength if candidates else 0.0]
        for _ in range(method.surrogates):
            order = reordering(len(self._symbols), search.aligned.side.breaks, method.random)
            for channel, source in zip(channels, sources, strict=True):
                search.aligned.set_channel(channel, source.codes[order])
            strengths.append(score_tests.candidates()[0].strength if candidates else 0.0)
            method.advance(1)
        return Flow(
            saving(alone, informed, candidates[0] if candidates else None),
            by_lag,
            np.array(strengths),
            alone.coded.bits,
            coded.bits,
            alone.verified and informed.verified,
        )

    def _search(self, sources: Sequence[Symbols]) -> Search:
        symbols = self._symbols
        channels = tuple(other.codes for other in (*self._given, *sources))
        side = Side(channels, len(symbols), symbols.breaks.tolist())
        reach = max(self._method.max_lag, LAGS)
        aligned = AlignedSequences(symbols.codes, len(symbols.alphabet), side, reach)
        # Whatever the search without a source leaves unused, a source could be credited with.
        return Search(aligned, charge_for_plan=bool(sources))
