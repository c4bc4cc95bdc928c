"""Feeds the files of `codec entropy` to the library, and shows progress and failures."""

import argparse
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from codec import studies
from codec._cli.common.messages import EXPECTED_ERRORS, complain
from codec._cli.common.progress import Progress
from codec._cli.common.reading import open_data, read_options
from codec._cli.common.scheduler import open_executor
from codec._estimation.signals.differential import measure_signal
from codec._estimation.signals.signal import Signal, holds_reals, rounded
from codec._readers.long_text import KINDS as LONG_KINDS
from codec._readers.long_text import LongText, held_or_long
from codec._readers.options import TEXT_KINDS, Account, plural
from codec._readers.reading import Piece
from codec._readers.text.pieces import gather
from codec._studies.signals import SignalResults
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError

_FOR_SYMBOLS = (
    *("model", "level", "prime", "alphabet", "joint", "segment_size"),
    *("method", "compare", "blocks", "surprisal"),
)


class EntropyRun:
    """The bar counts the bytes of files, of which each row has an equal share."""

    def __init__(self, args: argparse.Namespace, names: list[str]) -> None:
        self.problems: list[tuple[Exception, str]] = []
        self._args, self._names = args, names
        self.signals = SignalResults()  # The rows of real numbers, which need no model.
        for_symbols = any(getattr(args, flag) for flag in _FOR_SYMBOLS)
        self._options = read_options(args, reals=bool(args.resolution) or not for_symbols)
        self._sizes = {name: os.path.getsize(name) for name in names if os.path.isfile(name)}
        self._weights: dict[str, float] = {}
        known = all(name in self._sizes or not os.path.exists(name) for name in names)
        total = sum(self._sizes.get(name, 0) for name in names)
        self._label = label = names[0] if len(names) == 1 else f"{len(names)} files"
        self._bar = Progress(label, total if known and "-" not in names else None, quiet=args.quiet)

    def measure(self, **options: Any) -> studies.Results:
        try:
            with open_executor(self._args.scheduler) as cluster, self._bar:
                return studies.study(
                    self._recordings(),
                    threads=self._args.jobs
                    if self._args.jobs is not None
                    else int(not self._args.segment_size),
                    executor=cluster,
                    progress=self._advance,
                    on_error=lambda row, error: self.problems.append((error, row.title)),
                    **options,
                )
        finally:  # After the bar has gone, which would run into these lines.
            for problem in self.problems:
                complain(*problem)

    def _advance(self, recording: studies.Recording, fraction: float) -> None:
        self._bar.advance(round(self._weights[recording.name] * fraction))

    def _recordings(self) -> Iterator[studies.Recording]:
        for name in self._names[:1] if self._args.corpus else self._names:
            try:
                found = [*map(self._at_resolution, self._read(name))]
            except EXPECTED_ERRORS as error:
                self.problems.append((error.with_traceback(None), name))
                self._bar.advance(self._sizes.get(name, 0))
                continue
            rows = [part for whole in found for part in self._cut(whole)]
            size = sum(self._sizes.values()) if self._args.corpus else self._sizes.get(name)
            for row in rows:
                if isinstance(row.data, LongText):  # Its progress is that of reading.
                    row.data.on_read, self._weights[row.name] = self._bar.advance, 0
                else:
                    self._weights[row.name] = size / len(rows) if size else len(row.data)
            for row in rows:
                if isinstance(row.data, Symbols) and holds_reals(row.data):
                    self._measure_signal(row)
                else:
                    yield row

    def _at_resolution(self, row: studies.Recording) -> studies.Recording:
        if not (step := self._args.resolution):
            return row
        if isinstance(row.data, LongText) or row.account.kind in ("bytes", *TEXT_KINDS):
            raise InputError(f"--resolution rounds numbers, and it was read as {row.account.kind}")
        account = row.account + Account(facts=[f"rounded to steps of {step:g}"])
        return replace(row, data=rounded(row.data, step), account=account)

    def _measure_signal(self, row: studies.Recording) -> None:
        try:
            found = measure_signal(Signal.of(row.data), self._args.unit, not self._args.no_verify)
            self.signals.found.append((replace(row, data=None), found))
        except EXPECTED_ERRORS as error:
            self.problems.append((error.with_traceback(None), row.title))
        self._advance(row, 1)

    def _cut(self, whole: studies.Recording) -> list[studies.Recording]:
        try:
            return whole.windows(*self._args.window) if self._args.window else [whole]
        except ValueError as error:
            self.problems.append((error.with_traceback(None), whole.title))
            return []

    def _read(self, name: str) -> list[studies.Recording]:
        args = self._args
        layout = {key: getattr(args, key) for key in ("joint", "by", "events", "span")}
        if args.corpus:
            return [self._corpus()]
        with ExitStack() as stack:
            # A primer codes bytes or characters.
            detect_values = args.prime is None
            file = stack.enter_context(open_data(name, self._options, detect_values=detect_values))
            if args.column or any(layout.values()) or not self._may_stream():
                return studies.recordings(file, args.column or (), name=name, **layout)
            reading = file._read(may_stream=True)
            if not isinstance(reading, LongText):
                return [studies.Recording(reading.symbols, name, account=reading.account)]
            reading.on_end = stack.pop_all().close
            return [studies.Recording(reading, name, account=file.account)]

    def _may_stream(self) -> bool:
        """Whether the symbols are needed only once, and here."""
        args = self._args
        by_symbol = (args.surprisal or "").lower().endswith((".csv", ".tsv"))
        elsewhere = args.scheduler and not args.segment_size
        again = args.window or args.compare or args.blocks or args.tree or len(args.model or ()) > 1
        return not (by_symbol or elsewhere or again or args.prime)

    def _corpus(self) -> studies.Recording:
        """All the files, end to end."""
        options = replace(self._options, symbols=(kind := self._options.symbols or "bytes"))
        account = Account(kind=kind)
        account.facts.append(f"{plural(len(self._names), 'file')} end to end")

        def pieces() -> Iterator[Piece]:
            for number, name in enumerate(self._names):
                if number and kind in ("letters27", "words"):
                    yield Piece(" ", False, 0)
                with open_data(name, options) as file:
                    yield from (piece._replace(starts=False) for piece in file._pieces(kind))
                    account.warnings += (f"{name}: {text}" for text in file.account.warnings)

        streams = self._may_stream() and kind in LONG_KINDS
        data = (
            held_or_long(pieces(), kind)
            if streams
            else replace(gather(pieces(), kind), lengths=None)
        )
        return studies.Recording(data, self._label, account=account)
