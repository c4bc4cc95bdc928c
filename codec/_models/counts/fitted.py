"""A fitted model: the engine's tables, with what a file needs to build them again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from codec._builds.dispatch import kernel_module
from codec._models.counts.forest import BREAK, PairTrees

BYTES, UTF8, LETTERS = range(3)  # Scripts: how codes stand for characters.
# The context tables with counts come first, and that of tokens is the last.
COUNT_TABLES, TOKEN_TABLE = 2, 5
ReportFraction = Callable[[float], object]  # Told each further fraction of the work.


def engine() -> Any:
    return kernel_module("codec._models.counts.engine")


@dataclass
class Fitted:
    """`lines` and `script` say how contexts are formed. The bytes are as a file holds them."""

    forest: PairTrees
    lines: bool
    script: int
    context_tables: list[bytes] = field(default_factory=list)
    vectors: bytes = b""

    def __post_init__(self) -> None:
        self.tables = engine().Tables(self.forest, self.lines, self.script)

    @property
    def size(self) -> int:
        """In codes."""
        return sum(self.forest.sizes[:BREAK])

    def units(self) -> Iterator[bytes]:
        """The text again, in some order."""
        return map(self.tables.unit, range(self.forest.sizes[BREAK]))

    def take_context_tables(self, packed_tables: list[Any]) -> None:
        self.context_tables = [packed_table.packed for packed_table in packed_tables]
        self.tables.load_context_tables(packed_tables)

    def take_vectors(self, vectors: bytes) -> None:
        self.vectors = vectors
        self.tables.load_vectors(vectors)


def packed_tables_of(context_tables: list[bytes]) -> list[Any]:
    return [
        engine().PackedTable(packed, index < COUNT_TABLES)
        for index, packed in enumerate(context_tables)
    ]
