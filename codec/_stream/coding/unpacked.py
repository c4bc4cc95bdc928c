"""A block that is taken apart: its arrays go to `numeric`, and all else to the segment's model."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from codec._format.header import BLOCK_LENGTH
from codec._format.records import MAX_GROWTH, MAX_UNPACKED, UNPACKED
from codec._models.block_model import BlockModel
from codec._models.contract import BYTES
from codec._models.numeric.spec import Numeric
from codec._models.spec import MIN_MEMORY
from codec._stream.coding.layout import Containers, Flattened, arrays_in
from codec._stream.copies.cuts import pack_cuts, total_length, unpack_cuts, without
from codec._util.binary import FieldReader, counted, varint
from codec._util.progress import ProgressCallback

if TYPE_CHECKING:
    from codec._stream.coding.finding import Findings
    from codec._stream.coding.numbers import Series

_LONGEST_PLAN = 1 << 16
_LONGEST_SERIES = 1 << 24


class UnpackingModel(BlockModel):
    """Around the `model` of one segment. It is given only the blocks that have parts."""

    def __init__(self, model: BlockModel) -> None:
        super().__init__(256)
        self._model = model
        self._containers = Containers()
        self._prepared: tuple[bytes, bytes, list[Series], int] = (b"", b"", [], 0)

    def prepare(self, data: bytes, findings: "Findings", on_progress: ProgressCallback) -> bool:
        """Takes the next block apart. If that finds nothing, it must go to the model as it is."""
        whole, poll = findings.whole(data), _Progress(on_progress, 0, 1)
        # Parts and contents count, and the layout needs some of the room too.
        self._containers.room = _limit(len(data)) * 7 // 8 - len(whole)
        if self._containers.room < 0:
            return False
        tree = self._containers.take_apart(whole, findings.parts, poll)
        series: list[Series] = []
        level, _, most_numbers = findings.unpacking
        if most_numbers and (arrays := list(arrays_in(tree))):
            from codec._stream.coding.numbers import plan_series

            series = list(plan_series(arrays, level, most_numbers, poll))
        flat = Flattened(tree)
        plan = UNPACKED + b"".join(
            varint(kind) + varint(count) for kind, count in sorted(flat.counts.items())
        )
        head = counted(pack_cuts(findings.holes)) + counted(bytes(flat.layout))
        if flat.counts:
            self._prepared = plan, b"".join([head, *flat.plain]), series, level
        return bool(flat.counts)

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        return self._prepared[0]

    def encode(self, symbols: Any, plan: bytes = b"", **options: Any) -> bytes:
        """The block that was prepared."""
        (_, plain, series, level), self._prepared = self._prepared, (b"", b"", [], 0)
        total = len(plain) + sum(len(each.data) for each in series)
        progress = _Progress(options["on_progress"], len(symbols), total)
        payload = [varint(total)]
        for start in range(0, len(plain), BLOCK_LENGTH):
            run = plain[start : start + BLOCK_LENGTH]
            if len(plan := self._model.plan(run, in_order=False)) > _LONGEST_PLAN:
                plan = b""
            payload += _run(0, run, plan, self._model.encode(run, plan, on_progress=progress))
        for data, plan in series:
            payload += _run(
                level, data, plan, _numeric(level).encode(data, plan, on_progress=progress)
            )
        progress.finish()
        return b"".join(payload)

    def decode(self, payload: Any, count: int, plan: bytes = b"", **options: Any) -> Any:
        reader = FieldReader(payload, "block")
        if (left := reader.varint()) > _limit(count):
            raise reader.damaged("it unpacks to too much")
        progress = _Progress(options["on_progress"], count, left)
        plain, numbers = bytearray(), bytearray()
        while left:
            level, length = reader.varint(), reader.varint()
            plan, words = reader.counted(), reader.counted()
            longest = _LONGEST_SERIES if level else BLOCK_LENGTH
            if level > 10 or not 0 < length <= min(left, longest) or len(plan) > _LONGEST_PLAN:
                raise reader.damaged("a run of its contents is out of range")
            model, target = (_numeric(level), numbers) if level else (self._model, plain)
            target += model.decode(words, length, plan, on_progress=progress)
            left -= length
        reader.finish()
        plain_reader, number_reader = FieldReader(plain, "block"), FieldReader(numbers, "block")
        holes, layout = plain_reader.counted(), FieldReader(plain_reader.counted(), "block")
        self._containers.room = _limit(count)
        whole = self._containers.put_together(layout, plain_reader, number_reader, progress)
        for each in (layout, plain_reader, number_reader):
            each.finish()
        cuts = unpack_cuts(holes, len(whole), 0)
        if len(whole) - total_length(cuts) != count:
            raise reader.damaged("its parts do not add up to its length")
        progress.finish()
        return without(whole, cuts)


class _Progress:
    """Tells of progress through `total` bytes of content as progress through a block's `length`."""

    def __init__(self, report: Callable[[int], object], length: int, total: int) -> None:
        self._report, self._length, self._total = report, length, max(total, 1)
        self._done = self._reported = 0

    def __call__(self, done: int) -> None:
        self._done = min(self._done + done, self._total)
        before, self._reported = self._reported, self._done * self._length // self._total
        self._report(self._reported - before)

    def finish(self) -> None:
        self(self._total)


def _limit(length: int) -> int:
    return min(MAX_GROWTH * length, MAX_UNPACKED)


def _numeric(level: int) -> BlockModel:
    return Numeric(level=level, memory=MIN_MEMORY)._build(BYTES)


def _run(level: int, data: bytes, plan: bytes, words: bytes) -> list[bytes]:
    return [varint(level), varint(len(data)), counted(plan), counted(words)]
