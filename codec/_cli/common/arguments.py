"""The argument parser that every verb uses, and types for its values."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeVar

from codec._cli.common.messages import UsageError
from codec._util.sizes import parse_size

Value = TypeVar("Value")


class Parser(argparse.ArgumentParser):
    """Raises UsageError, and takes no abbreviations, which a new option could break."""

    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **settings)
        self.refusals: dict[str, str] = {}  # Patterns of words that it would misread, with why.

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """Options may stand between file names, and all that follows `--` is a name."""
        split = words.index("--") if "--" in words else len(words)
        for pattern, reason in self.refusals.items():
            for word in filter(re.compile(pattern).match, words[:split]):
                self.error(f"{word}: {reason}")
        # Intermixed parsing loses the `--`, so the names pass through it in disguise.
        names = {f"\0{index}": name for index, name in enumerate(words[split + 1 :])}
        args = self.parse_intermixed_args([*words[:split], *names])
        for key, value in vars(args).items():
            if isinstance(value, list):
                value[:] = [
                    names.get(item, item) if isinstance(item, str) else item for item in value
                ]
            elif isinstance(value, str):
                setattr(args, key, names.get(value, value))
        args.command_line = [*self.prog.split(), *words]
        return args


def checked(convert: Callable[[str], Value]) -> Callable[[str], Value]:
    """An argparse `type` that keeps the words of the ValueError that `convert` raises."""

    def check(text: str) -> Value:
        try:
            return convert(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return check


def whole_number(low: int) -> Callable[[str], int]:
    """An argparse `type` for integers of at least `low`."""

    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit()) or int(text) < low:
            raise ValueError(f"{text!r} is not a whole number of at least {low}")
        return int(text)

    return checked(convert)


size = checked(parse_size)
