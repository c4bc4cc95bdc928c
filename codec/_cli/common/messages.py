"""What the command says: one-line errors, and users' text made harmless for a terminal."""

import os
import sys
from contextlib import suppress
from typing import Any, TextIO

from codec._util.errors import CodecError


class UsageError(ValueError):
    """The command line asks for something that cannot be done."""


# What bad input or a bad environment causes. `main` reports these; anything else is a bug.
EXPECTED_ERRORS = (CodecError, OSError, ValueError, MemoryError, ImportError)


def printable(text: str, keep: str = "") -> str:
    """`text` with control characters and undecodable bytes escaped, except those in `keep`."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char in keep else _escape(char) for char in text)


def _escape(char: str) -> str:
    if "\udc80" <= char <= "\udcff":  # How Python holds a byte that is not text.
        return f"\\x{ord(char) - 0xDC00:02x}"
    return char.encode("unicode_escape").decode()


def use_color(stream: TextIO | None) -> bool:
    """Whether `stream` is a terminal whose user has not turned colour off."""
    wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return wanted and stream is not None and stream.isatty()


def say(message: str) -> None:
    """One line on standard error."""
    _write_line(printable(message))


def warn(message: str) -> None:
    _write_line(f"{_label('codec: warning:', 33)} {printable(message)}")


def complain(problem: BaseException | str, name: str | None = None) -> None:
    """Reports `problem` in one line. `name` is the file that was being worked on."""
    message = str(problem)
    if isinstance(problem, OSError) and problem.strerror:
        message = problem.strerror
        if isinstance(problem.filename, str | bytes | os.PathLike):
            name = os.fsdecode(problem.filename)
    elif isinstance(problem, MemoryError):
        message = message or "out of memory"
    if name is not None:
        message = f"{display_name(name)}: {message}"
    _write_line(f"{_label('codec:', 31)} {printable(message)}")


def display_name(name: str) -> str:
    return "(stdin)" if name == "-" else name


def print_json(value: Any) -> None:
    """Strict JSON on standard output, in ASCII, so that any terminal and locale can take it."""
    import json

    print(json.dumps(value, indent=2, allow_nan=False))


def _label(text: str, color: int) -> str:
    return f"\x1b[1;{color}m{text}\x1b[0m" if use_color(sys.stderr) else text


def _write_line(line: str) -> None:
    # With standard error closed, `print` would fall back to standard output, which carries data.
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{line}\n", end="", file=sys.stderr, flush=True)  # In one piece.


def flag_for(name: str, value: object) -> str:
    """The flag that stands for the library's argument `name`, with `value` unless that is ""."""
    words = name.replace("_", "-")
    if value is False:
        return f"--no-{words}"
    flag = "-M" if name == "memlimit" else f"--{words}"
    return flag if value is True or value == "" else f"{flag} {value}"
