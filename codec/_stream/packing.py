"""Compressing one file or pipe into another, in bounded memory."""

from collections.abc import Iterable
from contextlib import ExitStack, closing
from itertools import chain
from typing import TYPE_CHECKING, Any

from codec._models.contract import Asset
from codec._models.python.spec import ModelChoice
from codec._stream.appending.shared_file import SharedFile
from codec._stream.appending.sink import FrameSink
from codec._stream.buffers import write_all
from codec._stream.encoder import StreamEncoder, encode_sole
from codec._stream.ends import End, chunks_of, open_source, open_target, remaining
from codec._stream.settings import choose_settings
from codec._stream.status import Odometer, Totals, Watcher
from codec._workers.choice import choose_workers

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SHORT = 1 << 16  # Setting up an encoder would take a fair share of the time for such a file.


def compress(
    source: End,
    target: End,
    level: int | None = None,
    *,
    model: ModelChoice | None = None,
    prime: Asset | None = None,
    dtype: Any = None,
    shape: int | Iterable[int] | None = None,
    segment_size: int | str | None = None,
    long: bool = False,
    parity: float | None = None,
    memlimit: int | str | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
    verify: bool = False,
    progress: Watcher | None = None,
) -> Totals:
    """Writes the frame that `codec.compress` would make of `source` to `target`.

    Each is a path or a binary file object. A path is written whole or not at all, and a file object
    gets no end mark after an error. `verify` decodes the output on the way and compares it with
    the input. `progress` is called with a `Status`, and may raise to stop the work.
    """
    settings = choose_settings(level, model, prime, segment_size).for_backup(long, parity)
    settings = settings.described(b"", dtype, shape)
    workers = choose_workers(threads, executor, default=0, memlimit=memlimit)
    if verify:  # A decoder runs beside the encoder, and takes as much.
        workers = workers._replace(copies=2, memlimit=workers.memlimit and workers.memlimit // 2)
    with open_source(source) as file, open_target(target, file) as output, ExitStack() as stack:
        total, chunks = remaining(file), chunks_of(file)
        settings = settings.within(workers.memlimit, total)
        odometer = Odometer(progress, total)
        shared = SharedFile.of(output, settings.brought) if output is target else None
        if shared is not None:
            stack.callback(shared.close)
        plain = not (verify or progress or executor or (shared and shared.appends))
        if plain and total and total <= _SHORT:
            data, more = next(chunks, b""), next(chunks, None)
            if more is None and settings.is_quick(len(data)):
                write_all(output, frame := encode_sole(data, settings, workers.memlimit))
                return Totals(len(data), len(frame))
            chunks = chain([data, more or b""], chunks)

        sink = FrameSink(output, shared, lambda: StreamEncoder(settings, workers, odometer.poll))
        stack.callback(sink.close)
        verifier = None
        if verify:
            from codec._stream.verification import Verifier

            verifier = stack.enter_context(closing(Verifier(settings.brought, workers)))

        def on_output(packed: bytes) -> None:
            odometer.note_sizes(sink.encoder.consumed, sink.size)
            if verifier is not None:
                verifier.note_output(packed)

        sink.on_output = on_output
        for chunk in chunks:
            if verifier is not None:
                verifier.note_input(chunk)
            sink.write(chunk)
        sink.write(b"", StreamEncoder.finish)
        if verifier is not None:
            verifier.finish()
        return Totals(sink.accepted, sink.size)
