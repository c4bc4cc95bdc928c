"""Chooses how a block is coded, by trying the choices on a sample of it."""

import math
from dataclasses import replace

import numpy as np

from codec._coding.range_coder import Encoder
from codec._content.types import ArrayLayout, Element
from codec._models.contract import BYTES
from codec._models.mix.spec import Mix
from codec._models.numeric.elements import ElementCoder, read_bits, transposed, write_bits
from codec._models.numeric.limits import BLOCK_SAMPLES
from codec._models.numeric.mapping.mappings import Mapping
from codec._models.numeric.mapping.search import MappingSearch
from codec._models.numeric.npy_header import usual_header
from codec._models.numeric.plan import MAX_PERIOD, ArrayPlan
from codec._models.numeric.series.coding import OriginKind, Series, column, measure
from codec._models.numeric.series.stencils import MAX_CHANNELS, ArrayGeometry
from codec._models.spec import ModelSpec

_LONGEST_TRIAL = 1 << 18
_SLOWEST_TRIAL = 6  # A level.
_CLEAR_RATIO = 1.3  # Of the size as bytes to that as numbers. It ends a trial that is long enough.
_DECISIVE_RATIO = 2.0  # It ends any trial.
_MIN_TRIAL_BYTES = 400  # Fewer bytes than this show little more than how a model starts.
_FORECAST_MARGIN = 1.03  # A forecast is still learning when a trial ends, and then pulls ahead.


def plan_array(
    data: bytes, layout: ArrayLayout | None, offset: int, level: int, for_bytes: ModelSpec
) -> ArrayPlan | None:
    """For the block `data` at `offset` in its frame. None if `for_bytes` should take it."""
    plan = _placed(data, layout or ArrayLayout(Element("u", 1)), offset)
    if plan is None:
        return None
    bits = read_bits(memoryview(data)[plan.head : len(data) - plan.tail], plan.element)
    coded = transposed(bits, plan.dimensions) if plan.transposed else bits
    plan = plan._replace(mappings=_choose_mappings(coded, plan))
    if level > _SLOWEST_TRIAL and len(bits) > _LONGEST_TRIAL // 16:  # Trials cannot be interrupted.
        level, for_bytes = _SLOWEST_TRIAL, Mix(level=_SLOWEST_TRIAL)
    plan, size = _tuned(plan, coded, level)
    return plan if _beats_bytes(plan, bits, coded, size, level, for_bytes) else None


