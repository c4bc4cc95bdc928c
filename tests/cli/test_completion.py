"""The Tab key, pressed in real shells."""

import os
import shlex
import sys

import pexpect
import pytest

SHELLS = {
    "bash": ("bash --norc --noprofile", 'eval "$(codec completion bash)"'),
    "zsh": ("zsh -f", 'autoload compinit; compinit -u -D; eval "$(codec completion zsh)"'),
    "fish": ("fish --no-config", "codec completion fish | source"),
}
# The real command completes; a line that is then entered only shows its arguments.
COMMAND = f"""#!/bin/sh
if [ -n "$_ARGCOMPLETE" ] || [ "$1" = completion ]; then
    exec {shlex.quote(sys.executable)} -m codec "$@"
fi
IFS=,; echo "<<$*>>"
"""
FILES = ["my book.txt", "$(touch ran).txt", "tragedy.sgc"]
TYPED = {
    "codec deco": "decompress",
    "codec --vers": "--version",
    "codec my": "my book.txt",
    "codec -d tra": "-d,tragedy.sgc",
    "codec compress --segm": "compress,--segment-size",
    "codec compress -m sup": "compress,-m,superposition",
    "codec compress -T my": "compress,-T,my",
    "codec entropy --symbols fa": "entropy,--symbols,fasta",
    "codec simulate hen": "simulate,henon",
    "true | codec info \\$": "info,$(touch ran).txt",
}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
@pytest.mark.parametrize("name", SHELLS)
def test_tab_completes_verbs_options_values_and_files(name, program, tmp_path):
    program(name)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "codec").write_text(COMMAND)
    (tmp_path / "bin" / "codec").chmod(0o755)
    for file in FILES:
        (tmp_path / file).touch()
    path = f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "HOME": str(tmp_path), "TERM": "vt100"}
    start, setup = SHELLS[name]
    with pexpect.spawn(start, cwd=tmp_path, env=environment, encoding="utf-8", timeout=60) as shell:
        shell.sendline(f"{setup}; codec ready")
        shell.expect_exact("<<ready>>")
        for typed, arguments in TYPED.items():
            shell.send(f"{typed}\t\r")
            shell.expect("<<(.*?)>>")
            assert shell.match[1] == arguments, typed
    assert not (tmp_path / "ran").exists()
