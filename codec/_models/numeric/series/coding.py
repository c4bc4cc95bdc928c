"""Whole numbers through the engine. Each function serves both directions of a coder.

When decoding, what is to be coded is ignored, or filled in place.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from codec._builds.dispatch import kernel_module
from codec._coding.range_coder import Encoder
from codec._models.numeric.series.levels import config_for, pack_config
from codec._models.numeric.series.quantizers import LENGTH_BITS, Quantizer
from codec._models.numeric.series.stencils import ArrayGeometry, stencil_for
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback

ABSENT, FIRST = 1, 2  # Flags.
_SPAN = 1 << 14
_TOTAL_BITS = 24


class OriginKind(IntEnum):
    """What the search for a value is laid out around."""

    FORECAST = 0
    PREVIOUS = 1  # Steps that recur exactly, as between timestamps.
    TYPICAL = 2  # Values that recur exactly, and whose order says little.


class Series(NamedTuple):
    values: np.ndarray  # uint64, each at most its quantizer's top.
    flags: np.ndarray  # uint8.
    quantizers: list[Quantizer]  # For each channel.
    geometry: ArrayGeometry = ArrayGeometry()

    def part(self, start: int, stop: int) -> "Series":
        """A copy, since coding writes to it."""
        values, flags = self.values[start:stop].copy(), self.flags[start:stop].copy()
        return Series(values, flags, self.quantizers, self.geometry.moved(start))


def code_bits(coder: Any, width: int, value: int = 0) -> int:
    """`width` bits as they are, the highest first."""
    found = 0
    while width:
        bits = min(width, 16)
        width -= bits
        spare = _TOTAL_BITS - bits
        digit = coder.peek() >> spare if coder.decoding else value >> width & (1 << bits) - 1
        coder.put(digit << spare, 1 << spare)
        found = found << bits | digit
    return found


def code_number(coder: Any, value: int = 0) -> int:
    """A number below 2**64: its length, and its bits below the highest."""
    length = code_bits(coder, 7, value.bit_length())
    if length > 64:
        raise damaged("a number is too long")
    return length and 1 << length - 1 | code_bits(coder, length - 1, value)


def code_signed(coder: Any, value: int = 0) -> int:
    folded = code_number(coder, max(2 * value, ~(2 * value)))
    return ~(folded >> 1) if folded & 1 else folded >> 1


def damaged(cause: str) -> DamagedError:
    return DamagedError(f"damaged block: {cause}")


def column(geometry: ArrayGeometry, channel: int) -> slice:
    return slice((channel - geometry.start) % geometry.channels, None, geometry.channels)


def code_series(
    coder: Any,
    series: Series,
    level: int,
    origin_kind: OriginKind,
    on_progress: ProgressCallback | None = None,
    surprisal: Any = None,
) -> None:
    values, flags, quantizers, geometry = series
    config = config_for(level, bool(geometry.sizes))
    stencil = stencil_for(
        len(geometry.sizes) + 1, geometry.channels, config.fits[0].order, config.neighbours
    )
    kernel = kernel_module("codec._models.numeric.engine")
    engine = kernel.SeriesEngine(pack_config(config), stencil.pack(), values, flags)
    has_gaps = code_bits(coder, 1, int((flags & ABSENT).any()))
    for channel, quantizer in enumerate(quantizers):
        own = column(geometry, channel)
        typical, unit = (
            (0, 0)
            if coder.decoding
            else _typical_value_and_step(values[own], flags[own], quantizer, origin_kind)
        )
        typical, unit = (
            code_bits(coder, quantizer.top.bit_length(), typical),
            code_bits(coder, 6, unit),
        )
        if typical > quantizer.top or unit > LENGTH_BITS:
            raise damaged("a value lies outside its quantizer")
        engine.add_channel(quantizer.pieces, quantizer.top, typical, 1 << unit)
    reach = max(map(geometry.lag, stencil.taps)) + geometry.period
    engine.start(geometry.axes, geometry.start, min(reach, len(values)), origin_kind, has_gaps)
    for start in range(0, len(values), _SPAN):
        engine.code(coder, _SPAN, surprisal)
        if coder.failed and coder.decoding:
            raise damaged("no encoder writes these words")
        if on_progress:
            on_progress(min(_SPAN, len(values) - start))


def _typical_value_and_step(
    values: np.ndarray, flags: np.ndarray, quantizer: Quantizer, origin_kind: OriginKind
) -> tuple[int, int]:
    """A channel's typical value, and log2 of a common distance from the origin."""
    picked = np.arange(0, len(values), 1 + len(values) // 1024 | 1)
    picked = picked[flags[picked] & ABSENT == 0]
    if not len(picked):
        return 0, 0
    ordered = np.sort(values[picked])
    run = len(ordered) // 16
    common = ordered[run:][ordered[run:] == ordered[: len(ordered) - run]]
    typical = (common if len(common) else ordered)[(len(common) or len(ordered)) // 2]
    others = (
        np.array([typical])
        if origin_kind == OriginKind.TYPICAL
        else values[np.maximum(picked - 1, 0)]
    )
    steps = np.abs(quantizer.positions(values[picked]) - quantizer.positions(others))
    steps = np.sort(steps[steps > 0])
    common_step = (
        steps[len(steps) // (2 if origin_kind == OriginKind.FORECAST else 4)] if len(steps) else 1
    )
    return int(typical), min(int(common_step).bit_length() - 1, LENGTH_BITS)


def measure(series: Series, level: int, origin_kind: OriginKind) -> int:
    """The bytes that `series` takes."""
    encoder = Encoder()
    code_series(encoder, series.part(0, len(series.values)), level, origin_kind)
    return len(encoder.seal())


class Range(NamedTuple):
    """The signed 64-bit keys `low + step * value`, for each value from 0 to `top`."""

    low: int = 0
    step: int = 1
    top: int = 0

    @classmethod
    def of(cls, keys: np.ndarray, *, stepped: bool = True) -> "Range":
        if not len(keys):
            return cls()
        low, high = int(keys.min()), int(keys.max())
        step = 1
        for some in (keys[:: 1 + len(keys) // 64], keys) if stepped else ():
            step = int(np.gcd.reduce(cls(low).values(some)))
            if step == 1:
                break
        return cls(low, step or 1, (high - low) // (step or 1))

    def coded(self, coder: Any) -> "Range":
        low = code_signed(coder, self.low)
        found = Range(low, 1 + code_number(coder, self.step - 1), code_number(coder, self.top))
        if found.step >> 64 or found.low + found.step * found.top >= 1 << 63:
            raise damaged("a range is too wide")
        return found

    def values(self, keys: np.ndarray) -> np.ndarray:
        rises = (keys - np.int64(self.low)).view(np.uint64)
        return rises if self.step == 1 else rises // np.uint64(self.step)

    def keys(self, values: np.ndarray) -> np.ndarray:
        return (values * np.uint64(self.step)).view(np.int64) + np.int64(self.low)


def code_keys(
    coder: Any, keys: np.ndarray, level: int, on_progress: ProgressCallback | None
) -> np.ndarray:
    """A short list of signed 64-bit numbers, whose length the decoder knows."""
    if not len(keys):
        return keys
    span = Range.of(keys).coded(coder)
    values = np.zeros(len(keys), np.uint64) if coder.decoding else span.values(keys)
    if span.top:
        series = Series(values, np.zeros(len(keys), np.uint8), [Quantizer.even(span.top)])
        origin_kind = OriginKind.FORECAST
        if not coder.decoding:
            sample = series.part(max(len(keys) // 2 - 256, 0), len(keys) // 2 + 256)
            origin_kind = min(OriginKind, key=lambda each: measure(sample, level, each))
        if (number := code_bits(coder, 2, origin_kind)) > max(OriginKind):
            raise damaged("it names no origin")
        code_series(
            coder, series, level, OriginKind(number), on_progress and (lambda _: on_progress(0))
        )
    return span.keys(values)
