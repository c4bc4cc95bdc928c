"""The code length of a signal at a step, by a fitted regression."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codec._coding.range_coder import Coder, Decoder, Encoder
from codec._estimation.signals.coder import SignalCoder
from codec._estimation.signals.design import KNOTS, Channel, Factor, Layout, Term
from codec._estimation.signals.noise import CAUCHY_SCALE, Mixture
from codec._estimation.signals.regression import VOLATILITIES, Regression
from codec._estimation.signals.search import grown
from codec._estimation.signals.signal import Signal, autocorrelations
from codec._util.errors import InputError
from codec._workers.jobs import checkpoint

FEWEST_SAMPLES = 50
_FINE = 1 / 32  # A step of this share of the errors' scale loses next to nothing.
_MOST_CELLS = 2.0**50
# A season beyond the lags searched: how far it may be, how many standard errors it must show, and
# the lags past it that it may bring in.
_FARTHEST, _CLEAR, _AROUND = 1000, 5, 8
_DRAWS = 1 << 12
_JITTER = 12  # The least scale of a particle's errors, in steps over the number of particles.
_SPAN = 1 << 18  # Steps of one particle between two looks at Ctrl-C.


class Code(NamedTuple):
    """`surprisal` has the bits of each sample that counts, at `step` in the signal's own unit.

    `bits` is all that the coder wrote, plus (log2 N) / 2 for each of the `parameters`.
    """

    step: float
    surprisal: np.ndarray
    parameters: int
    bits: int
    verified: bool

    @property
    def optimism(self) -> float:
        """The bits a sample by which a fit beats the true model on its own data."""
        return self.parameters / 2 / math.log(2) / len(self.surprisal)

    @property
    def rate(self) -> float:
        return float(self.surprisal.mean()) + self.optimism


class _Plan(NamedTuple):
    """A regression as the arrays that `SignalCoder` reads, which says what they hold."""

    factors: np.ndarray
    slopes: np.ndarray
    tables: np.ndarray
    knots: np.ndarray
    sides: np.ndarray
    volatilities: np.ndarray
    gaussians: np.ndarray
    draws: np.ndarray
    reach: int
    constants: tuple[float, float]
    least_scale: float
    typical_square: float
    tail: tuple[float, float]


def fit_signal(signal: Signal, given: Sequence[Signal], max_lag: int) -> Regression:
    """The regression of `signal` on its own past and that of `given`, yet to be `finished`."""
    fit = _fit_within(signal, given, max_lag)
    far = _far_lag(fit)
    return _fit_within(signal, given, far + _AROUND) if far else fit


def _far_lag(fit: Regression) -> int:
    """The lag beyond those searched that the errors correlate with most, if beyond chance; or 0."""
    reach, count = fit.channels[0].layout.reach, len(fit.errors)
    if (last := min(count // 8, _FARTHEST)) <= reach or fit.channels[0].layout.trials > 1:
        return 0
    scores = np.abs(autocorrelations(fit.noise.score(fit.errors))[reach + 1 : last + 1])
    return reach + 1 + int(scores.argmax()) if scores.max() * math.sqrt(count) > _CLEAR else 0


def _fit_within(signal: Signal, given: Sequence[Signal], max_lag: int) -> Regression:
    layout = Layout(signal, max_lag) if len(signal) else None
    if layout is None or len(layout.rows) < FEWEST_SAMPLES:
        raise InputError(
            f"{len(signal):,} real numbers are too few to fit a predictor to: it takes "
            f"{FEWEST_SAMPLES} beyond the first of each trial, which have no past"
        )
    channels = [Channel(each.standardized, layout) for each in (signal, *given)]
    # Ties would draw the errors' distribution into spikes, so the fit sees them spread out.
    rounding = signal.rounding / signal.spread
    dither = rounding * np.random.default_rng(0).uniform(-0.5, 0.5, len(layout.rows))
    start = Regression.start(channels, channels[0].column(0, 0) + dither, rounding)
    return grown(start, dict.fromkeys(range(len(channels)), range(1, layout.reach + 1)))


def fine_step(signal: Signal, fit: Regression) -> float:
    """A step at which the code is as good as at any finer one, or else the instrument's own."""
    step = _FINE * float(np.quantile(fit.scales, 0.05)) * signal.spread
    if signal.rounding:
        return signal.rounding * max(1, int(step / signal.rounding))
    return step


