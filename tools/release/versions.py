"""Runs the tests on another Python, or with the lowest versions that pyproject.toml allows.

    python -m tools.release.versions --python 3.14
    python -m tools.release.versions --python 3.11 --lowest -- tests/readers -x

Needs uv and git. Each combination has a copy of the clone and an environment in build/versions, so
a second run compiles only the kernels that have changed. What follows -- goes to pytest.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from tools.tables import ROOT

WORK = ROOT / "build" / "versions"


def output(*command: str | Path, given: str = "") -> str:
    done = subprocess.run(
        command, cwd=ROOT, input=given, text=True, stdout=subprocess.PIPE, check=True
    )
    return done.stdout


def copy_clone(tree: Path) -> None:
    """With the times of its files, by which the build knows what has changed."""
    listing = tree / "copied.txt"
    for name in listing.read_text("utf-8").split("\0")[:-1] if listing.exists() else []:
        (tree / name).unlink(missing_ok=True)
    names = output("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    for name in names.split("\0")[:-1]:
        if (ROOT / name).is_file():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, tree / name)
    listing.write_text(names, "utf-8")


def install(tree: Path, interpreter: str, lowest: bool) -> Path:
    """Returns the environment's Python. The tests' own libraries are the newest that fit."""
    environment = tree / ".venv"
    if not environment.exists():
        output("uv", "venv", "--quiet", "--python", interpreter, environment)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    builders = project["build-system"]["requires"]
    options = ["--quiet", "--python", str(environment)]
    pins = ""
    if lowest:
        resolve = ["uv", "pip", "compile", *options, "--resolution=lowest-direct", "--no-deps"]
        resolve += ["--no-header", "--no-annotate"]
        pins = output(*resolve, "pyproject.toml", "--all-extras")
        pins += output(*resolve, "-", given="\n".join(builders))
        print(*pins.split(), flush=True)
    (constraints := tree / "pins.txt").write_text(pins, "utf-8")
    add = ["uv", "pip", "install", *options, "--constraints", str(constraints)]
    output(*add, *builders, "--requirements", "pyproject.toml", "--all-extras", "--group", "test")
    output(*add, "--no-deps", "--no-build-isolation", "--reinstall", "--editable", tree)
    return environment / ("Scripts" if sys.platform == "win32" else "bin") / "python"


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m tools.release.versions",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--python", default="3.11", help="a version, or an interpreter's path")
    parser.add_argument("--lowest", action="store_true", help="of each direct dependency")
    parser.add_argument("pytest", nargs="*", default=["-n", "auto"], help="default: -n auto")
    args = parser.parse_args()
    if not shutil.which("uv"):
        parser.error("this needs uv")
    tree = WORK / (re.sub(r"[^\w.]+", "-", args.python).strip("-") + "-lowest" * args.lowest)
    try:
        copy_clone(tree)
        python = install(tree, args.python, args.lowest)
    except subprocess.CalledProcessError as error:
        sys.exit(str(error))
    # With PYTHONPATH, the clone could stand in for its copy.
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables["PATH"] = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        [python, "-m", "pytest", *args.pytest], cwd=tree, env=variables
    ).returncode


if __name__ == "__main__":
    sys.exit(main())
