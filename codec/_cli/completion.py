"""`codec completion`: the script that makes a shell ask this command how to complete a word."""

import argparse
import os
import re
from collections.abc import Iterable
from typing import Any

from codec._cli.compression import verbless
from codec._cli.verbs import VERBS, verb_parser

SETUP = """\
to set it up:
  bash    add to ~/.bashrc:                  eval "$(codec completion bash)"
  zsh     add to ~/.zshrc, after compinit:   eval "$(codec completion zsh)"
  fish    run once:   codec completion fish > ~/.config/fish/completions/codec.fish"""
# The first word of an argument's name in --help tells what kind of value it takes.
PATHS = ("FILE", "MODEL", "OUT", "DIR", "LIST")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{SETUP}\n\n{parser.epilog}"
    parser.add_argument("shell", choices=("bash", "zsh", "fish"))


def run(args: argparse.Namespace) -> int:
    from argcomplete.shell_integration import shellcode

    print(shellcode(["codec"], use_defaults=False, shell=args.shell))
    return 0


def answer_shell() -> None:
    """Completes the line that the script left in the environment, and ends the process."""
    from argcomplete import autocomplete
    from argcomplete.completers import FilesCompleter

    line = os.environ["COMP_LINE"][: int(os.environ["COMP_POINT"])]
    line = re.sub(r"(?s).*[|;&(\n]\s*(?=\S*codec\s)", "", line)  # zsh hands over a whole pipeline.
    call = re.match(r"(\s*\S+\s+)(\S*)(\s?)", line)
    typing_first_word = call is None or not call[3]
    if call and call[3] and call[2] in VERBS:
        parser, line = verb_parser(call[2]), call[1] + line[call.end() :]
    else:
        parser = verbless.build_parser()
    os.environ.update(COMP_LINE=line, COMP_POINT=str(len(line)))

    def values(prefix: str, action: argparse.Action, **_: Any) -> Iterable[str]:
        kind = re.split(r"\W", str(action.metavar))[0]
        if kind not in PATHS:
            return _names(kind)
        found = dict.fromkeys(sorted(FilesCompleter()(prefix)), "")
        if typing_first_word:
            verbs = {name: verb.summary for name, verb in VERBS.items() if name.startswith(prefix)}
            return verbs | found if prefix else verbs
        return found

    autocomplete(parser, always_complete_options=False, default_completer=values)  # type: ignore[arg-type]


def _names(kind: str) -> list[str]:
    if kind == "SPEC":
        from codec.models import NAMES

        return list(NAMES)
    if kind == "SOURCE":
        from codec.sources import NAMES

        return list(NAMES)
    return []
