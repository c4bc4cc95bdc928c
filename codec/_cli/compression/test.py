"""codec test"""

import argparse
from functools import partial
from typing import Any

from codec import streams
from codec._cli.common.arguments import Parser
from codec._cli.compression.transfer import flags
from codec._cli.compression.transfer.batch import Entry, InputBatch
from codec._cli.compression.transfer.inputs import Input


def configure(parser: Parser) -> None:
    flags.add_input_flags(parser)
    flags.add_work_flags(parser)
    flags.add_limit_flags(parser)


def run(args: argparse.Namespace) -> int:
    batch = InputBatch(args, compressed=True)
    with flags.reading_options(args) as options:
        return batch.run(partial(_test, batch, options))


def _test(batch: InputBatch, options: dict[str, Any], entry: Entry) -> bool:
    with Input(entry.name) as source, batch.progress(entry.name) as progress:
        source.refuse_terminal(batch.args.force)
        totals = streams.verify(source.stream, progress=progress, **options)
    batch.report(entry.name, lambda: f"ok, {totals.length:,} {totals.kind}")
    return True
