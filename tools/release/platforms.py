"""Cross-compiles every kernel for other platforms, and opens the stored samples where that can run.

    apt-get install qemu-user libc6-arm64-cross wine wine64
    uv run --group platforms python -m tools.release.platforms [PLATFORM ...]

It needs Linux, uv, and micromamba for each platform's Python from conda-forge. ARM runs under qemu
and Windows under wine. macOS is only compiled.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tools.tables import ROOT

WORK = ROOT / "build/platforms"
PYTHON = "3.12"
SAMPLES = ("-m", "tests.samples.portable")
FOR_SAMPLES = ("pandas", "pytest", "tokenizers")


class Platform(NamedTuple):
    zig: str
    wheels: str  # As uv names it.
    runner: tuple[str, ...] = ()


PLATFORMS = {
    "linux-aarch64": Platform(
        "aarch64-linux-gnu.2.17",
        "aarch64-manylinux_2_28",
        ("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"),
    ),
    "win-64": Platform("x86_64-windows-gnu", "x86_64-pc-windows-msvc", ("wine",)),
    "osx-arm64": Platform("aarch64-macos", "aarch64-apple-darwin"),
    "osx-64": Platform("x86_64-macos", "x86_64-apple-darwin"),
}


def python_for(name: str) -> Path:
    prefix = WORK / name / "python"
    if not prefix.exists():
        create = ["micromamba", "create", "-qy", "-c", "conda-forge", "--platform", name]
        subprocess.run([*create, "-p", prefix, f"python={PYTHON}"], check=True)
    return prefix


def compile_all(name: str) -> Path:
    """Returns the folder that has the package."""
    prefix, tree, target = python_for(name), WORK / name / "tree", PLATFORMS[name].zig
    shutil.rmtree(tree, ignore_errors=True)
    for folder in ("codec", "tests"):
        shutil.copytree(
            ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("*.so", "__pycache__")
        )
    headers = next(prefix.glob("include/**/Python.h")).parent
    library = prefix / "libs" / f"python{PYTHON.replace('.', '')}.lib"
    with chdir(ROOT), ThreadPoolExecutor(os.cpu_count()) as pool:
        setup = import_module("setup")
        kernels = setup.extensions(x86=target.startswith("x86_64"))

        def compile_one(kernel: object) -> None:
            path = kernel.name.replace(".", "/") + (".pyd" if "windows" in target else ".so")  # type: ignore[attr-defined]
            setup.compile_with_zig(kernel, tree / path, target, [str(headers)], library)

        list(pool.map(compile_one, kernels))
    print(f"{name}: {len(kernels)} kernels compile", flush=True)
    return tree


def run_samples(name: str, tree: Path) -> None:
    platform, prefix, libraries = PLATFORMS[name], python_for(name), WORK / name / "libraries"
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    install = ["uv", "pip", "install", "-q", "--target", str(libraries), "--python-version", PYTHON]
    subprocess.run(
        [*install, "--python-platform", platform.wheels, *needed, *FOR_SAMPLES],
        check=True,
    )
    python = prefix / ("python.exe" if name == "win-64" else f"bin/python{PYTHON}")
    environment = os.environ | {"PYTHONPATH": str(libraries), "WINEDEBUG": "-all"}
    environment |= {"WINEPREFIX": str(WORK / "wine"), "WINEPATH": str(prefix / "Library/bin")}
    # Wine lacks parts of the C library that numpy needs, and of WMI, which Python can do without.
    environment["WINEDLLOVERRIDES"] = "ucrtbase=n"
    (prefix / "DLLs/_wmi.pyd").unlink(missing_ok=True)
    command = [*platform.runner, str(python), *SAMPLES]
    # Under wine, Python starts only if all three streams are pipes.
    ran = subprocess.run(
        command, cwd=tree, env=environment, input="", capture_output=True, text=True
    )
    if ran.returncode:
        raise SystemExit(f"{name} fails:\n{ran.stderr}")
    found = ran.stdout.splitlines()
    here = subprocess.check_output([sys.executable, *SAMPLES], cwd=ROOT, text=True).splitlines()
    if differences := set(found[1:]) ^ set(here[1:]):
        raise SystemExit(f"{name} writes other bytes: {sorted(differences)}")
    print(
        f"{name}: {found[0]}, and {len(found) - 1} new frames have this machine's bytes", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.release.platforms", description=__doc__)
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help=", ".join(PLATFORMS))
    sys.path.insert(0, str(ROOT))
    for name in parser.parse_args().platforms or PLATFORMS:
        tree = compile_all(name)
        if PLATFORMS[name].runner:
            run_samples(name, tree)


if __name__ == "__main__":
    main()
