"""The manual's examples run. Those that need more than this machine at least parse."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import suppress

from codec._cli.compression import verbless
from codec._cli.verbs import VERBS, verb_parser
from tests.docs.pages import code_of, each_page

# Such a block installs, downloads, benchmarks or needs a cluster.
NOT_RUN = re.compile(r"(?m)^(uv|pip|sudo|dask|python|codec convert) ")


def shell_of(page):
    return code_of(page, "sh", wanted=lambda code: not NOT_RUN.search(code))


def commands_of(page):
    """The arguments of each call of `codec` in the page's shell blocks."""
    for line in code_of(page, "sh", "console").replace("\\\n", " ").splitlines():
        line = re.sub(r"'[^']*'|\"[^\"]*\"|([|;&(])", lambda m: "\n" if m[1] else m[0], line)
        for part in line.splitlines():
            if call := re.match(
                r"\s*(?:\$ )?(?:uv run (?:--\S+ )*|python -m )?codec\s+(?!\d)(.*)", part
            ):
                yield shlex.split(re.sub(r"\s\d?[<>]+\s*\S+|\)\"?$", " ", call[1]), comments=True)


def run(command, folder, **environment):
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")


@each_page(lambda page: code_of(page, "python"))
def test_python_examples_run(page, desk, tmp_path):
    script = tmp_path / f"examples_of_{page.stem}.py"
    script.write_text(code_of(page, "python"), encoding="utf-8")
    run([sys.executable, "-X", "utf8", script], desk)


@each_page(shell_of)
def test_shell_examples_run(page, desk, tmp_path, program):
    command = tmp_path / "codec"
    command.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m codec "$@"\n')
    command.chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    run([program("bash"), "-exo", "pipefail", "-c", shell_of(page)], desk, PATH=path)


@each_page(lambda page: any(commands_of(page)))
def test_commands_parse(page):
    for words in commands_of(page):
        with suppress(SystemExit):  # From --help. A mistake raises UsageError.
            if words and words[0] in VERBS:
                verb_parser(words[0]).parse(words[1:])
            else:
                verbless.build_parser().parse(words)
