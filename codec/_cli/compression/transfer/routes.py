"""Where each input's output goes, and what must not be overwritten or deleted on the way."""

import argparse
import os
import stat
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from codec._cli.common.messages import UsageError, warn
from codec._cli.compression.transfer.batch import Entry, InputBatch
from codec._cli.compression.transfer.folders import OutputFolder
from codec._cli.compression.transfer.inputs import STDIN, Input, has_suffix, looks_compressed
from codec._cli.compression.transfer.outputs import HeldOutput, Output, StandardOutput, takes_holes
from codec._cli.compression.transfer.processes import run_shares, share_out
from codec._cli.compression.transfer.removal import Removals, check_removable, remove
from codec._util.files import atomic_write, is_stream, names_folder, write_short
from codec._util.permissions import Permissions

if TYPE_CHECKING:
    from codec._stream.backups.bases import Bases

# Moves the data, and returns whether all was well and how to describe the result.
Copy = Callable[[Input, Output], tuple[bool, Callable[[], str]]]


class Router:
    """Only if a copy ends well does its output get its name, and only then does --rm act."""

    def __init__(self, args: argparse.Namespace, *, compressing: bool) -> None:
        """Refuses contradictions before any file is touched."""
        self.batch = InputBatch(args, compressed=not compressing)
        flat = args.output_dir_flat is not None
        _settle_flags(args, self.batch)
        self._folder = None if args.output_dir is None else OutputFolder(args.output_dir, flat=flat)
        self.bases: Bases | None = None  # Those that the outputs of `compress` need.
        self._args = args
        self._compressing = compressing
        self._model = None if args.prime is None else os.stat(args.prime)
        self._removals = Removals(self.batch.fail)
        self._made: dict[tuple[int, int], str] = {}  # Each output in --output-dir, and its input.

    def run(self, copy: Copy) -> int:
        def work(entries: list[Entry]) -> int:
            self.batch.run(partial(self._transfer, copy), entries)
            self._removals.settle()
            return self.batch.status

        entries = list(self.batch.entries())
        # Only one process can tell that two inputs want the same output.
        name = self._folder.place if self._folder else lambda entry: entry.name
        if len({name(entry).casefold() for entry in entries}) < len(entries):
            return work(entries)
        return run_shares(share_out(self._args, entries), work)

    def _transfer(self, copy: Copy, entry: Entry) -> bool:
        args, name = self._args, entry.name
        if self._compressing and args.exclude_compressed and looks_compressed(name):
            self.batch.report(name, lambda: "already compressed, skipped")
            return True
        directed = args.stdout or args.output is not None
        links = directed or args.force or args.keep
        removing = args.rm and name != STDIN
        with (
            Input(name, links=links, special=directed and not args.rm) as source,
            ExitStack() as stack,
        ):
            if self._is_model(source) and (removing or entry.root is not None):
                if entry.root is None:
                    raise UsageError("is the model that the output needs, so it is left alone")
                if not args.quiet:
                    warn(f"{name}: is the model that the outputs need, so it is left alone")
                return True
            if self._compressing and self._is_base(source) and (removing or entry.root is not None):
                if entry.root is None:
                    raise UsageError("is a base that the output needs, so it is left alone")
                return True
            if removing and not args.force:
                check_removable(source)
            if args.stdout or (name == STDIN and args.output is None):
                target, output = "", self._open_stdout(source)
            else:
                target = args.output or self._derived_name(entry)
                like = self._permissions(entry, source)
                output = self._open_file(target, source, like, stack)
            if self.bases is not None:
                self.bases.refuse_as_target(target or 1)
            output.path = target
            well, describe = copy(source, output)
            held = output.pieces if isinstance(output, HeldOutput) else None
            if held is not None and like is not None:
                write_short(target, b"".join(held), like, overwrite=args.force, holes=output.holes)
        if args.output_dir is not None:
            status = os.lstat(target)
            self._made[status.st_dev, status.st_ino] = name
        if removing and not output.spare_input:
            if held is None:
                remove(name, source.status)
            else:
                self._removals.add(source, target)
        self.batch.report(name, describe)
        return well

    def _is_base(self, source: Input) -> bool:
        return self.bases is not None and self.bases.is_needed(source.file.fileno())

    def _is_model(self, source: Input) -> bool:
        if self._model is None:
            return False
        if not stat.S_ISREG(self._model.st_mode):  # It came through a pipe, maybe from this file.
            return source.name.endswith(".sgm")
        return os.path.samestat(self._model, source.status)

    def _derived_name(self, entry: Entry) -> str:
        name, suffix = entry.name, self._args.suffix
        if self._compressing == has_suffix(name, suffix):
            problem = "already ends" if self._compressing else "does not end"
            raise UsageError(f"{problem} in {suffix}, skipped; -o or -c names the output")
        if self._folder is not None:
            name = self._folder.place(entry)
        return name + suffix if self._compressing else name.removesuffix(suffix)

    def _permissions(self, entry: Entry, source: Input) -> Permissions | None:
        """Those for the output, if the input is a named file."""
        if not source.regular or source.name == STDIN:
            return None
        like = Permissions.of(source.file.fileno())._replace(status=source.status)
        if self._folder is None:
            return like
        return like._replace(limit=self._folder.prepare(entry, source.status.st_gid))

    def _open_stdout(self, source: Input) -> Output:
        file = StandardOutput()
        self._refuse_needed(source, os.fstat(1))
        self._refuse_terminal(file.isatty())
        return Output(file, holes=not self._compressing and takes_holes(file, self._args))

    def _open_file(
        self, target: str, source: Input, like: Permissions | None, stack: ExitStack
    ) -> Output:
        args, named = self._args, self._args.output is not None
        if os.path.lexists(target):
            self._check_old_target(target, source)
        opener = partial(
            atomic_write,
            target,
            overwrite=args.force,
            like=like,
            follow=named,
            made_from=[source.file.fileno()],
        )
        if self.batch.several and like is not None:
            return HeldOutput(opener, stack, holes=not (self._compressing or args.no_sparse))
        file = stack.enter_context(opener())
        self._refuse_terminal(file.isatty())
        return Output(file, holes=not self._compressing and takes_holes(file, args))

    def _check_old_target(self, target: str, source: Input) -> None:
        status = os.lstat(target)
        if (other := self._made.get((status.st_dev, status.st_ino))) is not None:
            raise UsageError(f"{target} is already the output of {other}, skipped")
        if os.path.exists(target):
            self._refuse_needed(source, status := os.stat(target))
        if os.path.isdir(target):
            if self._args.output is not None:
                raise UsageError(f"{target} is a directory; -o {target}{os.sep} writes into it")
        elif not self._args.force:
            named = self._args.output is not None
            if not named or not is_stream(target) or stat.S_ISBLK(status.st_mode):
                raise UsageError(f"{target} already exists; -f overwrites it")

    def _refuse_needed(self, source: Input, target: os.stat_result) -> None:
        on_disk = source.regular or stat.S_ISBLK(source.status.st_mode)
        if on_disk and os.path.samestat(source.status, target):
            raise UsageError("the output is the input itself")
        if self._model and stat.S_ISREG(target.st_mode) and os.path.samestat(self._model, target):
            raise UsageError("the output is the model of --prime, which the data needs")

    def _refuse_terminal(self, is_terminal: bool) -> None:
        if is_terminal and self._compressing and not self._args.force:
            raise UsageError("compressed data is not written to a terminal; see 'codec --help'")


