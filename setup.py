"""Compiles the kernels. Everything else about the package is in pyproject.toml."""

import os
import re
import sys
import sysconfig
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
# Left to itself, the compiler calls the engine's larger parts, which costs 6% of its speed.
INLINE = "__forceinline" if MSVC else "inline __attribute__((always_inline))"
X86 = sysconfig.get_platform().endswith(("x86_64", "amd64"))
INSTRUCTION_SETS = {
    "baseline": [],
    **({"avx2": ["/arch:AVX2" if MSVC else "-mavx2"]} if X86 else {}),
}

ENGINE = PACKAGE / "_models/mix"
ENGINE_PARTS = (
    "paths", "slots", "match", "text", "binary", "contexts", "calibration", "mixer", "shortcut",
    "storage", "engine", "weave", "queries",
)  # fmt: skip
INLINE_KERNEL = ("cython.cfunc", "cython.inline", "cython.nogil", "cython.exceptval(check=False)")


def joined_engine() -> str:
    """The parts of `mix` as one module, since C cannot inline across Cython modules."""
    source = "".join((ENGINE / f"parts/{part}.py").read_text("utf-8") for part in ENGINE_PARTS)
    source = re.sub(r"(?m)^from codec\._models\.mix\.parts\S* import (\([^)]*\)|.*)$", "", source)
    decorators = "\n".join(rf"\1@{name}" for name in INLINE_KERNEL)
    return f"{KERNEL_MARK}\n" + re.sub(r"(?m)^( *)@kernel$", decorators, source)


def engines() -> list[Extension]:
    """The engine of `mix`, once for each instruction set."""
    source = joined_engine()
    extensions = []
    for name, flags in INSTRUCTION_SETS.items():
        path = Path(f"build/joined/engine_{name}.py")
        if not path.exists() or path.read_text("utf-8") != source:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(source, "utf-8")
        extensions.append(
            Extension(
                f"codec._models.mix.engine_{name}",
                [path.as_posix()],
                include_dirs=["."],
                depends=[(ENGINE / "parts/lanes.h").as_posix()],
                define_macros=[("CYTHON_INLINE", INLINE)],
                extra_compile_args=FLAGS + flags + ([] if MSVC else ["-O3"]),
            )
        )
    return extensions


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
    ext_modules=cythonize(
        kernels() + engines(), build_dir=str(GENERATED), compiler_directives=DIRECTIVES
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
