"""`codec.differential_entropy`: the entropy rate of real numbers, without bins."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import InitVar, asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from codec._estimation.extrapolation.drift import drift_reason
from codec._estimation.signals.code import Code, code_signal, fine_step, fit_signal
from codec._estimation.signals.design import NEAR
from codec._estimation.signals.regression import LEAST_SCALE, Regression
from codec._estimation.signals.resolution import (
    ResolutionCurve,
    find_plateau,
    resolution_curve,
    typical_scale,
)
from codec._estimation.signals.signal import Signal
from codec._symbols.events import only_rises, rising_warning
from codec._util.errors import InputError
from codec._util.options import option
from codec._util.results import Result, axes_or_new
from codec._util.units import nats_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHORT = 500
_INTRICATE = 130  # Parameters. A search that takes more has seldom found all there is.
_BATCHES, _T_95 = 20, 2.09
# The predictor may fall short of the best one: by so many bits, and the more, the more it needed.
_MISFIT, _MISFIT_OF_OPTIMISM = 0.005, 6
_COARSEST = 0.6  # A rounding of this share of the errors' scale adds about 0.04 bits.


@dataclass(frozen=True, eq=False, repr=False)
class DifferentialEntropy(Result):
    """The differential entropy rate of a signal, in `unit` a sample, for the unit of its values.

    - `value`, `low`, `high`: the estimate and its 95% interval. Doubling the values adds one bit.
    - `reliable`, `reason`: whether it passed the checks, and if not, why.
    - `plateau`: the rate where it does not depend on the step, which is the Kolmogorov-Sinai
      entropy of a chaotic signal; None if it always does.
    - `step`, `rate`: the values were rounded to `step` and coded at `rate`. `value` is `rate` plus
      the logarithm of `step`.
    - `verified`: whether every code was decoded and gave the rounded values back.
    - `warnings`: what is amiss with the data. Each is also issued as a `UserWarning`.
    """

    value: float
    low: float
    high: float
    unit: str
    reliable: bool
    reason: str | None
    plateau: float | None
    step: float
    rate: float
    length: int
    verified: bool
    warnings: tuple[str, ...]
    _signal: InitVar[Signal]

    def __post_init__(self, signal: Signal) -> None:
        vars(self).update(_kept=signal, _curves={})

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        parts = [f"{self.value:.4f} {self.unit} a sample ({self.low:.4f} to {self.high:.4f})"]
        parts += [] if self.plateau is None else [f"plateau {self.plateau:.3f}"]
        parts += [] if self.reliable else ["not reliable"]
        return ", ".join([*parts, "verified" if self.verified else "not verified"])

    def __repr__(self) -> str:
        return f"<DifferentialEntropy: {self}>"

    def _rows(self) -> list[dict[str, Any]]:
        return [asdict(self)]

    def curve(self, time_scale: int = 1) -> ResolutionCurve:
        """The arrays `steps` and `rates`, and whether their codes were `verified`.

        With a `time_scale` of τ it is that of one sample in τ, and its rates are for one of those.
        """
        if not isinstance(time_scale, int | np.integer) or not 1 <= time_scale <= self.length:
            raise ValueError(f"time_scale is a number of samples from 1, not {time_scale!r}")
        if time_scale not in (curves := vars(self)["_curves"]):
            signal = vars(self)["_kept"].every(time_scale)
            found = resolution_curve(signal, fit_signal(signal, [], NEAR).finished(), self.verified)
            curves[time_scale] = found._replace(rates=found.rates * _per_bit(self.unit))
        return curves[time_scale]

    def plot(self, ax: "Axes | None" = None, *, time_scales: Sequence[int] = (1, 2, 4)) -> "Axes":
        """Draws `curve` for each time scale on `ax` or a new figure, and returns the axes."""
        axes = axes_or_new(ax)
        for scale in time_scales:
            if scale == 1 or np.median(vars(self)["_kept"].lengths) >= 8 * scale:
                steps, rates, _ = self.curve(scale)
                label = "every sample" if scale == 1 else f"one sample in {scale}"
                axes.plot(steps, rates / scale, "o-", ms=4, lw=2 if scale == 1 else 1, label=label)
        steps = self.curve().steps
        line = self.value - np.log2(steps) * _per_bit(self.unit)
        label = f"{self.value:.3f} − log ε: the differential entropy"
        axes.plot(steps, line, "--", color="gray", lw=1, label=label)
        if self.plateau is not None:
            axes.axhline(
                self.plateau, color="black", ls=":", lw=1, label=f"plateau {self.plateau:.3f}"
            )
        axes.set(xscale="log", ylim=(0, None), xlabel="step ε, in the unit of the values")
        axes.set_ylabel(f"rate, in {self.unit} for each sample's time")
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")
        return axes


def differential_entropy(x: Any, *, unit: str = "bits", verify: bool = True) -> DifferentialEntropy:
    """Estimates the entropy rate of real numbers by coding them at a fine step.

    - `x`: a list, array or Series of numbers, or `Sequences` of those. Missing ones are refused.
    - `unit`: "bits" or "nats".
    - `verify`: decodes every code and compares it with its input.

    The result is a `DifferentialEntropy`.
    """
    found = measure_signal(Signal.of(x), unit, verify)
    for caution in found.warnings:
        warnings.warn(caution, stacklevel=2)
    return found


def measure_signal(signal: Signal, unit: str, verify: bool) -> DifferentialEntropy:
    per_bit, verify = _per_bit(unit), bool(verify)
    if len(signal) and signal.is_constant:
        raise InputError("the values never change, so their differential entropy is minus infinity")
    fit = fit_signal(signal, [], NEAR).finished()
    code = code_signal(signal, fit, fine_step(signal, fit), verify=verify)
    plateau, plateau_verified = find_plateau(signal, fit, verify)
    value = code.rate + math.log2(code.step)
    means = [part.mean() for part in np.array_split(code.surprisal, _BATCHES)]
    noise = _T_95 * float(np.std(means, ddof=1)) / math.sqrt(_BATCHES)
    cautions = list(_cautions(signal, fit))
    if verify and not (code.verified and plateau_verified):
        cautions.append("a code did not decode to its input; please report this as a bug")
    reason = next(iter(cautions), None) or _doubt(fit, code, plateau)
    return DifferentialEntropy(
        value=value * per_bit,
        low=(value - noise - _MISFIT - _MISFIT_OF_OPTIMISM * code.optimism) * per_bit,
        high=(value + noise + code.optimism) * per_bit,
        unit=unit,
        reliable=reason is None,
        reason=reason,
        plateau=None if plateau is None else plateau * per_bit,
        step=code.step,
        rate=code.rate * per_bit,
        length=len(signal),
        verified=code.verified and plateau_verified,
        warnings=tuple(cautions),
        _signal=signal,
    )


def _per_bit(unit: str) -> float:
    return math.log(2) / nats_in(unit)


def _cautions(signal: Signal, fit: Regression) -> Iterator[str]:
    if only_rises(signal.values, signal.breaks):
        yield rising_warning()
    yield from signal.artefacts()
    if signal.rounding > _COARSEST * typical_scale(fit) * signal.spread:
        yield (
            f"the values are rounded to steps of {signal.rounding:.3g}, which hides their finest "
            f"changes; the entropy at {option('resolution', float(f'{signal.rounding:.3g}'))} is "
            "all that they hold"
        )


def _doubt(fit: Regression, code: Code, plateau: float | None) -> str | None:
    if len(code.surprisal) < _SHORT:
        return f"the signal is too short: it takes {_SHORT} samples to find what predicts it"
    if plateau is not None:
        return (
            "the signal is chaotic, so this value measures only the noise on it, and from above; "
            "the plateau is its entropy"
        )
    if typical_scale(fit) < 100 * LEAST_SCALE:
        return "the signal is predicted almost exactly, so its entropy may be minus infinity"
    if fit.parameters > min(_INTRICATE, len(fit.target) / 30):
        return (
            "the signal's dynamics are too intricate for its length and for the predictor, so "
            "the entropy may be far lower"
        )
    # The sizes of the errors are less noisy than their costs, if the tails are heavy.
    sizes = np.log2(fit.scales) + np.log2(0.1 + np.abs(fit.errors))
    return drift_reason(np.append(0, np.cumsum(sizes)), 0.1)
