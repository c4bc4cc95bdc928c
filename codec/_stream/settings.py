"""A caller's arguments, as the settings of a frame."""

import warnings
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

from codec._format.header import BLOCK_LENGTH
from codec._models.contract import ArrayLayout, Asset
from codec._models.numeric.spec import BLOCK_SAMPLES, Numeric
from codec._models.python.spec import ModelChoice, PythonSpec, choose_spec
from codec._options import option
from codec._sizes import format_size, parse_size
from codec._stream.arrays import HEAD, described_array, recognised_array
from codec._stream.copies.distant import INDEX_MEMORY
from codec._stream.model_source import Brought, ModelSource, check_primer
from codec._stream.presets import DEFAULT_LEVEL, PRESETS, Preset, checked_level
from codec._workers.choice import BASE_MEMORY

_BRIEF = 1 << 16
_MEMORY_PER_BLOCK_BYTE = 14  # Eight to sort it, and its copies on the way in and out.


class ArrayChoice(NamedTuple):
    """What codes the input if it turns out to be an array."""

    model: Numeric
    segment_size: int


class Settings(NamedTuple):
    """Everything that decides a frame's bytes, apart from the data and explicit flushes."""

    preset: Preset
    primer: Asset | None
    segment_size: int
    long: bool = False
    parity: float = 0  # In percent.
    if_array: ArrayChoice | None = None  # None once it is settled whether the input is one.
    array: ArrayLayout | None = None

    @property
    def head_length(self) -> int:
        """The bytes that `for_head` looks at."""
        return min(HEAD, self.block_length) if self.if_array else 0

    def for_head(self, head: bytes | memoryview) -> "Settings":
        """The settings of a frame that starts with `head`, which may be an array's header."""
        if self.long:  # Copies that are cut out would shift an array's rows.
            return self.for_array(None)
        return self.for_array(recognised_array(bytes(head[: self.head_length])))

    def for_array(self, layout: ArrayLayout | None) -> "Settings":
        if self.if_array is None or layout is None or 0 in layout.dimensions:
            return self._replace(if_array=None)
        model, segment_size = self.if_array
        preset = Preset(model, block_length=BLOCK_SAMPLES * layout.element.size)
        return self._replace(preset=preset, segment_size=segment_size, if_array=None, array=layout)

    def described(self, data: Any, dtype: Any, shape: int | Iterable[int] | None) -> "Settings":
        """For the array that the buffer `data` is, or that `dtype` and `shape` describe."""
        layout = described_array(data, dtype, shape)
        if self.if_array is None and (dtype is not None or shape is not None):
            raise ValueError(
                f"only the model numeric uses {option('dtype')} and {option('shape')},"
                " so give no other model with them"
            )
        if self.long and dtype is None and shape is None:
            return self.for_array(None)
        return self if layout is None else self.for_array(layout)

    @property
    def block_length(self) -> int:
        return min(self.preset.block_length, self.segment_size)

    @property
    def brought(self) -> Brought:
        """What a reader of these frames needs."""
        spec = self.preset.model
        return Brought(self.primer, spec if isinstance(spec, PythonSpec) else None)

    @property
    def set_aside(self) -> int:
        """The memory that a writer takes besides its models."""
        return BASE_MEMORY + INDEX_MEMORY * self.long

    def is_quick(self, length: int) -> bool:
        """Whether an input of `length` bytes needs no more than `encode_sole`."""
        return 0 < length <= self.block_length and not self.long and not self.parity

    def for_backup(self, long: bool, parity: float | None) -> "Settings":
        """Checks a caller's arguments of these names."""
        if parity is not None and (isinstance(parity, bool) or not isinstance(parity, Real)):
            raise TypeError(f"{option('parity')} takes a percentage, such as 2, not {parity!r}")
        if parity:
            if not 0.5 <= parity <= 100:
                raise ValueError(f"{option('parity')} takes 0.5 to 100 percent, not {parity:g}")
            from codec._stream.parity.layout import erasure_codes

            erasure_codes()
        return self._replace(long=bool(long), parity=float(parity or 0))

    def within(self, memlimit: int | None, total: int | None) -> "Settings":
        """Shortens blocks that are so long that their copies alone would break the limit."""
        if memlimit is None:
            return self
        longest = max(
            (memlimit - self.set_aside) // _MEMORY_PER_BLOCK_BYTE >> 20 << 20, BLOCK_LENGTH
        )
        if self.block_length <= longest or (total is not None and total <= longest):
            return self
        limit = f"the limit of {format_size(memlimit)}"
        warnings.warn(f"segments are cut to {format_size(longest)}, for {limit}", stacklevel=3)
        return self._replace(segment_size=longest)

    def for_first_block(self, length: int) -> "Settings":
        """The settings of a frame whose first block has `length` bytes."""
        if self.preset.brief is None or length >= _BRIEF:
            return self
        return self._replace(preset=Preset(self.preset.brief))

    def source(self, length: int | None) -> ModelSource:
        """The model for an input of `length` bytes; None if it outlasts the first block."""
        if self.primer is not None:
            return ModelSource.primed(self.primer)._replace(long=self.long)
        if length is None and self.segment_size <= self.preset.block_length:
            length = self.segment_size
        longest = self.block_length if length is None else length
        return ModelSource(
            self.preset.model._resolve(256, length),
            transforms=self.preset.transforms,
            block_length=max(BLOCK_LENGTH, longest),
            long=self.long,
            general=self.preset.is_general,
            array=self.array,
        )


def choose_settings(
    level: int | None,
    model: ModelChoice | None,
    prime: Asset | None,
    segment_size: int | str | None,
) -> Settings:
    """Checks a caller's arguments."""
    primer = check_primer(prime)
    if primer is None:
        preset = _choose_preset(level, model)
    elif level is None and model is None:
        preset = Preset(primer._asset_spec())
    else:
        raise ValueError("a primed frame uses the trained model, so give no level or model with it")
    size = None if segment_size is None else parse_size(segment_size)
    if size == 0:
        raise ValueError("the segment size must be at least 1 byte")
    settings = Settings(preset, primer, size or preset.model._segment_size())
    numeric = preset.model
    if model is None and primer is None:
        numeric = Numeric(level=DEFAULT_LEVEL if level is None else level)
    if not isinstance(numeric, Numeric):
        return settings
    return settings._replace(if_array=ArrayChoice(numeric, size or numeric._segment_size()))


def _choose_preset(level: int | None, model: ModelChoice | None) -> Preset:
    if model is None:
        return PRESETS[DEFAULT_LEVEL if level is None else checked_level(level)]
    spec = choose_spec(model)
    return Preset(spec if level is None else spec._at_level(checked_level(level)))
