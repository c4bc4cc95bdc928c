"""Compressing one file or pipe into another, in bounded memory."""

from contextlib import ExitStack, closing
from itertools import chain
from typing import Unpack

from codec._stream.appending.shared_file import SharedFile
from codec._stream.appending.sink import FrameSink
from codec._stream.buffers import place_of, write_all
from codec._stream.choices.options import CompressOptions, check_writing
from codec._stream.coding.encoder import StreamEncoder, encode_whole
from codec._stream.transfer.endpoints import End, chunks_of, open_source, open_target, remaining
from codec._stream.transfer.status import ProgressCallback, ProgressCounter, Totals

_SHORT = 1 << 16  # Setting up an encoder would take a fair share of the time for such a file.


def compress(
    source: End,
    target: End,
    level: int | None = None,
    *,
    verify: bool = False,
    progress: ProgressCallback | None = None,
    **options: Unpack[CompressOptions],
) -> Totals:
    """Writes the frame that `codec.compress` would make of `source` to `target`.

    Each is a path or a binary file object. A path is written whole or not at all, and a file object
    gets no end mark after an error. `verify` decodes the output on the way and compares it with
    the input. `progress` is called with a `Status`, and may raise to stop the work.
    """
    writing = check_writing(level, options, threads=0)
    if verify:  # A decoder runs beside the encoder, and takes as much.
        memlimit = writing.workers.memlimit
        workers = writing.workers._replace(copies=2, memlimit=memlimit and memlimit // 2)
        writing = writing._replace(workers=workers)
    if writing.bases is not None:
        writing.bases.owner.refuse_as_target(place_of(target))
    with open_source(source) as file, open_target(target, file) as output, ExitStack() as stack:
        total, chunks = remaining(file), chunks_of(file)
        counter = ProgressCounter(progress, total)
        shared = SharedFile.of(output, writing.supplied) if output is target else None
        if shared is not None:
            stack.callback(shared.close)
        plain = not (verify or progress or (shared and shared.appends))
        if plain and total and total <= _SHORT:
            data, more = next(chunks, b""), next(chunks, None)
            if more is None:
                write_all(output, frame := encode_whole(data, writing))
                return Totals(len(data), len(frame))
            chunks = chain([data, more or b""], chunks)

        sink = FrameSink(
            output, shared, lambda: StreamEncoder(writing, counter.on_progress, total=total)
        )
        stack.callback(sink.close)
        verifier = None
        if verify:
            from codec._stream.coding.verification import Verifier

            verifier = stack.enter_context(closing(Verifier(writing)))

        def on_output(packed: bytes) -> None:
            counter.note_sizes(sink.encoder.consumed, sink.size)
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