def code_signal(
    signal: Signal,
    fit: Regression,
    step: float,
    *,
    verify: bool,
    particles: int = 1,
    length: int | None = None,
) -> Code:
    """Rounds the first `length` samples of `signal` to `step`, and codes them by `fit`."""
    layout, plan = fit.channels[0].layout, _plan(fit)
    values = signal.values[:length]
    # The cells lie around a value that occurs, so that they match an instrument's own.
    origin = float(np.quantile(values, 0.5, method="lower"))
    cells = np.rint((values - origin) / step).clip(-_MOST_CELLS, _MOST_CELLS).astype(np.int64)
    # Spare cells at both ends keep the code from gaining by the range of the data.
    margin = 1 if particles > 1 else int(cells.max() - cells.min()) + 1
    first = int(cells.min()) - margin
    cells -= first
    grid = (
        step / signal.spread,
        (origin + first * step - signal.centre) / signal.spread,
        int(cells.max()) + margin,
    )
    if particles > 1:  # Particles that part too slowly all descend from a few, and lose the signal.
        plan = plan._replace(least_scale=max(plan.least_scale, _JITTER * grid[0] / particles))
    fresh = (signal.ages[:length] == 0).astype(np.uint8)

    def run(coder: Coder, cells: np.ndarray) -> np.ndarray:
        kernel, bits = SignalCoder(coder, plan, grid, particles), np.zeros(len(cells))
        span = max(_SPAN // particles, 1)
        for start in range(0, len(cells), span):
            checkpoint(0)
            part = slice(start, min(start + span, len(cells)))
            kernel.code(layout.places[part], fresh[part], cells[part], bits[part])
        return bits

    encoder, decoded = Encoder(), np.zeros_like(cells)
    surprisal = run(encoder, cells.copy())
    words = encoder.seal()
    if verify:
        run(Decoder(words), decoded)
    described = round(fit.parameters * math.log2(len(layout.rows)) / 2)
    return Code(
        step,
        surprisal[layout.counted[:length]],
        fit.parameters,
        8 * len(words) + described,
        verify and np.array_equal(decoded, cells),
    )


def _plan(fit: Regression) -> _Plan:
    noise = fit.noise
    assert isinstance(noise, Mixture)
    factors, slopes, tables, volatilities = [], [], [np.zeros(KNOTS)], []

    def add_factor(channel: int, lag: int, curves: dict[int, float], ends: int) -> None:
        curved = any(curves)
        factors.append((channel, lag, len(tables) if curved else -1, ends))
        slopes.append(curves.get(0, 0.0))
        if curved:
            rows = fit.channels[channel].curves.tables[list(curves)]
            tables.append(np.array(list(curves.values())) @ rows)

    for ends, part in enumerate((fit.mean, fit.log_scale), 1):
        # Terms that differ only in their last curve share one table.
        merged: dict[tuple[Term, int, int], dict[int, float]] = defaultdict(dict)
        for term, weight in zip(part.terms[1:], part.weights[1:], strict=True):
            last: Factor = term[-1]
            if last.channel < 0:
                volatilities.append((*VOLATILITIES[last.lag], weight))
            else:
                merged[term[:-1], last.channel, last.lag][last.curve] = weight
        for (others, channel, lag), curves in merged.items():
            for other in others:
                add_factor(other.channel, other.lag, {other.curve: 1.0}, 0)
            add_factor(channel, lag, curves, ends)
    sides = np.array([channel.padded for channel in fit.channels])
    sides[0] = np.nan  # The decoder must not see the target.
    return _Plan(
        np.array(factors, np.int32).reshape(-1, 4),
        np.array(slopes, float),
        np.array(tables),
        np.array([(channel.curves.low, channel.curves.density) for channel in fit.channels]),
        sides,
        np.array(volatilities, float).reshape(-1, 3),
        np.array(noise).T.copy(),
        np.quantile(fit.errors, (np.arange(_DRAWS) + 0.5) / _DRAWS),
        max([1] + [lag for channel, lag, _, _ in factors if channel == 0]),
        (fit.mean.weights[0], fit.log_scale.weights[0]),
        fit.least_scale,
        fit.typical_square,
        (noise.tail, CAUCHY_SCALE),
    )
