"""What the verbs of trained models share: loading one, and reading text for it."""

import argparse
import os
import stat
from collections.abc import Iterator
from typing import Any

import codec
from codec._cli.common import reading
from codec._cli.common.arguments import size
from codec._cli.common.messages import UsageError, display_name, warn
from codec._util.errors import CodecError


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file from 'codec train'")
    add_memlimit_flag(parser)


def add_memlimit_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-M", "--memlimit", type=size, metavar="LIMIT", help="refuse a model that needs more memory"
    )


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="data; - or none: standard input")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress or summary")
    reading.add_reading_flags(parser, memlimit=False)


def load_model(path: str, memlimit: int | None) -> "codec.Model":
    try:
        return codec.Model.load(path, memlimit=memlimit)
    except CodecError as error:
        raise type(error)(f"{path}: {error}") from None


def typed_text(model: "codec.Model", text: str) -> Any:
    """An argument as text for `model`. A model of bytes gets exactly the bytes that were typed."""
    return os.fsencode(text) if model.symbols == "bytes" else text


class InputFiles:
    """Opens the files of a verb as its flags say. `accounts` tell of those that were read."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self._peeked: dict[str, codec.DataFile] = {}  # A pipe can be opened only once.
        self.accounts: list[Any] = []

    def model_kind(self, name: str, *, each_line: bool) -> str:
        """The `symbols` of a new model for this file."""
        try:
            self._peeked[name] = file = reading.open_data(name, self._options(each_line))
        except CodecError as error:
            raise type(error)(f"{display_name(name)}: {error}") from None
        return file._model_kind or "chars"

    def check(self, model: "codec.Model") -> None:
        if self._args.encoding and model.symbols == "bytes":
            raise UsageError("a model of bytes reads files as they are, so it takes no --encoding")
        if self._options(False).model_kind not in (None, _read_as(model)):
            raise UsageError(f"it is a model of {model.symbols}; leave out --symbols")

    def pieces(self, name: str, model: "codec.Model") -> Iterator[Any]:
        """Streams one file, and then shows the reader's warnings."""
        peeked = self._peeked.pop(name, None)
        with peeked or reading.open_data(name, self._options(model.each_line)) as file:
            yield from file._pieces(_read_as(model))
        self.accounts.append(file.account)
        for warning in file.account.warnings:
            warn(f"{display_name(name)}: {warning}")

    def _options(self, each_line: bool) -> "codec.ReadOptions":
        column = reading.one_column(self._args)  # Its cells are separate texts in any case.
        each_line = self._args.each_line or (each_line and column is None)
        return reading.read_options(self._args, column=column, each_line=each_line)


def _read_as(model: "codec.Model") -> str:
    """A network cuts characters into its own tokens."""
    return "chars" if model.symbols == "subwords" else model.symbols


def total_size(names: list[str]) -> int | None:
    """The bytes in all the files, if that is known. A missing one raises now, before any work."""
    found = [os.stat(name) for name in names if name != "-"]
    regular = len(found) == len(names) and all(stat.S_ISREG(file.st_mode) for file in found)
    return sum(file.st_size for file in found) if regular else None


def symbol_fields(key: str, symbol: Any) -> dict[str, Any]:
    """For JSON, which has no END."""
    return {key: None, "end": True} if symbol is codec.END else {key: symbol}


def counted(number: int, unit: str) -> str:
    return f"{number:,} {unit}{'s' * (number != 1)}"
