"""codec info --members. A listing may have millions of rows, so each costs as little as it can."""

import argparse
import sys
import time
from collections.abc import Iterator
from functools import cache
from json.encoder import encode_basestring_ascii as quoted

from codec import streams
from codec._cli.common.messages import UsageError, printable
from codec._cli.compression.transfer import flags
from codec._cli.compression.transfer.batch import Entry, InputBatch
from codec._cli.compression.transfer.inputs import Input


def list_members(args: argparse.Namespace) -> int:
    batch = InputBatch(args, compressed=True)
    if batch.several:
        raise UsageError("--members takes one archive")

    def show(entry: Entry) -> bool:
        with Input(entry.name) as source:
            source.refuse_terminal(args.force)
            found = streams.members(source.stream, base=args.base, prime=flags.load_primer(args))
        sys.stdout.write(_as_json(found) if args.json else "".join(_lines(found)))
        return True

    return batch.run(show)


def _as_json(members: list[streams.Member]) -> str:
    rows = [f'  {{"name": {quoted(it[0])}, "size": {it[1]}, "mtime": {it[2]}}}' for it in members]
    return "[\n" + ",\n".join(rows) + "\n]\n"


def _lines(members: list[streams.Member]) -> Iterator[str]:
    width = max(len(f"{max(member.size for member in members):,}"), len("size"))
    yield f"{'size':>{width}}  {'modified':<16}  name\n"
    for name, size, mtime, *_ in members:
        yield f"{size:{width},}  {_local_time(mtime // 60)}  {printable(name)}\n"


@cache
def _local_time(minute: int) -> str:
    try:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(60 * minute))
    except (OverflowError, OSError, ValueError):
        return f"{'?':<16}"
