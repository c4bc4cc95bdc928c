"""Codes a short sequence again from other starting points, with the choices of its frame."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codec._estimation.extrapolation import Band, Limit, find_limit
from codec._estimation.extrapolation.rotations import ROTATIONS, Rotations
from codec._format.reader import read_symbol_frame
from codec._models.auto.spec import Auto
from codec._models.ensemble.config import MAX_PERIOD, EnsembleConfig, FeatureKind, pack_hmm
from codec._models.ensemble.spec import Ensemble
from codec._models.sample import PlanningSample
from codec._models.spec import ModelSpec
from codec._stream.symbol_frames.frames import Written, model_for
from codec._symbols.symbols import Symbols
from codec._workers.jobs import checkpoint

SHORTEST = 128
LONGEST = 1 << 17  # Beyond this, one coding tells nearly as much in an eighth of the time.
# The others forget as they learn, so their codings disagree however much they have seen.
SETTLING = ("ensemble", "ctw", "select", "superposition")
FAR = 0.04  # At the wrap, a longer stretch without context would teach the model nonsense.
NEAR = 16  # Every model misses so much context at the start of a sequence.


class Choices(NamedTuple):
    """The resolved spec of a frame, and the plan of its first block."""

    spec: ModelSpec
    plan: bytes
    config: EnsembleConfig  # Empty, unless `ensemble` did the coding.

    @classmethod
    def of(cls, written: Written, alphabet_size: int) -> "Choices | None":
        """None for a predictor of the user's own."""
        header, blocks = read_symbol_frame(written.frame)
        if (spec := header.spec()) is None:
            return None
        plan = blocks[0].head.plan
        own = plan[isinstance(spec, Auto) :] * written.model.startswith(Ensemble.name)
        return cls(spec, plan, EnsembleConfig.unpack(own or b"\0", alphabet_size))

    @property
    def periods(self) -> set[int]:
        features = (feature for tree in self.config.trees for feature in tree)
        return {feature.a for feature in features if feature.kind == FeatureKind.PHASE}

    @property
    def follows_trials(self) -> bool:
        """Whether the model predicts from the time since each sequence began."""
        return MAX_PERIOD in self.periods

    @property
    def reach(self) -> int:
        """The farthest lag that the plan names."""
        lags = [NEAR, self.config.difference]
        for kind, a, b in (feature for tree in self.config.trees for feature in tree):
            lags.append({FeatureKind.SYMBOLS: b, FeatureKind.PARITY: a.bit_length()}.get(kind, 0))
        return max(lags)


def short_limit(symbols: Symbols, written: Written, surprisal: np.ndarray, per_bit: float) -> Limit:
    """The limit by `tail`, with what more codings and the plan can tell."""
    if rotations := rotate(symbols, written):
        return find_limit(surprisal, "tail", rotations, per_bit)
    choices = Choices.of(written, len(symbols.alphabet))
    skipped = choices.reach if choices and symbols.lengths is None else 0
    if not NEAR < skipped <= len(symbols) // 2:
        return find_limit(surprisal, "tail")
    # Learning starts where a distant lag first has a symbol. The drop there is no part of a trend.
    limit = find_limit(surprisal[skipped:], "tail", skipped=skipped)
    lengths, *curves = limit.band
    before, whole = surprisal[:skipped].sum(), lengths + skipped
    return replace(limit, band=Band(whole, *((before + lengths * y) / whole for y in curves)))


def rotate(symbols: Symbols, written: Written) -> Rotations | None:
    """None if the model does not suit, or the sequence cannot be cut in enough places."""
    count = len(symbols)
    if written.model.partition(":")[0] not in SETTLING:
        return None
    if count < SHORTEST or not (choices := Choices.of(written, len(symbols.alphabet))):
        return None
    starts = np.append(0, symbols.breaks)
    # A cut must keep the phase of every period. Among many trials it falls between two.
    between = len(starts) >= 4 * ROTATIONS
    period = min(math.lcm(*choices.periods), count) if not between else count
    ages = PlanningSample(symbols.codes, symbols.breaks, len(symbols.alphabet)).ages()
    places = np.flatnonzero(ages % period == 0)
    cuts = places[places.searchsorted(np.arange(ROTATIONS) * count // ROTATIONS, "right") - 1]
    skipped = 0 if between else choices.reach
    if np.diff(cuts, append=count).max() > 1.9 * count / ROTATIONS or skipped > max(
        NEAR, count * FAR
    ):
        return None
    bits = np.zeros((ROTATIONS, count))
    for row, cut in zip(bits, cuts.tolist(), strict=True):
        model_for(choices.spec, symbols).learn(
            np.roll(symbols.codes, -cut),
            choices.plan,
            breaks=[at for at in ((starts - cut) % count).tolist() if at],
            surprisal=row,
            on_progress=checkpoint,
        )
        row[:] = np.roll(row, cut)
    hmm = choices.config.hmm
    return Rotations(
        cuts, bits, skipped, 8 * len(pack_hmm(hmm)) if hmm else 0, len(symbols.alphabet)
    )
