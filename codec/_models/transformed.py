"""A model behind a chain of transforms, which takes and gives the original bytes.

Its plan is a bit for each transform that was applied, the length after each of those, and then the
plan of the model behind. So a transform that does not suit a block costs it next to nothing.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from codec._models.block_model import BlockModel
from codec._transforms.contract import Transform, longest_rewrite
from codec._transforms.registry import Chain
from codec._util.binary import FieldReader, varint
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback, scaled


class _Step(NamedTuple):
    transform: Transform
    before: int  # Bytes.
    after: int


class TransformedModel(BlockModel):
    """For frames of bytes, so it takes no breaks and gives no surprisal."""

    def __init__(self, model: BlockModel, chain: Chain) -> None:
        super().__init__(256)
        self._model = model
        self._chain = chain
        self._position = 0
        self._planned: tuple[bytes, bytes, bytes] | None = None  # A block, its plan, its rewrite.

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        data = original = bytes(symbols)
        applied, lengths = 0, b""
        longest = longest_rewrite(len(data))
        for index, transform in enumerate(self._chain):
            rewritten = transform.attempt(data, self._position)
            if rewritten and len(rewritten) <= longest:
                data, applied = rewritten, applied | 1 << index
                lengths += varint(len(data))
        plan = self._model.plan(data, breaks, in_order=in_order)
        plan = varint(applied) + lengths + plan if applied or plan else b""
        self._planned = (original, plan, data)
        return plan

    def encode(self, symbols: Any, plan: bytes = b"", **options: Any) -> bytes:
        data, plan, options["on_progress"] = self._forward(
            bytes(symbols), plan, options.get("on_progress")
        )
        return self._model.encode(data, plan, **options)

    def learn(self, symbols: Any, plan: bytes = b"", **options: Any) -> int:
        if not self._model.remembers:
            self._position += len(symbols)
            return 0
        data, plan, on_progress = self._forward(bytes(symbols), plan, **options)
        return self._model.learn(data, plan, on_progress=on_progress)

    def decode(self, payload: Any, count: int, plan: bytes = b"", **options: Any) -> bytearray:
        steps, plan = self._steps(plan, count)
        coded = steps[-1].after if steps else count
        on_progress = scaled(options.get("on_progress"), count, coded)
        data = bytes(self._model.decode(payload, coded, plan, on_progress=on_progress))
        for step in reversed(steps):
            data = _of_length(
                step.transform.inverse(data, self._position, step.before), step.before
            )
        self._position += count
        return bytearray(data)

    def _forward(
        self, data: bytes, plan: bytes, on_progress: ProgressCallback | None = None
    ) -> tuple[bytes, bytes, ProgressCallback | None]:
        count, planned, self._planned = len(data), self._planned, None
        steps, inner_plan = self._steps(plan, count)
        if planned and planned[:2] == (data, plan):
            data, steps = planned[2], []
        for step in steps:
            data = _of_length(step.transform.forward(data, self._position), step.after)
        self._position += count
        return data, inner_plan, scaled(on_progress, count, len(data))

    def _steps(self, plan: bytes, count: int) -> tuple[list[_Step], bytes]:
        """What `plan` does to a block of `count` bytes, and the plan of the model behind."""
        reader = FieldReader(plan or b"\0", "block plan")
        applied, steps, length = reader.varint(), [], count
        if applied >> len(self._chain):
            raise reader.damaged("it names a transform that the header lacks")
        for index, transform in enumerate(self._chain):
            if applied >> index & 1:
                steps.append(_Step(transform, length, length := reader.varint()))
                if not 0 < length <= longest_rewrite(count):
                    raise reader.damaged("a transform's length is out of range")
        return steps, reader.take(reader.remaining)


def _of_length(data: bytes, length: int) -> bytes:
    if len(data) != length:
        raise DamagedError("damaged block: a transform gives another length than was planned")
    return data
