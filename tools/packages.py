"""Packages from PyPI and Debian as test data. They are unpacked into the cache, never imported."""

import subprocess
from pathlib import Path

from tools import corpora

# The same wheels on every machine.
_PLATFORM = ("--python-version=3.11", "--python-platform=x86_64-manylinux2014")


def unpacked(*requirements: str, whole: bool = False) -> Path:
    """The folder of pinned `requirements`. A `whole` one has their dependencies, and bytecode."""
    folder = corpora.cache_folder() / "packages" / requirements[0]
    if not folder.exists():
        flags = ["--compile-bytecode"] if whole else ["--no-deps", *_PLATFORM]
        command = ["uv", "pip", "install", "--quiet", f"--target={folder}", *flags, *requirements]
        subprocess.run(command, check=True)
    return folder


def debian(name: str) -> Path:
    """The folder of a package of Debian, which is not installed."""
    folder = corpora.cache_folder() / "packages" / f"debian-{name}"
    if not (folder / "usr").exists():
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["apt-get", "download", "-qq", name], cwd=folder, check=True)
        subprocess.run(["dpkg", "-x", next(folder.glob("*.deb")), folder], check=True)
    return folder
