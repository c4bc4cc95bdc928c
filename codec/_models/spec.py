"""The base of model specs: typed parameters that read and write themselves as text and bytes."""

import math
import operator
import struct
from dataclasses import dataclass, field, fields
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

from codec._models.contract import Shape
from codec._util.binary import FieldReader, varint
from codec._util.errors import UnsupportedError
from codec._util.sizes import format_size, parse_size

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

MIN_MEMORY = 1 << 20
MAX_MEMORY = 1 << 36


class Key(Protocol):
    """The values that one key of a spec may take. `check` accepts them as text too."""

    def check(self, value: Any) -> Any: ...
    def show(self, value: Any) -> str: ...
    def pack(self, value: Any) -> bytes: ...
    def unpack(self, reader: FieldReader) -> Any: ...


@dataclass(frozen=True)
class Whole:
    """An integer from `low` >= 0 to `high`."""

    low: int
    high: int

    def check(self, value: Any) -> int:
        try:
            number = int(value if isinstance(value, str) else operator.index(value))
        except (TypeError, ValueError):
            number = -1
        if not self.low <= number <= self.high:
            raise ValueError(f"must be a whole number from {self.low} to {self.high}")
        return number

    def show(self, value: int) -> str:
        return str(value)

    def pack(self, value: int) -> bytes:
        return varint(value)

    def unpack(self, reader: FieldReader) -> int:
        return reader.varint()


@dataclass(frozen=True)
class Real:
    """A float from `low` to `high`."""

    low: float
    high: float

    def check(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not self.low <= number <= self.high:
            raise ValueError(f"must be a number from {self.low:g} to {self.high:g}")
        return number

    def show(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def pack(self, value: float) -> bytes:
        return struct.pack("<d", value)

    def unpack(self, reader: FieldReader) -> float:
        return struct.unpack("<d", reader.take(8))[0]


@dataclass(frozen=True)
class Choice:
    """One of `names`. Frames store the position, so only ever append."""

    names: tuple[str, ...]

    def check(self, value: Any) -> str:
        if value not in self.names:
            raise ValueError(f"must be one of {', '.join(self.names)}")
        return value

    def show(self, value: str) -> str:
        return value

    def pack(self, value: str) -> bytes:
        return varint(self.names.index(value))

    def unpack(self, reader: FieldReader) -> str | int:
        position = reader.varint()
        return self.names[position] if position < len(self.names) else position


class Memory:
    """A size, rounded down to whole MiB."""

    def check(self, value: Any) -> int:
        try:
            size = parse_size(value)
        except ValueError:
            size = 0
        if not MIN_MEMORY <= size <= MAX_MEMORY:
            limits = f"{format_size(MIN_MEMORY)} to {format_size(MAX_MEMORY)}"
            raise ValueError(f"must be a size from {limits}, such as 512M")
        return size >> 20 << 20

    def show(self, value: int) -> str:
        return format_size(value)

    def pack(self, value: int) -> bytes:
        return varint(value >> 20)

    def unpack(self, reader: FieldReader) -> int:
        return reader.varint() << 20


def symbol_width(alphabet_size: int) -> int:
    """The bytes that a symbol is coded as."""
    return max(1, ((alphabet_size - 1).bit_length() + 7) // 8)


def key(values: Key, default: Any = None) -> Any:
    """Declares a field of a spec. A default of None is filled in from the data by `_resolve`."""
    return field(default=default, metadata={"values": values})


@dataclass(frozen=True, kw_only=True)
class ModelSpec:
    """A model's `name` and settings. `str()` gives the form that `-m` and `model=` accept."""

    name: ClassVar[str]
    _number: ClassVar[int]  # Names the model in files, for ever.

    memory: int | None = key(Memory())

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            if value is None and item.default is None:
                continue
            try:
                object.__setattr__(self, item.name, item.metadata["values"].check(value))
            except ValueError as error:
                raise ValueError(f"{self.name}: {item.name} {error}, not {value!r}") from None

    def __str__(self) -> str:
        settings = [
            f"{name}={values.show(getattr(self, name))}"
            for name, values in self._keys().items()
            if getattr(self, name) is not None
        ]
        return f"{self.name}:{','.join(settings)}" if settings else self.name

    @classmethod
    @cache
    def _keys(cls) -> dict[str, Key]:
        """The keys in the order of text and files: as declared, with `memory` last."""
        memory, *others = fields(cls)
        return {item.name: item.metadata["values"] for item in (*others, memory)}

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        """This spec with no None left, for at most `length` symbols (None: any number).

        A default `memory` shrinks to what `length` can use. Its ceiling suits one of several
        compression threads or, if `generous`, an entropy estimate that should never fill it.
        """
        raise NotImplementedError

    def _build(self, shape: Shape) -> "BlockModel":
        """A fresh model from a resolved spec. It never uses much more than `memory`."""
        raise NotImplementedError

    def _at_level(self, level: int) -> Self:
        """This model at the effort that `level` asks for, where a caller has given both."""
        raise ValueError(f"{self.name} has no levels, so give no level with it")

    def _segment_size(self) -> int:
        """The default number of bytes between fresh starts of the model."""
        return 32 << 20

    def _pack(self) -> bytes:
        """A resolved spec as files store it: every value, so that defaults are free to change."""
        packed = (values.pack(getattr(self, name)) for name, values in self._keys().items())
        return varint(self._number) + b"".join(packed)

    @classmethod
    def _unpack(cls, reader: FieldReader) -> Self:
        """Reads what follows the model's number."""
        settings = {name: values.unpack(reader) for name, values in cls._keys().items()}
        try:
            return cls(**settings)
        except ValueError as error:
            raise UnsupportedError(f"unsupported model: {error}") from None