def _placed(data: bytes, layout: ArrayLayout, offset: int) -> ArrayPlan | None:
    """Which part of the array the block holds, if any."""
    element, dimensions, start, is_fortran = layout
    total = math.prod(dimensions)
    first = max(-((start - offset) // element.size), 0)
    head = start + first * element.size - offset
    count = min((len(data) - head) // element.size, BLOCK_SAMPLES)
    count = count if total < 0 else min(count, total - first)
    if count <= 0:
        return None
    whole = count == total
    plan = ArrayPlan(
        element, ArrayGeometry(), (), head=head, tail=len(data) - head - count * element.size
    )
    if not offset and head and total > 0:
        is_usual = data[:head] == usual_header(element, dimensions, is_fortran, head)
        plan = plan._replace(npy=is_usual * (1 + is_fortran))
    meant = tuple(size for size in (dimensions[::-1] if is_fortran else dimensions) if size != 1)
    has_channels_first = len(meant) == 2 and meant[0] <= min(MAX_CHANNELS, meant[1] // 64)
    flip = whole and len(meant) > 1 and is_fortran != has_channels_first
    geometry = ArrayGeometry.of(dimensions[::-1] if flip else dimensions)
    while geometry.period > min(MAX_PERIOD, max(count, MAX_CHANNELS)):  # No neighbour is so far.
        geometry = geometry._replace(sizes=geometry.sizes[:-1])
    return plan._replace(geometry=geometry.moved(first), dimensions=dimensions, transposed=flip)


def _choose_mappings(bits: np.ndarray, plan: ArrayPlan) -> tuple[Mapping, ...]:
    """One for all lets channels repeat each other's values, so separate ones must gain clearly."""
    channels = plan.geometry.channels
    joint = MappingSearch(bits, plan.element, channels).best()
    if channels == 1 or len(bits) < 64 * channels or plan.element.size == 1:
        return (joint.mapping,)
    columns = (bits[column(plan.geometry, channel)] for channel in range(channels))
    apart = [MappingSearch(own, plan.element, 1).best() for own in columns]
    if (
        sum(guess.bits for guess in apart) / channels + 0.3 + 128 * channels / len(bits)
        > joint.bits
    ):
        return (joint.mapping,)
    return tuple(guess.mapping for guess in apart)


def _window(bits: np.ndarray, length: int, channels: int) -> slice:
    """The most varied of a few windows, since a blank one tells nothing."""
    room = max(len(bits) - length, 0)
    starts = [room * eighth // 8 // channels * channels for eighth in (4, 3, 5, 2, 6, 1, 7)]

    def activity(start: int) -> int:
        some = bits[start : start + length]
        return int((some[channels:] != some[:-channels]).sum()).bit_length()

    start = max(starts, key=activity)
    return slice(start, start + length)


def _trial_length(count: int) -> int:
    return min(max(count // 48, 512), _LONGEST_TRIAL // 8, count)


def _numbered(plan: ArrayPlan, bits: np.ndarray, window: slice, level: int) -> Series:
    part = bits[window]
    coder = ElementCoder(
        plan._replace(geometry=plan.geometry.moved(window.start)), len(part), level
    )
    coder.take(part)
    return coder.series()


def _tuned(plan: ArrayPlan, bits: np.ndarray, level: int) -> tuple[ArrayPlan, int]:
    """With the best origin kind and quantizer, and the bytes that the trial then took."""
    window = _window(bits, _trial_length(len(bits)), plan.geometry.channels)
    series = _numbered(plan, bits, window, level)
    size = measure(series, level, OriginKind.FORECAST)
    if not all(mapping.is_even for mapping in plan.mappings):
        mappings = tuple(mapping._replace(logarithmic=True) for mapping in plan.mappings)
        rival = _numbered(plan._replace(mappings=mappings), bits, window, level)
        if (rival_size := measure(rival, level, OriginKind.FORECAST)) < size:
            plan, series, size = plan._replace(mappings=mappings), rival, rival_size
    # Level 1 learns no exact steps, so other origin kinds hardly ever repay their trials on rows.
    for origin_kind in (
        () if level == 1 and plan.geometry.sizes else (OriginKind.PREVIOUS, OriginKind.TYPICAL)
    ):
        if _FORECAST_MARGIN * (rival_size := measure(series, level, origin_kind)) < size:
            plan, size = plan._replace(origin_kind=origin_kind), rival_size
    return plan, size


def _beats_bytes(
    plan: ArrayPlan, bits: np.ndarray, coded: np.ndarray, size: int, level: int, other: ModelSpec
) -> bool:
    """Tries both on ever longer windows, since a model of bytes starts slowly and may catch up."""
    length, ratio = _trial_length(len(bits)), math.inf
    while True:
        window = _window(coded, length, plan.geometry.channels)
        if ratio < math.inf or length == len(bits):
            size = _full_size(plan, coded, window, level)
        data = write_bits((bits if length >= len(bits) else coded)[window], plan.element)
        model = replace(other, memory=None)._resolve(256, len(data))._build(BYTES)
        its_plan = model.plan(data, in_order=False)
        earlier, ratio = ratio, (len(its_plan) + len(model.encode(data, its_plan))) / size
        holds = ratio > 1 and ratio > 0.98 * earlier
        # Where values are cheap, as in a picture of labels, a model of bytes gains longest.
        long_enough = size >= _MIN_TRIAL_BYTES and (
            4 * size > length or length >= _LONGEST_TRIAL // 16
        )
        clear = ratio > _DECISIVE_RATIO or (
            long_enough and (ratio > (1 if level == 1 else _CLEAR_RATIO) or holds)
        )
        if clear or length >= min(len(bits), _LONGEST_TRIAL):
            return ratio > 1
        length = len(bits) if 8 * length > len(bits) else 4 * length


def _full_size(plan: ArrayPlan, bits: np.ndarray, window: slice, level: int) -> int:
    """With the plan, the tables and all that is absent."""
    part, encoder = bits[window].copy(), Encoder()
    moved = plan._replace(geometry=plan.geometry.moved(window.start))
    ElementCoder(moved, len(part), level).code(encoder, part)
    return len(encoder.seal()) + len(plan.pack())
