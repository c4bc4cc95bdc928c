"""What the user says about a file, and what the readers say back."""

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from codec._util.options import option
from codec._util.sizes import parse_size

if TYPE_CHECKING:
    from codec._symbols.discretize import Bins

TEXT_KINDS = ("chars", "letters27", "words")
RESIDUE_KINDS = ("fasta", "dna", "protein")
DECIMAL_MARKS = {"point": ".", "comma": ","}
ONE_COLUMN = "\x1f"  # A separator that no line holds.
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The command's flags for reading data files, under their Python names.

    None leaves a choice to the reader. `CHOICES` lists the values of the options that have few.
    """

    CHOICES: ClassVar[dict[str, tuple[str, ...]]] = {
        "symbols": ("bytes", "bits", *TEXT_KINDS, "tokens", *RESIDUE_KINDS),
        "missing": ("refuse", "split", "symbol"),
        "decimal": tuple(DECIMAL_MARKS),
        "quoting": ("csv", "none"),
    }

    symbols: str | None = None
    column: str | int | None = None
    each_line: bool = False
    discretize: str | None = None
    alphabet: int | None = None
    missing: str | None = None
    dtype: Any = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    quoting: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    max_size: int | str | None = None
    memlimit: int | str | None = None

    def __post_init__(self) -> None:
        self._check_values()
        self._check_combinations()

    @property
    def model_kind(self) -> str | None:
        """The `symbols` of a `Model` that learns what `symbols` asks for."""
        kind = self.symbols
        return "fasta" if kind in RESIDUE_KINDS else "tokens" if kind == "bits" else kind

    def _check_values(self) -> None:
        for name, valid in self.CHOICES.items():
            if (value := getattr(self, name)) not in (None, *valid):
                raise ValueError(f"{option(name)} is one of {', '.join(valid)}, not {value!r}")
        if not isinstance(self.header, bool | None):
            raise TypeError(f"header is True, False or None, not {self.header!r}")
        if not isinstance(self.skip_rows, int | None) or (self.skip_rows or 0) < 0:
            raise ValueError(f"{option('skip_rows')} is a number of rows, not {self.skip_rows!r}")
        if isinstance(self.column, list | tuple):
            raise TypeError("column is one name or number; DataFile.table reads several")
        if self.column is not None and not str(self.column).strip():
            raise ValueError(f"{option('column')} needs a name, or a number from 1")
        for limit in self.max_size, self.memlimit:
            parse_size(limit or 0)
        if self.encoding is not None:
            try:
                b"text".decode(self.encoding, "ignore")
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {self.encoding!r}") from None
        if self.separator is not None:
            known = {**_SEPARATORS, r"\t": "\t", "none": ONE_COLUMN}
            mark = known.get(self.separator, self.separator)
            if len(mark) != 1 or mark in '"\r\n':
                names = ", ".join(_SEPARATORS)
                raise ValueError(f"{option('separator')} is one character, or {names} or none")
            object.__setattr__(self, "separator", mark)
        if self.discretize is not None:
            from codec._symbols.discretize import parse_rule

            parse_rule(self.discretize)
        if self.dtype is not None:
            object.__setattr__(self, "dtype", _sample_type(self.dtype))

    def _check_combinations(self) -> None:
        for name, reads, kinds in (
            ("discretize", "numbers", ("tokens",)),
            ("dtype", "numbers", ("tokens", "bits")),
            ("column", "a table", ("tokens", "bits", *TEXT_KINDS)),
        ):
            if getattr(self, name) is not None and self.symbols not in (None, *kinds):
                other = option("symbols", self.symbols)
                raise ValueError(f"{option(name)} reads {reads}, so it cannot go with {other}")


class RealReadOptions(ReadOptions):
    """For a caller that measures real numbers too. They come as the alphabet of `Symbols`."""


def _sample_type(dtype: Any) -> Any:
    import numpy as np

    try:
        found = np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError):
        found = np.dtype(object)
    if found.base.kind not in "biuf":
        raise ValueError(
            f"{option('dtype')} is a numpy type of number, such as u1, >u2 or f4, not {dtype!r}"
        )
    return found


@dataclass
class Account:
    """How a file was read: what was guessed, left out and warned of. `str` gives one line."""

    kind: str = ""
    encoding: str | None = None
    wrappers: list[str] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    bins: "list[Bins]" = field(default_factory=list, compare=False)  # For each binned column.

    def note_skipped(self, count: int, thing: str) -> None:
        if count:
            self.skipped[thing] += count

    def __add__(self, other: "Account") -> "Account":
        return Account(
            self.kind or other.kind,
            self.encoding or other.encoding,
            self.wrappers + other.wrappers,
            list(dict.fromkeys(self.facts + other.facts)),
            self.skipped + other.skipped,
            list(dict.fromkeys(self.warnings + other.warnings)),
            self.bins + other.bins,
        )

    def __str__(self) -> str:
        skipped = [f"{plural(count, thing)} skipped" for thing, count in self.skipped.items()]
        unpacked = [f"unpacked from {' and '.join(self.wrappers)}"] if self.wrappers else []
        return ", ".join(filter(None, [self.kind, self.encoding, *self.facts, *skipped, *unpacked]))


def plural(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def separator_name(mark: str) -> str:
    names = {known: f"{name}s" for name, known in _SEPARATORS.items()}
    return names.get(mark, repr(mark))


def listing(names: list[str], most: int = 40) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(name[:80] for name in names[:most]) + more
