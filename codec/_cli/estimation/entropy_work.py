"""Feeds the files of `codec entropy` to the library, and shows progress and failures."""

import argparse
import os
from collections.abc import Iterator
from typing import Any

from codec import studies
from codec._cli.common.messages import EXPECTED_ERRORS, complain
from codec._cli.common.progress import Progress
from codec._cli.common.reading import open_data, read_options
from codec._cli.common.scheduler import open_executor


class EntropyRun:
    """The bar counts the bytes of files, of which each row has an equal share."""

    def __init__(self, args: argparse.Namespace, names: list[str]) -> None:
        self.problems: list[tuple[Exception, str]] = []
        self._args, self._names = args, names
        self._options = read_options(args)
        self._sizes = {name: os.path.getsize(name) for name in names if os.path.isfile(name)}
        self._weights: dict[str, float] = {}
        known = all(name in self._sizes or not os.path.exists(name) for name in names)
        total = sum(self._sizes.get(name, 0) for name in names)
        label = names[0] if len(names) == 1 else f"{len(names)} files"
        self._bar = Progress(label, total if known and "-" not in names else None, quiet=args.quiet)

    def measure(self, **options: Any) -> studies.Results:
        try:
            with open_executor(self._args.scheduler) as cluster, self._bar:
                return studies.study(
                    self._recordings(),
                    threads=self._args.jobs,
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
        for name in self._names:
            try:
                found = self._read(name)
            except EXPECTED_ERRORS as error:
                self.problems.append((error.with_traceback(None), name))
                self._bar.advance(self._sizes.get(name, 0))
                continue
            rows = [part for whole in found for part in self._cut(whole)]
            size = self._sizes.get(name) or sum(len(row.data) for row in rows)
            self._weights[name] = size / max(len(rows), 1)
            yield from rows

    def _cut(self, whole: studies.Recording) -> list[studies.Recording]:
        try:
            return whole.windows(*self._args.window) if self._args.window else [whole]
        except ValueError as error:
            self.problems.append((error.with_traceback(None), whole.title))
            return []

    def _read(self, name: str) -> list[studies.Recording]:
        args = self._args
        layout = {key: getattr(args, key) for key in ("joint", "by", "events", "span")}
        # A primer codes bytes or characters.
        with open_data(name, self._options, detect_values=args.prime is None) as file:
            return studies.recordings(file, args.column or (), name=name, **layout)
