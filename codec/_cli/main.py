"""The entry point: picks the verb, and turns errors and signals into an exit status."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from codec._cli.common.messages import EXPECTED_ERRORS, complain, flag_for, warn
from codec._cli.signals import Signalled, die_of, signals_as_exceptions
from codec._cli.verbs import VERBS, load_verb, verb_parser
from codec._util.options import options_spelt_by


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns 0 or 1. A signal or a closed pipe ends the process."""
    _mind_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with signals_as_exceptions(), options_spelt_by(flag_for), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            status = _run(list(sys.argv[1:] if argv is None else argv))
            if sys.stdout is not None:
                sys.stdout.flush()
            return status
    except KeyboardInterrupt as interrupt:
        die_of(interrupt.number if isinstance(interrupt, Signalled) else signal.SIGINT)
    except BrokenPipeError:
        die_of(getattr(signal, "SIGPIPE", None))
    except EXPECTED_ERRORS as error:
        complain(error)
        _flush_or_drop_output()
    return 1


class _ClosedOutput(io.RawIOBase):
    def writable(self) -> bool:
        return True

    def write(self, data: object) -> int:
        raise OSError("standard output is closed")


def _mind_closed_streams() -> None:
    """The next file to be opened would take the number of a closed one, and get its output."""
    for number, stream in enumerate((sys.__stdin__, sys.__stdout__, sys.__stderr__)):
        if stream is None and os.name == "posix":
            # Opened the wrong way round, it fails as the closed one does.
            opened = os.open(os.devnull, os.O_RDONLY if number else os.O_WRONLY)
            if opened != number:
                os.close(opened)
    if sys.stdout is None:  # `print` would drop its text without a word.
        sys.stdout = io.TextIOWrapper(_ClosedOutput(), "utf-8", write_through=True)  # type: ignore[type-var]


def _run(words: list[str]) -> int:
    if not words and "_ARGCOMPLETE" in os.environ:
        load_verb("completion").answer_shell()
    try:
        if words and words[0] in VERBS:
            verb, args = load_verb(words[0]), verb_parser(words[0]).parse(words[1:])
        else:
            verb = import_module("codec._cli.compression.verbless")
            args = verb.build_parser().parse(words)
        if vars(args).get("quiet"):
            warnings.simplefilter("ignore")
        return verb.run(args)
    except SystemExit as request:  # How argparse ends --help and --version.
        return 1 if request.code else 0


def _flush_or_drop_output() -> None:
    """Output that cannot be written would fail again, noisily, when the interpreter exits."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
