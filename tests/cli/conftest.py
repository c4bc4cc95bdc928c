import os
from pathlib import Path
from typing import NamedTuple

import pytest

import codec
from codec._cli.main import main
from tests.stream.support import prose

TEXT = prose(6000)


class Outcome(NamedTuple):
    status: int
    out: bytes
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with the file x in it. Child processes still find the package."""
    monkeypatch.setenv("PYTHONPATH", str(Path(codec.__file__).parent.parent), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x").write_bytes(TEXT)
    return tmp_path


@pytest.fixture
def run(capfdbinary):
    """Runs the command in this process."""

    def run(*words):
        status = main(words)
        out, err = capfdbinary.readouterr()
        return Outcome(status, out, err.decode())

    return run
