"""`codec.stimulus_information` and its result."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from codec._estimation.stimulus.decision import History, entropies
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols, to_symbols
from codec._util.errors import InputError
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_BINS = 10
_FEW_TRIALS, _MANY_TRIALS = 6, 50
_FEW_EVENTS = 100
_MOST_SYMBOLS = 64
_MOST_MARKS = 8
_DRAWS = 60
_BLOCKS = 100
_MISFIT = 0.4  # Over the number of trials: the share of the value that they cannot pin down.


@dataclass(frozen=True, repr=False)
class StimulusInformation(Result):
    """The result of `stimulus_information`, in bits per bin.

    - `value`, `low`, `high`: the information, and its 95% interval for stimuli of this kind.
    - `total_entropy`, `noise_entropy`: the entropy rate of the response without and with the
      stimulus. `value` is their difference, or 0 if that is negative.
    - `trials`, `bins`: how many trials there were, and how long each.
    - `warnings`: the reasons to doubt the figure.
    """

    value: float
    low: float
    high: float
    total_entropy: float
    noise_entropy: float
    trials: int
    bins: int
    warnings: tuple[str, ...]
    _codes: np.ndarray = field(compare=False)

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return (
            f"{self.value:.4f} bits a bin ({self.low:.4f} to {self.high:.4f}), "
            f"from {self.trials:,} trials of {self.bins:,} bins"
        )

    def __repr__(self) -> str:
        return f"<StimulusInformation: {self}>"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the trials as a raster on `ax` or a new figure, and returns the axes."""
        axes = axes_or_new(ax)
        axes.imshow(self._codes, cmap="Greys", aspect="auto", interpolation="nearest")
        axes.set(xlabel="bin", ylabel="trial")
        axes.set_title(str(self), fontsize=10)
        return axes

    def _rows(self) -> list[dict[str, Any]]:
        return [{name: value for name, value in vars(self).items() if name != "_codes"}]


def stimulus_information(trials: Any) -> StimulusInformation:
    """How many bits per bin a response carries about a stimulus that every trial repeats.

    `trials` is a matrix with a row for each trial, a list of trials, or `Sequences`. They are of
    one length, and aligned to the stimulus. A bin holds a count of spikes, as `bin_events` gives
    it, or any other symbol. The result is a `StimulusInformation`.
    """
    symbols = _checked(trials)
    assert symbols.lengths is not None
    codes = symbols.codes.reshape(len(symbols.lengths), -1)
    # Each symbol is a run of decisions: is it rarer than the commonest, than the second, …?
    ranks = np.argsort(np.argsort(-symbols.counts(), kind="stable"))[codes]
    total, noise = _entropies(ranks, _DRAWS)
    noise += (chance := _owed_to_chance(ranks, total[0] - noise[0]))
    value = float(total[0] - noise[0])
    error = math.hypot(np.std(total[1:] - noise[1:]), _MISFIT * value / len(ranks), chance)
    found = StimulusInformation(
        value=max(value, 0.0),
        low=max(value - 2 * error, 0.0),
        high=max(value, 0.0) + 2 * error,
        total_entropy=float(total[0]),
        noise_entropy=float(noise[0]),
        trials=len(ranks),
        bins=ranks.shape[1],
        warnings=tuple(_cautions(ranks)),
        _codes=codes,
    )
    for caution in found.warnings:
        warnings.warn(caution, stacklevel=2)
    return found


def _owed_to_chance(ranks: np.ndarray, value: float) -> float:
    """Drives cannot vary less than not at all, so chance inflates a value near 0, and only that.

    Trials that are shifted against each other show by how much.
    """
    if value <= 0 or len(ranks) > _MANY_TRIALS:
        return 0.0
    shifts = np.random.default_rng(0).integers(ranks.shape[1], size=len(ranks))
    (total,), (noise,) = _entropies(np.array([*map(np.roll, ranks, shifts)]), 0)
    return min(max(total - noise, 0.0) ** 2 / value, value)


def _entropies(ranks: np.ndarray, resamplings: int) -> np.ndarray:
    """The total and the noise bits a bin: of the data, then of resamplings of its moments."""
    length = ranks.shape[1]
    blocks = min(length // 2, _BLOCKS)
    drawn = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), resamplings)
    draws = np.vstack([np.ones(blocks), drawn])[:, np.arange(length) * blocks // length]
    draws *= length / draws.sum(axis=1, keepdims=True)
    found = np.zeros((2, len(draws)))
    if not (top := int(ranks.max())):
        return found
    history = History.of((ranks[..., None] > np.arange(min(top, _MOST_MARKS))).astype(float))
    # A first decision has the recent response of all the trials for a hint of the drive.
    hint = np.convolve((ranks > 0).mean(axis=0), np.append(0, 0.6 ** np.arange(12)))[:length]
    for rank in range(top):
        found += entropies(ranks > rank, ranks >= rank, history, hint, draws)
        hint = (ranks > rank).mean(axis=0) + 0.5 * hint
    return found / ranks.size / math.log(2)


def _checked(trials: Any) -> Symbols:
    if not isinstance(trials, Symbols | Sequences):
        rows = trials.to_numpy() if hasattr(trials, "columns") else trials
        if isinstance(rows, str | bytes | Mapping) or not hasattr(rows, "__iter__"):
            raise TypeError(f"trials is a matrix or a list of trials, not a {type(rows).__name__}")
        rows = list(rows)
        if not all(hasattr(row, "__len__") for row in rows):
            raise InputError("this is one sequence; give a row for each trial of the stimulus")
        trials = Sequences(rows)
    symbols = to_symbols(trials)
    lengths = np.array([len(symbols)]) if symbols.lengths is None else symbols.lengths
    if len(lengths) < 2:
        raise InputError(
            f"it takes at least 2 trials to tell signal from noise, not {len(lengths)}"
        )
    if (unequal := lengths != lengths[0]).any():
        raise InputError(
            f"the trials differ in length: the first has {lengths[0]:,} bins, and that at index "
            f"{unequal.argmax()} has {lengths[unequal][0]:,}; cut or bin them to one span"
        )
    if lengths[0] < _FEWEST_BINS:
        raise InputError(
            f"a trial needs at least {_FEWEST_BINS} bins, and these {len(lengths):,} have "
            f"{lengths[0]}; each row is a trial"
        )
    if len(symbols.alphabet) > _MOST_SYMBOLS:
        raise InputError(
            f"the trials hold {len(symbols.alphabet):,} different symbols, and at most "
            f"{_MOST_SYMBOLS} can be measured; use narrower bins, or discretize them"
        )
    return symbols


def _cautions(ranks: np.ndarray) -> Iterator[str]:
    if not (events := int((ranks > 0).sum())):
        yield "The response never changes, so it tells nothing of the stimulus."
    elif events < _FEW_EVENTS:
        yield f"Only {events} bins differ from the commonest symbol, so the figure is rough."
    if len(ranks) < _FEW_TRIALS:
        yield f"{len(ranks)} trials leave the noise entropy in doubt; 10 or more are better."
