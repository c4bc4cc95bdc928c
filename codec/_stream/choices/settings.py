"""A frame's settings, decided once from the writer's options and the start of the data."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from codec._content.arrays import HEAD, recognised_array
from codec._content.types import ArrayLayout
from codec._format.header import BLOCK_LENGTH
from codec._models.numeric.limits import BLOCK_SAMPLES
from codec._models.spec import MIN_MEMORY
from codec._stream.choices.options import Writing
from codec._stream.choices.presets import Preset
from codec._stream.choices.unpacking import (
    FEWEST_NUMBERS,
    MEMORY_PER_NUMBER,
    NUMPY_MEMORY,
    Unpacking,
)
from codec._stream.coding.model_source import ModelSource
from codec._stream.copies.distant import INDEX_MEMORY
from codec._util.errors import LimitError
from codec._util.sizes import format_size
from codec._workers.choice import BASE_MEMORY

_BRIEF = 1 << 16
_MEMORY_PER_BLOCK_BYTE = 14  # Eight to sort it, and its copies on the way in and out.


class FrameSettings(NamedTuple):
    """With the data and the flushes, they decide a frame's bytes."""

    options: Writing
    preset: Preset
    segment_size: int
    array: ArrayLayout | None
    set_aside: int  # The memory that the writer takes besides its models.

    @property
    def block_length(self) -> int:
        return min(self.preset.block_length, self.segment_size)

    @property
    def unpacking(self) -> Unpacking | None:
        """Under a limit, it may take up to half of the room."""
        unpacking, memlimit = self.options.unpacking, self.options.workers.memlimit
        if unpacking is None or self.array is not None:
            return None
        return unpacking if memlimit is None else unpacking.within((memlimit - self.set_aside) // 2)

    def can_unpack(self, source: ModelSource) -> bool:
        """Whether the limit leaves room for that beside the model."""
        unpacking, memlimit = self.unpacking, self.options.workers.memlimit
        return unpacking is not None and (
            memlimit is None or source.memory + self.set_aside + unpacking.memory <= memlimit
        )

    def source(self, first_block: int, *, sole: bool, growth: int | None = None) -> ModelSource:
        """The model for a frame whose first block has so many bytes, and may be the `sole` one.

        If it has parts, unpacking them adds `growth` bytes.
        """
        options, preset = self.options, self.preset
        bases = options.bases.names if options.bases else ()
        if options.primer is not None:
            return self._within_limit(
                ModelSource.primed(options.primer)._replace(long=options.long, bases=bases)
            )
        if preset.brief is not None and first_block < _BRIEF and (first_block or bases):
            preset = Preset(preset.brief)
        # The most bytes that a model will see, if that is known and fits a block.
        length = self.segment_size if self.segment_size <= preset.block_length else None
        length = first_block if sole else length
        source = ModelSource(
            preset.model._resolve(
                256, length if growth is None else first_block + growth if sole else None
            ),
            transforms=preset.transforms,
            block_length=max(BLOCK_LENGTH, preset.block_length if length is None else length),
            long=options.long,
            bases=bases,
            general=preset.is_general,
            array=self.array,
        )
        unpacking = 0 if growth is None or self.unpacking is None else self.unpacking.memory
        return self._replace(set_aside=self.set_aside + unpacking)._within_limit(source)

    def _within_limit(self, source: ModelSource) -> ModelSource:
        if (memlimit := self.options.workers.memlimit) is None:
            return source
        limit = f"the limit of {format_size(memlimit)}"
        if source.primer is not None and source.memory > memlimit:
            raise LimitError(f"the trained model needs {format_size(source.memory)}, over {limit}")
        room = max((memlimit - self.set_aside) >> 20 << 20, MIN_MEMORY)
        if source.memory <= room or source.primer is not None:
            return source
        amounts = f"{format_size(room)} of memory in place of {format_size(source.memory)}"
        warnings.warn(f"the model gets {amounts}, for {limit}", stacklevel=1)
        return source._replace(spec=replace(source.spec, memory=room))


def head_length(options: Writing) -> int:
    """The bytes of data that `choose_settings` looks at."""
    if options.array_model is None or options.array is not None:
        return 0
    return min(HEAD, options.segment_size or HEAD)


def choose_settings(options: Writing, head: bytes | memoryview, total: int | None) -> FrameSettings:
    """For data that start with `head`, and have `total` bytes if that is known."""
    preset, array = options.preset, None
    set_aside = BASE_MEMORY + INDEX_MEMORY * options.long
    if options.array_model is not None:
        array = options.array or recognised_array(bytes(head[: head_length(options)]))
        if array is None or 0 in array.dimensions:
            array = None
        else:
            preset = Preset(options.array_model, block_length=BLOCK_SAMPLES * array.element.size)
    segment_size = options.segment_size or preset.model._segment_size()
    if (memlimit := options.workers.memlimit) is None:
        return FrameSettings(options, preset, segment_size, array, set_aside)

    # A long block takes memory beside its model, so a limit may call for shorter ones.
    block_length = min(preset.block_length, segment_size, total or segment_size)
    if array is None:
        longest = max((memlimit - set_aside) // _MEMORY_PER_BLOCK_BYTE >> 20 << 20, BLOCK_LENGTH)
    else:
        # The numbers may take two thirds of the room. The rest is for the model of other bytes.
        set_aside += NUMPY_MEMORY
        numbers = max((memlimit - set_aside) * 2 // 3 // MEMORY_PER_NUMBER, FEWEST_NUMBERS)
        longest = numbers // FEWEST_NUMBERS * FEWEST_NUMBERS * array.element.size
        set_aside += min(longest, block_length) // array.element.size * MEMORY_PER_NUMBER
    if block_length > longest:
        limit = f"the limit of {format_size(memlimit)}"
        warnings.warn(f"segments are cut to {format_size(longest)}, for {limit}", stacklevel=3)
        segment_size = longest
    return FrameSettings(options, preset, segment_size, array, set_aside)
