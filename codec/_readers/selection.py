"""Picks a channel out of an array, and tells time from trials."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from codec._readers.columns import Lengths
from codec._readers.names import Wanted
from codec._readers.options import Account, ReadOptions, listing
from codec._util.errors import InputError
from codec._util.options import option

_CLEARLY_WIDE = 4  # A matrix with so many columns for each row has its time along the rows.
_SHORTEST_RECORDING = 10
_ALL, _TIME = ":", "t"


class Values(NamedTuple):
    """A flat array, perhaps masked. The rest are as in a `Column`."""

    array: Any
    lengths: Lengths = None
    physical: Any = None
    span: tuple[float, float] | None = None


def scaled(stored: Values, physical: Any) -> Values:
    """Integers stay the symbols, since scaling would only rename them."""
    if stored.array.dtype.kind in "iu":
        return stored._replace(physical=np.asarray(physical))
    return Values(physical, stored.lengths)


def dimensions(shape: Sequence[int]) -> str:
    return "×".join(map(str, shape)) or "one value"


@dataclass(frozen=True)
class Selection:
    """What is wanted of the variable `name`: all of it, or a `part` such as `2` or `(:,2,t)`."""

    name: str
    part: str | None
    options: ReadOptions
    notes: Account

    def of(self, array: Any, time: int | None = None, labels: Sequence[str] = ()) -> Values:
        """`array` may lie in a file: it is indexed once, so that only the channel is read.

        `time` is the axis of time, and `labels` name the channels, if the format knows them.
        """
        if fields := list(getattr(array.dtype, "names", None) or ()):
            field = fields[self.find(fields, len(fields), "field")]
            return Selection(self.name, None, self.options, self.notes).of(array[field])
        index = self.index(array.shape, time, labels)
        found = np.asanyarray(array[tuple(slice(None) if i in (_ALL, _TIME) else i for i in index)])
        if not (free := [i for i in index if i in (_ALL, _TIME)]) or _TIME not in free:
            return Values(found.reshape(-1))
        found = np.moveaxis(found, free.index(_TIME), -1)
        length = found.shape[-1]
        return Values(found.reshape(-1), np.full(found.size // max(length, 1), length))

    def of_ragged(self, flat: Any, lengths: Any) -> Values:
        """Separate sequences that lie end to end, or the one that `part` counts."""
        if flat.ndim != 1:
            raise InputError(f"{self.name!r} holds arrays that are not each one sequence")
        if self.part is None:
            return Values(flat, np.asarray(lengths, np.int64))
        at = self.find([], len(lengths), "sequence")
        return Values(flat[int(sum(lengths[:at])) :][: lengths[at]])

    def of_arrays(self, members: Sequence[Any]) -> Values:
        return self.of_ragged(np.concatenate(members or [[]]), list(map(len, members)))

    def find(self, names: Sequence[str], count: int, noun: str) -> int:
        """Which of `count` fields, channels or the like the part is."""
        at = None if self.part is None else Wanted(self.part).find(names, count, self.notes)
        if at is None:
            fault = f"choose with {self._flag(':' + noun.upper())}"
            fault = fault if self.part is None else f"it has no {noun} {self.part!r}"
            raise InputError(f"{fault}; its {noun}s are {listing(list(names)) or f'1 to {count}'}")
        self.notes.facts.append(f"{noun} {names[at] if names else at + 1}")
        return at

    def index(
        self, shape: Sequence[int], time: int | None = None, labels: Sequence[str] = ()
    ) -> list[Any]:
        """For each axis a position, or ":" for all. Separate sequences have "t" along them."""
        index: list[Any] = [_ALL] * len(shape)
        if self.part is None:
            if len(shape) == 2 and self.options.each_line:
                return [_ALL, _TIME]
        elif self.part.startswith("("):
            index = self._subscripts(shape)
        elif len(shape) < 2:
            self.find([], 1, "column")
        else:
            axis = self.channel_axis(shape, time)
            noun = "channel" if labels or len(shape) > 2 else ("row", "column")[axis]
            index[axis] = self.find(labels, shape[axis], noun)
        # MATLAB has no vectors, so an axis of one element is none.
        free = [axis for axis, size in enumerate(shape) if index[axis] == _ALL and size != 1]
        if len(free) < 2 or _TIME in index:
            return index
        if self.part is None or len(free) > 2:
            ways = [f"{self._flag(':N')} reads one channel"] * (len(shape) < 4)
            ways += [f"{self._spelt(shape, 'N', -1)} says where time (t) and channel N lie"]
            rows = f"{option('each_line', True)} reads each row as a sequence, " * (len(shape) == 2)
            raise InputError(
                f"an array of {dimensions(shape)} is not one sequence; {rows}{', and '.join(ways)}"
            )
        if time not in free and shape[free[0]] > shape[free[1]] and not self.options.each_line:
            raise self._unclear(shape)
        index[time if time in free else free[1]] = _TIME
        return index

    def channel_axis(self, shape: Sequence[int], time: int | None) -> int:
        if len(shape) == 2:
            rows, columns = shape
            if time is not None:
                return 1 - time
            if rows >= columns or (rows > 1 and columns < _SHORTEST_RECORDING):
                return 1
            if rows == 1 or columns >= _CLEARLY_WIDE * rows or self.options.each_line:
                return 0
        elif len(shape) == 3:
            last_is_time = shape[2] == max(shape) or self.options.each_line
            if time == 2 or (time is None and last_is_time):
                return 1  # Trials by channels by time.
        raise self._unclear(shape)

    def _subscripts(self, shape: Sequence[int]) -> list[Any]:
        texts = str(self.part)[1:-1].replace(" ", "").split(",")
        index = [int(text) - 1 if text.isdecimal() else text for text in texts]
        fit = (i in (_ALL, _TIME) or i in range(n) for i, n in zip(index, shape, strict=False))
        if len(index) != len(shape) or not all(fit) or index.count(_TIME) > 1:
            raise InputError(
                f"{self.part} does not fit an array of {dimensions(shape)}; give for each axis "
                "a position from 1, or : for all of it, or once t for time"
            )
        self.notes.facts.append(f"at ({','.join(texts)})")
        return index

    def _unclear(self, shape: Sequence[int]) -> InputError:
        channel = self.part if str(self.part).isdecimal() else "N"
        return InputError(
            f"it is unclear which axis of an array of {dimensions(shape)} is time; mark it with t, "
            f"as in {self._spelt(shape, channel, -1)} or {self._spelt(shape, channel, 0)}"
        )

    def _spelt(self, shape: Sequence[int], channel: Any, time: int) -> str:
        texts = [_ALL] * len(shape)
        texts[time], texts[-2 if time else 1] = _TIME, channel
        return self._flag(f"({','.join(texts)})")

    def _flag(self, part: str) -> str:
        return option("column", self.name + part if self.name else part.removeprefix(":"))
