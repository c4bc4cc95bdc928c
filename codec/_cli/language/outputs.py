"""Checks that an output of these verbs loses no file."""

import os

from codec._cli.common.messages import UsageError
from codec._language.sgm import is_model_file
from codec._util.files import is_stream, same_file


def check_output(output: str, inputs: list[str]) -> None:
    if output == "-":
        raise UsageError("the output needs the name of a file, not -")
    if os.path.isfile(output) and any(same_file(source, output) for source in sources(inputs)):
        raise UsageError(f"{output} is both an input and the output")


def holds_data(path: str) -> bool:
    """An empty file, as from mktemp, does not, nor does a device."""
    return os.path.isfile(path) and not is_stream(path) and os.path.getsize(path) > 0


def check_replacing(output: str, force: bool) -> bool:
    """Refuses to lose a file without -f. Returns whether `output` may be overwritten."""
    if force or not holds_data(output):
        return force or os.path.exists(output)
    if not is_model_file(output):
        raise UsageError(f"{output} exists and is not a model; -f replaces it")
    raise UsageError(
        f"{output} exists, and what was primed or packed with it needs it as it is; "
        "choose another name, or -f replaces it"
    )


def sources(names: list[str]) -> list[str | int]:
    """The inputs as paths, and standard input as its descriptor."""
    return [0 if name == "-" else name for name in names]