def _settle_flags(args: argparse.Namespace, batch: InputBatch) -> None:
    """Leaves at most one of `stdout`, `output` and `output_dir`, and `rm` as it will act."""
    if args.output == "-":
        args.output, args.stdout = None, True
    args.rm = args.rm and not args.keep
    given = {
        "-o": args.output,
        "--output-dir": args.output_dir,
        "--output-dir-flat": args.output_dir_flat,
        "-c": args.stdout or None,
    }
    if len(flags := [flag for flag, value in given.items() if value is not None]) > 1:
        raise UsageError(f"{flags[0]} and {flags[1]} contradict each other")
    if "" in given.values():
        raise UsageError(f"{flags[0]} needs a name")
    args.output_dir = args.output_dir or args.output_dir_flat
    if args.output is not None and os.path.dirname(args.output) and names_folder(args.output):
        args.output, args.output_dir = None, args.output
    if args.output is not None and batch.several:
        raise UsageError("-o takes a single input; -o DIR/ takes several, and -c joins them")
    if args.output_dir is not None and STDIN in batch.names:
        raise UsageError("standard input has no name to use in a directory; -o FILE gives one")
    if args.rm and (args.stdout or (args.output and is_stream(args.output))):
        raise UsageError("--rm needs a regular output file, or nothing shows that the data is safe")
