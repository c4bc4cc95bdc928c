"""One job for each input. A failure is reported, and the next input still gets its turn."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import NamedTuple

from codec._cli.common.messages import EXPECTED_ERRORS, complain, display_name, say
from codec._cli.common.progress import Progress
from codec._cli.compression.transfer.inputs import STDIN, find_files, has_suffix, input_names
from codec._util.errors import DamagedError, ForeignError, TruncatedError
from codec.streams import Status

Watching = AbstractContextManager[Callable[[Status], None] | None]


class Entry(NamedTuple):
    """An input, and the directory on the command line in which -r has found it."""

    name: str
    root: str | None = None


class InputBatch:
    """The inputs of one command. -r finds `compressed` files, or the others."""

    def __init__(self, args: argparse.Namespace, *, compressed: bool) -> None:
        self.args = args
        self.compressed = compressed
        self.names = input_names(args)
        self.several = len(self.names) > 1 or args.recursive
        self._failures = 0
        self._watched = not args.quiet and sys.stderr is not None and sys.stderr.isatty()

    @property
    def status(self) -> int:
        return 1 if self._failures else 0

    def run(self, job: Callable[[Entry], bool], entries: Iterable[Entry] | None = None) -> int:
        """The exit status. `job` returns whether all was well."""
        for entry in self.entries() if entries is None else entries:
            try:
                well = job(entry)
                self._failures += not well
            except BrokenPipeError:
                raise
            except EXPECTED_ERRORS as error:
                self.fail(error, entry.name)
        return self.status

    def fail(self, error: BaseException, name: str | None = None) -> None:
        self._failures += 1
        if self._may_be_recovered(error, name or ""):
            complain(f"{error}; 'codec decompress --recover' repairs or saves what it can", name)
        elif isinstance(error, MemoryError) and not self.compressed:
            complain(f"{str(error) or 'out of memory'}; -M or a lower level takes less", name)
        else:
            complain(error, name)

    def progress(self, name: str) -> Watching:
        """What to pass as the library's `progress`: a bar if somebody watches, else None."""
        return _bar(name) if self._watched and not self.args.no_progress else nullcontext()

    def report(self, name: str, describe: Callable[[], str]) -> None:
        """Tells of a finished file under -v. A terminal is told too, unless this is in a pipe."""
        piped = name == STDIN or getattr(self.args, "stdout", False)
        if (self.args.verbose and not self.args.quiet) or (self._watched and not piped):
            say(f"{display_name(name)}: {describe()}")

    def entries(self) -> Iterator[Entry]:
        for name in self.names:
            if self.args.recursive and name != STDIN and os.path.isdir(name):
                for path in find_files(name, self.fail):
                    if has_suffix(path, self.args.suffix) == self.compressed:
                        yield Entry(path, name)
            else:
                yield Entry(name)

    def _may_be_recovered(self, error: BaseException, name: str) -> bool:
        if not self.compressed or not name:
            return False
        if isinstance(error, ForeignError):  # Its first bytes may be what was hit.
            return has_suffix(name, self.args.suffix) and "looks like" not in str(error)
        return isinstance(error, DamagedError | TruncatedError)


@contextmanager
def _bar(name: str) -> Iterator[Callable[[Status], None]]:
    def show(status: Status) -> None:
        progress.note = "ratio ?" if status.ratio is None else f"ratio {status.ratio:.2f}"
        progress.reach(status.done, status.total or None)

    with Progress(display_name(name), None) as progress:
        yield show
