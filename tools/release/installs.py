"""Installs the project as a wheel, a source package and a git URL, and uses each copy.

Every copy is a plain install in an empty environment outside the clone. Needs uv and git; the git
URL holds the last commit. Each route compiles the kernels once for each Python.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from codec._builds.dispatch import available_instruction_sets
from codec._models.registry import SPECS
from tools.tables import DOCS, ROOT

ROUTES = ("wheel", "sdist", "git")
SAMPLE = DOCS / "measurements/benchmarks.md"
TYPED_USE = """
from typing import assert_type
import codec

assert_type(codec.decompress(codec.compress(b"text")), bytes)
assert_type(codec.entropy("text").rate, float)
assert_type(codec.Model().score("text").perplexity, float)
assert_type(codec.models.Mix().level, int)
"""
ENTRY_POINTS = """
from importlib.metadata import entry_points
assert all(entry_points(group=group, name="sgc") for group in ("numcodecs.codecs", "zarr.codecs"))
"""


class CheckError(Exception):
    """An installed copy did not do what it should."""


def run(*command: str | Path, folder: Path, given: bytes = b"", status: int = 0) -> bytes:
    """Standard output, or standard error of a command that is meant to fail."""
    # With PYTHONPATH, the clone could stand in for a broken install.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, input=given, env=environment, capture_output=True)
    if done.returncode != status:
        said = (done.stdout[-2000:] + done.stderr[-4000:]).decode(errors="replace")
        raise CheckError(f"{' '.join(map(str, command))} gave status {done.returncode}:\n{said}")
    return done.stderr if status else done.stdout


def expect(holds: bool, problem: str) -> None:
    if not holds:
        raise CheckError(problem)


def requirement(route: str, python: str, sdist: Path, folder: Path) -> str:
    if route == "git":
        return f"context-codec @ git+{ROOT.as_uri()}"
    if route == "sdist":
        return str(sdist)
    run("uv", "build", "--wheel", "--python", python, "--out-dir", folder, sdist, folder=folder)
    return str(next(folder.glob("*.whl")))


def install(route: str, python: str, sdist: Path, folder: Path) -> Path:
    """Returns the folder of the new environment's programs."""
    environment = folder / "environment"
    run("uv", "venv", "--python", python, environment, folder=folder)
    wanted = requirement(route, python, sdist, folder)
    run("uv", "pip", "install", "--python", environment, wanted, folder=folder)
    return environment / ("Scripts" if sys.platform == "win32" else "bin")


def use(programs: Path, folder: Path) -> None:
    codec, python, text = programs / "codec", programs / "python", SAMPLE.read_bytes()
    best = available_instruction_sets()[0]
    expect(best.encode() in run(codec, "--version", folder=folder), f"it does not run on {best}")
    for spec in SPECS:
        frame = run(codec, "compress", "-m", spec.name, folder=folder, given=text)
        restored = run(codec, "decompress", folder=folder, given=frame)
        expect(restored == text and len(frame) < len(text), f"{spec.name} fails a round trip")
    run(codec, "entropy", "--extrapolate", "--compare", SAMPLE, folder=folder)
    run(codec, "train", SAMPLE, "-o", "model.sgm", folder=folder)
    run(codec, "generate", "model.sgm", "-n", "20", folder=folder)
    run(codec, "score", "model.sgm", SAMPLE, "--report", "score.html", folder=folder)
    run(codec, "completion", "bash", folder=folder)
    refusal = run(codec, "entropy", SAMPLE, "--plot", "plot.png", folder=folder, status=1)
    expect(b"[plot]" in refusal, "a missing extra is not named")
    run(python, "-c", ENTRY_POINTS, folder=folder)
    run(sys.executable, "-m", "mypy", "--python-executable", python, "-c", TYPED_USE, folder=folder)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.release.installs", description=__doc__)
    parser.add_argument(
        "--python", nargs="+", default=["3.11", "3.13"], help="versions or paths of interpreters"
    )
    parser.add_argument("--route", nargs="+", choices=ROUTES, default=ROUTES)
    args = parser.parse_args()
    if not shutil.which("uv"):
        parser.error("this needs uv")
    try:
        with tempfile.TemporaryDirectory(prefix="codec-installs-") as scratch:
            run("uv", "build", "--sdist", "--out-dir", scratch, folder=ROOT)
            (sdist,) = Path(scratch).glob("*.tar.gz")
            for python in args.python:
                for route in args.route:
                    folder = Path(tempfile.mkdtemp(dir=scratch))
                    use(install(route, python, sdist, folder), folder)
                    print(f"Python {python}, {route}: works", flush=True)
    except CheckError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
