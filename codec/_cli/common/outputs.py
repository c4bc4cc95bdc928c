"""Checks the name of an output before the long work, so that a slip cannot overwrite the data."""

import os
from collections.abc import Iterable, Sequence

from codec._cli.common.messages import UsageError
from codec._util.files import names_folder, same_file


def check_output(
    flag: str, path: str, inputs: Iterable[str | int], *, suffixes: Sequence[str] = ()
) -> None:
    """`inputs` are names or descriptors. With `suffixes`, the name must end in one of them."""
    if suffixes and os.path.splitext(path)[1][1:].lower() not in suffixes:
        endings = ", ".join(f".{suffix}" for suffix in suffixes)
        raise UsageError(f"{flag} needs a name that ends in one of {endings}, not {path!r}")
    if path in ("", "-") or names_folder(path) or os.path.isdir(path):
        raise UsageError(f"{flag} needs the name of a file, not {path!r}")
    if not os.path.isdir(folder := os.path.dirname(path) or "."):
        raise UsageError(f"{flag}: there is no folder {folder!r}")
    if any(same_file(name, path) for name in inputs):
        raise UsageError(f"{flag} would overwrite the input {path!r}")
