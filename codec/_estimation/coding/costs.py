"""Each symbol's cost as the blocks pass. Of a long sequence, only running totals stay in memory."""

import tempfile
from typing import IO, Any, NamedTuple

import numpy as np

from codec._symbols.written import Starts

LONGEST_IN_MEMORY = 1 << 21
_POINTS_AN_OCTAVE = 1 << 16  # Far finer than the shortest batch that a limit looks at.
_TAIL = 1 << 19  # The last symbols, in which the limit's checks look for unlearned structure.


class RunningTotals:
    """`totals[n]` is the cost of the first n symbols, as in an array of length + 1 sums.

    It is exact at the `places`, and interpolated between them.
    """

    def __init__(self, places: np.ndarray, sums: np.ndarray) -> None:
        self._places, self._sums = places.astype(float), sums

    def __len__(self) -> int:
        return int(self._places[-1]) + 1

    def __getitem__(self, index: Any) -> Any:
        wanted = (
            np.arange(*index.indices(len(self))) if isinstance(index, slice) else np.asarray(index)
        )
        return np.interp(wanted % len(self), self._places, self._sums)


class Costs(NamedTuple):
    """In the caller's unit. `each` is None for a long sequence, unless it was asked for."""

    length: int
    bits: float  # In all, whatever the unit.
    each: np.ndarray | None
    totals: RunningTotals | None  # Only of a long sequence.
    tail: np.ndarray


class CostRecorder:
    """Takes costs in bits, of symbols or of the bytes that `starts` cuts into symbols.

    To `keep` those of a long sequence, it writes them to a temporary file.
    """

    def __init__(self, per_bit: float, *, keep: bool, starts: Starts = None) -> None:
        self._per_bit, self._keep, self._starts = per_bit, keep, starts
        self._length, self._total, self._bits = 0, 0.0, 0.0
        self._recent: list[np.ndarray] = []  # All, until the sequence turns out to be long.
        self._places, self._sums = [np.zeros(1, np.int64)], [np.zeros(1)]
        self._file: IO[bytes] | None = None
        self._open: float | None = None  # The cost so far of a symbol that may go on.
        self._last_byte = ord(" ")

    def add(self, bits: np.ndarray, data: Any = b"") -> None:
        """`data` has the bytes that `bits` belong to."""
        self._bits += float(bits.sum(dtype=float))
        if self._starts is not None and len(bits):
            codes = np.frombuffer(data, np.uint8)
            firsts = np.flatnonzero(self._starts(codes, self._last_byte))
            self._last_byte = int(codes[-1])
            before = float(bits[: firsts[0] if len(firsts) else None].sum())
            self._open = None if self._open is None else self._open + before
            if not len(firsts):
                return
            sums = np.add.reduceat(bits, firsts, dtype=float)
            bits = sums[:-1] if self._open is None else np.append(self._open, sums[:-1])
            self._open = float(sums[-1])
        self._take(bits * np.float64(self._per_bit))

    def finish(self) -> Costs:
        if self._open is not None:
            self._take(np.array([self._open * self._per_bit]))
        recent = np.concatenate([np.zeros(0), *self._recent])
        recent.flags.writeable = False
        if self._length <= LONGEST_IN_MEMORY:
            return Costs(self._length, self._bits, recent, None, recent)
        places = np.concatenate([*self._places, [self._length]])
        totals = RunningTotals(places, np.concatenate([*self._sums, [self._total]]))
        each = None
        if self._file is not None:
            with self._file as file:
                file.flush()
                each = np.asarray(np.memmap(file, float, "r"))
        return Costs(self._length, self._bits, each, totals, recent[-_TAIL:])

    def _take(self, costs: np.ndarray) -> None:
        if not len(costs):
            return
        sums = self._total + np.cumsum(costs)
        step = max(self._length // _POINTS_AN_OCTAVE, 1)
        self._places.append(self._length + 1 + np.arange(0, len(costs), step))
        self._sums.append(sums[::step].copy())
        self._length, self._total = self._length + len(costs), float(sums[-1])
        self._recent.append(costs)
        if self._length > LONGEST_IN_MEMORY:
            if self._keep:
                unwritten = self._recent[-1:] if self._file else self._recent
                self._file = self._file or tempfile.TemporaryFile(prefix="codec-")  # noqa: SIM115
                self._file.writelines(part.data for part in unwritten)
            while sum(map(len, self._recent[1:])) >= _TAIL:
                del self._recent[0]
