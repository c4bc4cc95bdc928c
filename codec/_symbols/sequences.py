"""Data that comes as several separate sequences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any


class Sequences(Sequence[Any]):
    """Marks its members as separate sequences, such as trials or records.

    Learning carries on from one to the next, but context does not. It is accepted wherever symbols
    or text are. The rows of a 2-D array become its members.
    """

    __slots__ = ("_members",)

    def __init__(self, sequences: Iterable[Any]) -> None:
        if isinstance(sequences, str | bytes | bytearray | Mapping | Set):
            kind = type(sequences).__name__
            raise TypeError(f"Sequences takes a list of sequences, not one {kind}")
        if hasattr(sequences, "columns"):
            raise TypeError(
                "a table could mean its rows or its columns; "
                "pass table.to_numpy() for rows, or table.to_numpy().T for columns"
            )
        self._members = tuple(_member(member) for member in sequences)

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    def __getitem__(self, index: Any) -> Any:
        found = self._members[index]
        return Sequences(found) if isinstance(index, slice) else found

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequences):
            return NotImplemented
        # Item by item, since `==` on arrays gives no single answer.
        return len(self) == len(other) and all(
            list(mine) == list(theirs) for mine, theirs in zip(self, other, strict=True)
        )

    def __repr__(self) -> str:
        return f"Sequences({list(self._members)!r})"


def _member(member: Any) -> Any:
    if isinstance(member, Sequences) or not isinstance(member, Iterable):
        kind = type(member).__name__
        raise TypeError(f"each member of Sequences is one sequence of symbols, not {kind}")
    return list(member) if isinstance(member, Iterator) else member
