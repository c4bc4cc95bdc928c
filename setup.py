"""Compiles the kernels. Everything else about the package is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = Path("codec")
GENERATED = Path("build/generated")
KERNEL_MARK = "# cython: language_level=3"
DIRECTIVES = {
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
MSVC = sys.platform == "win32"
# A fused multiply-add rounds differently, which would change coded probabilities.
FLAGS = ["/O2", "/fp:strict"] if MSVC else ["-O2", "-g0", "-ffp-contract=off"]


def kernels() -> list[Extension]:
    """Every module whose first line is KERNEL_MARK."""
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [path.as_posix()],
            include_dirs=["."],
            extra_compile_args=FLAGS,
        )
        for path in sorted(PACKAGE.rglob("*.py"))
        if path.read_text(encoding="utf-8").startswith(KERNEL_MARK)
    ]


setup(
    ext_modules=cythonize(kernels(), build_dir=str(GENERATED), compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
