"""The options of compressing and decompressing, which all entry points share, and their checks."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from codec._content.arrays import described_array
from codec._content.types import ArrayLayout
from codec._format.header import Header
from codec._models.numeric.spec import Numeric
from codec._models.primer import Primer
from codec._models.python.spec import ModelChoice, PythonSpec, choose_spec
from codec._stream.choices.limits import Limits
from codec._stream.choices.presets import DEFAULT_LEVEL, PRESETS, Preset, checked_level
from codec._stream.choices.unpacking import Unpacking
from codec._stream.coding.model_source import SuppliedModels, check_primer
from codec._util.options import option
from codec._util.sizes import parse_size
from codec._workers.choice import Workers, choose_workers

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from codec._stream.backups.bases import Bases, BasesForWriting
    from codec._stream.backups.contents import JoinedContent


class SharedOptions(TypedDict, total=False):
    model: ModelChoice | None
    prime: Primer | None
    base: Any
    memlimit: int | str | None
    threads: int | None
    executor: "Executor | None"


class CompressOptions(SharedOptions, total=False):
    """`codec.compress` explains them."""

    dtype: Any
    shape: int | Iterable[int] | None
    segment_size: int | str | None
    long: bool
    unpack: bool
    parity: float | None


class DecompressOptions(SharedOptions, total=False):
    """`codec.decompress` explains them."""

    max_size: int | str | None


class FileOptions(CompressOptions, DecompressOptions, total=False):
    level: int | None


class Writing(NamedTuple):
    """A writer's options, checked. With the start of the data, they decide a frame's settings."""

    preset: Preset
    primer: Primer | None = None
    segment_size: int | None = None  # None for the model's own.
    long: bool = False
    parity: float = 0  # In percent.
    array_model: Numeric | None = None  # What codes the input if it is an array.
    array: ArrayLayout | None = None  # If the caller has described one.
    workers: Workers = Workers()
    bases: "BasesForWriting | None" = None
    unpacking: Unpacking | None = None  # None if containers are left as they are.

    @property
    def supplied(self) -> SuppliedModels:
        """What a reader of these frames must be given."""
        spec = self.preset.model
        return SuppliedModels(self.primer, spec if isinstance(spec, PythonSpec) else None)


class Reading(NamedTuple):
    """A reader's options, checked."""

    supplied: SuppliedModels
    limits: Limits
    workers: Workers
    bases: Callable[[], "Bases"]  # They are opened only once a frame needs one.
    path: str = ""  # Of the input, beside which its bases may lie.

    def bases_of(self, header: Header) -> "JoinedContent | None":
        return self.bases().for_frame(header.bases, self.path) if header.bases else None

    def of_file(self, file: Any) -> "Reading":
        name = getattr(file, "name", None)
        return self._replace(path=os.fsdecode(name)) if isinstance(name, str | bytes) else self


def check_writing(
    level: int | None, options: Mapping[str, Any], *, threads: int, data: Any = b""
) -> Writing:
    """`threads` is the caller's default. The buffer `data` may be an array that knows its type."""
    _check_names(options, CompressOptions, "writing")
    model, primer = options.get("model"), check_primer(options.get("prime"))
    preset = _choose_preset(level, model, primer)
    array_model = preset.model if isinstance(preset.model, Numeric) else None
    if model is None and primer is None:
        array_model = Numeric(level=DEFAULT_LEVEL if level is None else level)
    segment_size = _checked_segment_size(options.get("segment_size"))
    long, parity = (
        bool(options.get("long")) or _has_base(options),
        _checked_parity(options.get("parity")),
    )

    dtype, shape = options.get("dtype"), options.get("shape")
    is_described = dtype is not None or shape is not None
    array = described_array(data, dtype, shape)
    if is_described and array_model is None:
        raise ValueError(
            f"only the model numeric uses {option('dtype')} and {option('shape')},"
            " so give no other model with them"
        )
    if long and not is_described:  # Copies that are cut out would shift an array's rows.
        array_model = None
    workers = choose_workers(
        options.get("threads"),
        options.get("executor"),
        default=threads,
        memlimit=options.get("memlimit"),
    )
    writing = Writing(preset, primer, segment_size, long, parity, array_model, array, workers)
    # Level 1 is for speed, and a model that the caller names sees the bytes as they are.
    if model is None and primer is None and level != 1 and options.get("unpack") in (None, True):
        writing = writing._replace(unpacking=Unpacking(DEFAULT_LEVEL if level is None else level))
    if not _has_base(options):
        return writing
    bases = _opened(options["base"], writing.supplied, Limits(None, None))
    return writing._replace(bases=bases.for_writing())


def check_reading(options: Mapping[str, Any], *, threads: int, streaming: bool = True) -> Reading:
    """`threads` is the caller's default. A `streaming` reader has none for `max_size`."""
    _check_names(options, DecompressOptions, "reading")
    limits = Limits(options.get("memlimit"), options.get("max_size"), streaming=streaming)
    workers = choose_workers(options.get("threads"), options.get("executor"), default=threads)
    supplied = SuppliedModels.checked(options.get("prime"), options.get("model"))
    bases = cache(partial(_opened, options.get("base"), supplied, limits))
    if _has_base(options):
        bases()  # A wrong path shows before any work.
    return Reading(supplied, limits, workers._replace(memlimit=limits.shared_memory), bases)


def _has_base(options: Mapping[str, Any]) -> bool:
    base = options.get("base")
    return base is not None and not (isinstance(base, list | tuple) and not base)


def _opened(base: Any, supplied: SuppliedModels, limits: Limits) -> "Bases":
    from codec._stream.backups.bases import Bases

    return base if isinstance(base, Bases) else Bases(base, supplied, limits)


def _check_names(options: Mapping[str, Any], known: Any, activity: str) -> None:
    for name in options.keys() - known.__optional_keys__:
        if name not in FileOptions.__optional_keys__:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        if options[name] is not None and options[name] is not False:
            raise TypeError(f"{name} has no meaning when {activity}")


def _choose_preset(level: int | None, model: ModelChoice | None, primer: Primer | None) -> Preset:
    if primer is not None:
        if level is None and model is None:
            return Preset(primer._primer_spec())
        raise ValueError("a primed frame uses the trained model, so give no level or model with it")
    if model is None:
        return PRESETS[DEFAULT_LEVEL if level is None else checked_level(level)]
    spec = choose_spec(model)
    return Preset(spec if level is None else spec._at_level(checked_level(level)))


def _checked_segment_size(size: int | str | None) -> int | None:
    if size is not None and not (size := parse_size(size)):
        raise ValueError("the segment size must be at least 1 byte")
    return size


def _checked_parity(parity: Any) -> float:
    if parity is not None and (isinstance(parity, bool) or not isinstance(parity, Real)):
        raise TypeError(f"{option('parity')} takes a percentage, such as 2, not {parity!r}")
    if parity:
        if not 0.5 <= float(parity) <= 100:
            raise ValueError(f"{option('parity')} takes 0.5 to 100 percent, not {parity:g}")
        from codec._stream.parity.layout import erasure_codes

        erasure_codes()  # A missing extra shows before any work.
    return float(parity or 0)
