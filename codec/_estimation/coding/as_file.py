"""Bytes through the very coders of `codec.compress`, with the cost of each.

Nothing is unpacked, since the bytes of a container would then have no costs of their own.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codec._estimation.coding.checking import Checker
from codec._estimation.coding.costs import CostRecorder
from codec._format.records import BlockRecord
from codec._format.writer import FrameWriter
from codec._models.mix.spec import Mix
from codec._models.ultra.spec import Ultra
from codec._stream.choices.options import Writing
from codec._stream.choices.settings import choose_settings, head_length
from codec._stream.coding.incompressible import places_of_rest
from codec._stream.coding.model_source import ModelSource
from codec._stream.coding.segments import PlainBlock, SegmentDecoder, SegmentEncoder
from codec._util.progress import ProgressCallback
from codec._workers.jobs import checkpoint, ordered_map

if TYPE_CHECKING:
    from concurrent.futures import Executor

ONE_SEGMENT = 1 << 62


class FileSize(NamedTuple):
    payload_bits: int
    compressed_bytes: int
    model: str
    has_costs: bool  # False if the model knows only each block's, as at level 1.


def code_as_file(
    pieces: Iterable[bytes],
    options: Writing,
    recorder: CostRecorder,
    checker: Checker | None,
    on_progress: ProgressCallback | None,
    executor: "Executor | None" = None,
) -> FileSize:
    """Segments that the options ask for are jobs for the `executor`. Others are coded in turn."""
    source, blocks = _plain_blocks(iter(pieces), options)
    writer, payload_bits, sole = FrameWriter(source.header()), 0, False
    if options.segment_size in (None, ONE_SEGMENT):
        coded = _code_in_turn(source, blocks, checker, on_progress or (lambda _: None))
    else:
        coded = _code_segments(source, blocks, checker, on_progress, executor)
    with closing(coded):
        for plain, block, bits in coded:
            if plain.after_mark:
                writer.segment_mark()
            writer.block(block, sole=(sole := plain.sole))
            payload_bits += block.payload_bits
            recorder.add(bits, plain.data)
    if not sole:
        writer.end_mark()
    return FileSize(payload_bits, writer.position, str(source.spec), _has_costs(source))


def _has_costs(source: ModelSource) -> bool:
    return isinstance(source.spec, Mix | Ultra) and not source.transforms


def _plain_blocks(
    pieces: Iterator[bytes], options: Writing
) -> tuple[ModelSource, Iterator[PlainBlock]]:
    buffer = bytearray()

    def fill(length: int) -> None:
        while len(buffer) < length and (piece := next(pieces, None)) is not None:
            buffer.extend(piece)

    fill(head_length(options))
    settings = choose_settings(options, bytes(buffer[: head_length(options)]), None)
    fill(settings.block_length + 1)
    sole = len(buffer) <= settings.block_length
    source = settings.source(min(len(buffer), settings.block_length), sole=sole)

    def blocks() -> Iterator[PlainBlock]:
        offset, size = 0, settings.segment_size
        while buffer:
            fill((length := min(settings.block_length, size - offset % size)) + 1)
            data = bytes(buffer[:length])
            del buffer[:length]
            yield PlainBlock(offset, data, offset > 0 and not offset % size, sole)
            offset += len(data)

    return source, blocks()


Coded = tuple[PlainBlock, BlockRecord, np.ndarray]


def _segments(blocks: Iterable[PlainBlock]) -> Iterator[Iterator[PlainBlock]]:
    number = 0

    def segment_of(block: PlainBlock) -> int:
        nonlocal number
        return (number := number + block.after_mark)

    return (segment for _, segment in groupby(blocks, segment_of))


def _code_in_turn(
    source: ModelSource,
    blocks: Iterable[PlainBlock],
    checker: Checker | None,
    on_progress: ProgressCallback,
) -> Generator[Coded, None, None]:
    for segment in _segments(blocks):
        yield from _code_segment(source, segment, checker, on_progress)


def _code_segment(
    source: ModelSource,
    blocks: Iterable[PlainBlock],
    checker: Checker | None,
    on_progress: ProgressCallback,
) -> Generator[Coded, None, None]:
    decoder = SegmentDecoder(source)
    with closing(_MeasuringEncoder(source)) as encoder:
        for plain in blocks:
            block, bits = encoder.measure(plain, on_progress)
            if checker is not None:
                checker.add(partial(_decodes_to, decoder, block, plain.data))
            yield plain, block, bits
    if checker is not None:
        checker.add(partial(_freed, decoder))


def _freed(decoder: SegmentDecoder, _told: ProgressCallback) -> bool:
    """It runs after the segment's last check. Left to the collector, models would pile up."""
    decoder.close()
    return True


def _decodes_to(
    decoder: SegmentDecoder, block: BlockRecord, data: bytes, told: ProgressCallback
) -> bool:
    return decoder.code(block, told) == data


def _code_segments(
    source: ModelSource,
    blocks: Iterator[PlainBlock],
    checker: Checker | None,
    on_progress: ProgressCallback | None,
    executor: "Executor | None",
) -> Generator[Coded, None, None]:
    jobs = (_SegmentJob(source, list(it), checker is not None) for it in _segments(blocks))
    with closing(ordered_map(_SegmentJob.run, jobs, executor)) as results:
        for coded, passed in results:
            if checker is not None:
                checker.add(lambda _, passed=passed: passed)  # type: ignore[misc]
            if on_progress is not None:
                on_progress(
                    sum(len(plain.data) for plain, *_ in coded) * (1 + (checker is not None))
                )
            yield from coded


class _SegmentJob:
    """It is no tuple, since Dask looks into those."""

    def __init__(self, source: ModelSource, blocks: list[PlainBlock], verify: bool) -> None:
        self._source, self._blocks, self._verify = source, blocks, verify

    def run(self) -> tuple[list[Coded], bool]:
        checker = Checker(checkpoint, eager=False)
        coded = _code_segment(
            self._source, self._blocks, checker if self._verify else None, checkpoint
        )
        return [(plain, block, bits.astype("f4")) for plain, block, bits in coded], checker.finish()


class _MeasuringEncoder(SegmentEncoder):
    """Listens to the model, whatever stands between it and the block."""

    def measure(
        self, plain: PlainBlock, on_progress: ProgressCallback
    ) -> tuple[BlockRecord, np.ndarray]:
        """Bytes that the model never saw share what the rest of the block has cost."""
        self._heard: list[np.ndarray] = []
        block, length = self.code(plain, on_progress), len(plain.data)
        if block.head.stored:
            return block, np.full(length, 8.0)
        heard = self._heard[0] if len(self._heard) == 1 else np.zeros(0)
        places = places_of_rest(block.head.plan, length)
        if places is None or sum(part.stop - part.start for part in places) != len(heard):
            return block, np.full(length, 8 * len(block.payload) / length)
        if len(heard) == length:
            return block, heard
        unheard = max(8 * len(block.payload) - heard.sum(), 0) / (length - len(heard))
        bits, taken = np.full(length, unheard), 0
        for part in places:
            bits[part] = heard[taken : (taken := taken + part.stop - part.start)]
        return block, bits

    def _opened(self) -> Any:
        model = super()._opened()
        return _Listener(model, self._heard) if _has_costs(self.source) else model


class _Listener:
    def __init__(self, model: Any, heard: list[np.ndarray]) -> None:
        self._model, self._heard = model, heard

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    def encode(self, symbols: Any, plan: bytes = b"", **options: Any) -> bytes:
        self._heard.append(bits := np.zeros(len(symbols)))
        return self._model.encode(symbols, plan, surprisal=bits, **options)
