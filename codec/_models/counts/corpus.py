"""The text that `counts` is trained on, and the memory that training on it will take."""

from collections.abc import Iterable
from itertools import pairwise

_UNIT_COST = 16  # What a unit takes beside its codes, in the memory of that many codes.


class Corpus:
    """Sequences of codes, the last of which is open. `cost` is what training takes, in codes."""

    def __init__(self, sequences: Iterable[bytes] = ()) -> None:
        self._closed = list(sequences)
        self._open = bytearray(self._closed.pop() if self._closed else b"")
        self.cost = sum(map(_cost, self._closed)) + _cost(self._open)

    @property
    def sequences(self) -> list[bytes]:
        return self._closed + [bytes(self._open)] * bool(self._open)

    def cost_with(self, codes: bytes, breaks: list[int]) -> int:
        closed = sum(codes[at - 1 : at] != b"\n" for at in breaks)
        return self.cost + len(codes) + _UNIT_COST * (codes.count(b"\n") + closed)

    def add(self, codes: bytes, breaks: list[int]) -> None:
        self.cost = self.cost_with(codes, breaks)
        for index, (start, stop) in enumerate(pairwise([0, *breaks, len(codes)])):
            if index and self._open:
                self._closed.append(bytes(self._open))
                self._open = bytearray()
            self._open += codes[start:stop]


def _cost(codes: bytes | bytearray) -> int:
    return len(codes) + _UNIT_COST * (codes.count(b"\n") + (not codes.endswith(b"\n")))
