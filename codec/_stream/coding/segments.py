"""One segment's blocks through one model. Until it starts, a coder can be pickled."""

from collections import deque
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, NamedTuple

from codec._format.blocks import decode_block, encode_block, store_block, unstore_block
from codec._format.records import UNPACKED, BlockRecord
from codec._kernels.huge_pages import HugePagePolicy
from codec._stream.coding.model_source import ModelSource
from codec._util.binary import varint
from codec._util.progress import ProgressCallback
from codec._util.sizes import format_size

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel
    from codec._stream.coding.finding import Findings
    from codec._stream.coding.unpacked import UnpackingModel


_MAX_UNLEARNED_BLOCKS = 32


class NoRoomForModel(MemoryError):
    """The coder is as it was, so the block may be tried again when fewer models are about."""


class PlainBlock(NamedTuple):
    """Bytes that will become a block."""

    offset: int
    data: bytes
    after_mark: bool  # It starts a segment other than the first.
    sole: bool
    lean: bool = False  # Its frame is flushed so often that the bytes of its head count.
    findings: "Findings | None" = None


class SegmentCoder:
    def __init__(self, source: ModelSource) -> None:
        self.source = source
        self._model: BlockModel | None = None
        self._open_model = ExitStack()
        self._offset = 0  # Of the block at hand. Only an encoder keeps it, for the model it opens.
        self._paging = HugePagePolicy()
        self._filter: BlockModel | None = None
        self._unpacker: UnpackingModel | None = None

    @property
    def has_model(self) -> bool:
        return self._model is not None

    def code(self, item: Any, on_progress: ProgressCallback) -> Any:
        """Codes the next block, and tells `on_progress` of its uncompressed bytes as they pass."""
        raise NotImplementedError

    def close(self) -> None:
        """Frees the model, or gives it back to its primer."""
        self._model, self._filter, self._paging = None, None, HugePagePolicy()
        self._unpacker = None
        self._open_model.close()

    def _unpacking(self) -> "UnpackingModel":
        self._opened()  # While a lack of room for it still changes nothing.
        if self._unpacker is None:
            from codec._stream.coding.unpacked import UnpackingModel

            self._unpacker = UnpackingModel(self._filtered())
        return self._unpacker

    def _filtered(self) -> "BlockModel":
        if self._filter is None:
            from codec._stream.coding.incompressible import FilteredModel

            self._filter = FilteredModel(self._opened, searches=self.source.general)
        return self._filter

    def _opened(self) -> "BlockModel":
        if self._model is None:
            try:
                self._model = self._open_model.enter_context(self.source.open(self._offset))
            except MemoryError as error:
                needed = format_size(self.source.memory)
                raise NoRoomForModel(f"out of memory: the model needs {needed}") from error
        return self._model


class SegmentEncoder(SegmentCoder):
    def code(self, item: PlainBlock, on_progress: ProgressCallback) -> BlockRecord:
        if not item.data:
            return store_block(b"", item.offset)
        self._offset = item.offset
        lean = {"lean": True} if item.lean and self.source.general else {}
        model = self._filtered()
        if item.findings and self._unpacking().prepare(item.data, item.findings, on_progress):
            model = self._unpacking()
        with self._paging.coding(len(item.data)):
            block = encode_block(model, item.data, item.offset, on_progress=on_progress, **lean)
        plan, size = block.head.plan, block.head.size
        # Nothing follows a sole block, so stored it needs no plan to be learned by.
        extra = len(varint(size)) + (len(plan) if item.sole else 0)
        if size + extra < len(item.data):
            return block
        if plan.startswith(
            UNPACKED
        ):  # No decoder could learn what the model has, so both start anew.
            self.close()
            plan = UNPACKED
        return store_block(item.data, item.offset, b"" if item.sole else plan)


class SegmentDecoder(SegmentCoder):
    """Learns stored blocks only once a coded one needs it, so that noise decodes at copy speed.

    Of a block with distant copies, it is given only the rest.
    """

    def __init__(self, source: ModelSource) -> None:
        super().__init__(source)
        self._unlearned: deque[BlockRecord] = deque()

    def code(self, item: BlockRecord, on_progress: ProgressCallback) -> bytes:
        if not item.head.stored:
            self._catch_up(0, on_progress)
            model = self._unpacking() if item.head.plan.startswith(UNPACKED) else self._filtered()
            with self._paging.coding(item.head.length):
                return bytes(decode_block(model, item, on_progress=on_progress))
        data = unstore_block(item)
        if item.head.plan.startswith(UNPACKED):
            self.close()
            on_progress(len(data))
            return data
        self._catch_up(_MAX_UNLEARNED_BLOCKS - 1, on_progress)
        if data:
            self._unlearned.append(item)
        on_progress(len(data))
        return data

    def close(self) -> None:
        self._unlearned.clear()
        super().close()

    def _catch_up(self, keep: int, on_progress: ProgressCallback) -> None:
        while len(self._unlearned) > keep:
            head, data = self._unlearned[0]
            with self._paging.coding(head.length):
                self._filtered().learn(data, head.plan, on_progress=lambda _: on_progress(0))
            self._unlearned.popleft()
