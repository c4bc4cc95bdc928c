"""codec compress"""

import argparse
import io
from collections.abc import Callable
from functools import partial
from typing import Any

from codec import streams
from codec._cli.common.arguments import Parser
from codec._cli.common.messages import warn
from codec._cli.common.scheduler import open_executor
from codec._cli.compression.transfer import flags
from codec._cli.compression.transfer.batch import InputBatch
from codec._cli.compression.transfer.inputs import Input
from codec._cli.compression.transfer.outputs import Output
from codec._cli.compression.transfer.routes import Router
from codec._util.sizes import format_size


def configure(parser: Parser) -> None:
    flags.add_input_flags(parser)
    flags.add_output_flags(parser)
    flags.add_work_flags(parser)
    flags.add_compression_flags(parser)


def run(args: argparse.Namespace) -> int:
    router = Router(args, compressing=True)
    options = _options(args)
    _rehearse(options, args.quiet)
    if args.base:
        router.bases = options["base"] = flags.open_bases(args, options["prime"])
        router.bases.for_writing()
    with open_executor(args.scheduler) as executor:
        options |= {"executor": executor, "verify": args.verify}
        return router.run(partial(_compress, router.batch, options))


def _options(args: argparse.Namespace) -> dict[str, Any]:
    """The library's arguments that shape a frame."""
    return {
        "level": flags.chosen_level(args),
        "model": args.model,
        "prime": flags.load_primer(args),
        "dtype": args.dtype,
        "shape": args.shape,
        "segment_size": args.segment_size,
        "long": args.long,
        "unpack": args.unpack,
        "parity": args.parity,
        "memlimit": args.memlimit or args.memlimit_compress,
        "threads": args.threads,
    }


def _rehearse(options: dict[str, Any], quiet: bool) -> None:
    """Compresses nothing, so that a wrong setting is reported once, before any file is touched."""
    streams.compress(io.BytesIO(), frame := io.BytesIO(), **options)
    memory = streams.summarize(io.BytesIO(frame.getvalue())).memory
    if memory > streams.DEFAULT_MEMLIMIT and not quiet:
        warn(f"decompressing this will need -M {format_size(memory)}")


def _compress(
    batch: InputBatch, options: dict[str, Any], source: Input, output: Output
) -> tuple[bool, Callable[[], str]]:
    with batch.progress(source.name) as progress:
        totals = streams.compress(source.stream, output.stream, progress=progress, **options)
    return True, lambda: _describe(totals) + (", verified" if options["verify"] else "")


def _describe(totals: streams.Totals) -> str:
    length, size = totals.length, totals.compressed_bytes
    sizes = f"{length:,} -> {size:,} bytes"
    if not length:
        return sizes
    return f"{sizes}, {8 * size / length:.3f} bits per byte, ratio {length / size:.2f}"
