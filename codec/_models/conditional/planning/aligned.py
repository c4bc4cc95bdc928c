"""Aligned sequences in one flat array, so that the search reads any tap at a fixed offset."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from codec._models.conditional.config import Tap
from codec._models.contract import Side

CONSTANT_TAP = Tap(-1, 0)  # Has one value everywhere.
_MOST_VALUES = 255  # Beyond this the search, though not the model, confuses some symbols.


class AlignedSequences:
    """A target, which is channel 0, and its side. No tap may look further than `reach`.

    `flat` has a track for each channel at each of its shifts. A track holds a symbol plus 1,
    and 0 between sequences. `rows` are the symbols' places in a track.
    """

    def __init__(self, target: Any, alphabet_size: int, side: Side, reach: int) -> None:
        self.target, self.alphabet_size, self.side = target, alphabet_size, side
        self.levels = (alphabet_size - 1).bit_length()
        self._sizes = [alphabet_size, *(int(codes.max(initial=0)) + 1 for codes in side.channels)]
        lengths = np.diff([0, *side.breaks, len(target)])
        self.reach = reach = min(reach, int(lengths.max()) - 1)
        self.rows = np.arange(len(target)) + reach * np.repeat(np.arange(len(lengths)) + 1, lengths)
        tracks = [(c, shift) for c in range(len(self._sizes)) for shift in self.shifts(c)]
        self._track_of = {track: place for place, track in enumerate([(-1, 0), *tracks])}
        self._tracks = np.zeros((len(tracks) + 1, self.rows[-1] + reach + 1), np.uint8)
        self.flat = self._tracks.ravel()
        for channel, codes in enumerate([target, *side.channels]):
            self.set_channel(channel, codes)

    def set_channel(self, channel: int, codes: Any) -> None:
        """Puts a channel's symbols, or the same in another order, in its tracks."""
        for shift in self.shifts(channel):
            values = (codes >> shift) % _MOST_VALUES + 1
            self._tracks[self._track_of[channel, shift], self.rows] = values

    def shifts(self, channel: int) -> list[int]:
        """Symbols are often bins in order, which a short recording can only afford coarsely."""
        levels = (self._sizes[channel] - 1).bit_length()
        return sorted({0, *(levels - kept for kept in (1, 2, 4) if kept < levels)})

    def taps(self, channels: Iterable[int], lags: Iterable[int]) -> list[Tap]:
        """Those within reach, nearest first, at every shift."""
        near = sorted((lag for lag in lags if abs(lag) <= self.reach), key=abs)
        varied = [channel for channel in channels if self._sizes[channel] > 1]
        return [Tap(c, lag, shift) for lag in near for c in varied for shift in self.shifts(c)]

    def width(self, tap: Tap) -> int:
        if tap == CONSTANT_TAP:
            return 1
        return min((self._sizes[tap.channel] - 1 >> tap.shift) + 1, _MOST_VALUES) + 1

    def is_whole(self, tap: Tap) -> bool:
        """Whether its track holds the very ranks for this tap."""
        return tap.shift == 0 and self._sizes[tap.channel] <= _MOST_VALUES

    def locate(self, taps: Sequence[Tap]) -> tuple[Any, Any]:
        """The offsets and the widths that the kernels take."""
        if any(abs(tap.lag) > self.reach for tap in taps):
            raise ValueError("a tap is out of reach")
        span = self._tracks.shape[1]
        offsets = [self._track_of[channel, shift] * span - lag for channel, lag, shift in taps]
        return np.array(offsets, np.int64), np.array([*map(self.width, taps)], np.int64)
