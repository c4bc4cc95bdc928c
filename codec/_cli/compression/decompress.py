"""codec decompress"""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from codec import streams
from codec._cli.common.arguments import Parser
from codec._cli.common.messages import complain
from codec._cli.compression.transfer import flags
from codec._cli.compression.transfer.batch import InputBatch
from codec._cli.compression.transfer.inputs import Input, has_suffix
from codec._cli.compression.transfer.outputs import Output
from codec._cli.compression.transfer.routes import Router
from codec._stream.choices.options import check_reading


def configure(parser: Parser) -> None:
    flags.add_input_flags(parser)
    flags.add_output_flags(parser)
    flags.add_work_flags(parser)
    flags.add_recover_flag(parser)
    flags.add_range_flag(parser)
    flags.add_limit_flags(parser)


def run(args: argparse.Namespace) -> int:
    if args.fill is not None and not args.recover:
        raise ValueError(f"{'--fill' if args.fill else '--no-fill'} goes with --recover")
    if args.range and args.recover:
        raise ValueError("--range and --recover do not go together")
    router = Router(args, compressing=False)
    with flags.reading_options(args) as options:
        return router.run(partial(_recover if args.recover else _restore, router.batch, options))


@contextmanager
def _sparing_bases(options: dict[str, Any], output: Output) -> Iterator[dict[str, Any]]:
    """The output gets its name only later, so the library cannot see that it replaces a base."""
    if not os.path.isfile(output.path):
        yield options
        return
    shared = {key: options[key] for key in ("base", "prime", "memlimit", "max_size")}
    bases = check_reading(shared, threads=1).bases()
    yield options | {"base": bases}
    bases.refuse_as_target(output.path)


def _restore(
    batch: InputBatch, options: dict[str, Any], source: Input, output: Output
) -> tuple[bool, Callable[[], str]]:
    args = batch.args
    source.refuse_terminal(args.force)
    # A file with our suffix and other first bytes is damaged, and must not pass for its content.
    may_pass = (
        args.force and args.stdout and not args.range and not has_suffix(source.name, args.suffix)
    )
    if may_pass and source.peek(len(streams.MAGIC)) != streams.MAGIC:
        length = output.copy_from(source)  # As `xz -dcf` does, for pagers and greps.
    else:
        start, stop = args.range or (0, None)
        with batch.progress(source.name) as progress, _sparing_bases(options, output) as options:
            totals = streams.decompress(
                source.stream, output.stream, start=start, stop=stop, progress=progress, **options
            )
        output.spare_input = bool(args.range)
        length = totals.length
    return True, lambda: f"{length:,} bytes restored"


def _recover(
    batch: InputBatch, options: dict[str, Any], source: Input, output: Output
) -> tuple[bool, Callable[[], str]]:
    source.refuse_terminal(batch.args.force)
    with batch.progress(source.name) as progress, _sparing_bases(options, output) as options:
        found = streams.recover(
            source.file if source.file.seekable() else source.stream,
            output.stream,
            fill=batch.args.fill is not False,
            progress=progress,
            **options,
        )
    for position, error in found.damage:
        complain(f"at compressed byte {position}: {error}", source.name)
    for start, stop in found.losses:
        if stop is None:
            complain(f"lost an unknown number of bytes from byte {start} on", source.name)
        else:
            complain(f"lost bytes {start}-{stop - 1} ({stop - start} bytes)", source.name)
    for member in found.lost_members:
        complain(f"lost or damaged member: {member}", source.name)
    if found.repaired:
        sectors = f"{found.repaired:,} damaged sector{'s' * (found.repaired > 1)}"
        complain(f"repaired {sectors} from parity", source.name)
    if (found.damage or found.repaired) and not found.losses:
        complain(f"all {found.saved:,} bytes were saved", source.name)
    output.spare_input = bool(found.damage or found.losses or found.repaired)
    outcome = "saved" if found.losses else "restored"
    return not found.losses, lambda: f"{found.saved:,} bytes {outcome}"
