"""One job for each input. A failure is reported, and the next input still gets its turn."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator

from codec._cli.messages import EXPECTED_ERRORS, complain, display_name, say
from codec._cli.progress import Progress
from codec._cli.transfer.inputs import STDIN, Input, find_files


def for_each_input(
    args: argparse.Namespace, job: Callable[[str], bool], *, compressed: bool
) -> int:
    """The exit status. `job` returns whether all was well. -r finds `compressed` files or not."""
    failures = 0

    def fail(error: BaseException, name: str | None = None) -> None:
        nonlocal failures
        failures += 1
        complain(error, name)

    def names() -> Iterator[str]:
        for name in args.files or [STDIN]:
            if args.recursive and name != STDIN and os.path.isdir(name):
                yield from find_files(name, compressed=compressed, on_error=fail)
            else:
                yield name

    for name in names():
        try:
            well = job(name)
            failures += not well
        except BrokenPipeError:
            raise
        except EXPECTED_ERRORS as error:
            fail(error, name)
    return 1 if failures else 0


def open_progress(args: argparse.Namespace, source: Input, total: int | None) -> Progress:
    progress = Progress(display_name(source.name), total or None, quiet=args.quiet)
    progress.note = ratio_note(0, 0)
    return progress


def on_terminal(args: argparse.Namespace) -> bool:
    """Whether somebody watches, and has not asked for silence."""
    return not args.quiet and sys.stderr is not None and sys.stderr.isatty()


def ratio_note(plain: int, packed: int) -> str:
    return f"ratio {plain / packed:.2f}" if plain and packed else "ratio ?"


def report(args: argparse.Namespace, source: Input, text: str) -> None:
    """Tells of a finished file under -v. A terminal is told too, unless this is part of a pipe."""
    piped = source.name == STDIN or getattr(args, "stdout", False)
    if (args.verbose and not args.quiet) or (on_terminal(args) and not piped):
        say(f"{display_name(source.name)}: {text}")
