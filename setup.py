"""Compiles the kernels. Everything else about the package is in pyproject.toml.

A kernel is a module whose first line is KERNEL_MARK. If its second line is BUILDS_MARK and some
instruction sets, it is compiled for the baseline and for each of those: see codec/_builds.
With $CODEC_ONLY_BUILD set to one of them, only the build that it would use is compiled.
"""

import os
import re
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

sys.path.insert(0, str(Path(__file__).parent / "build_support"))
from compilers import compile_with_zig, has_own_compiler, own_target

PACKAGE = Path("codec")
GENERATED = Path("build/generated")
KERNEL_MARK = "# cython: language_level=3"
BUILDS_MARK = "# builds:"
# Holds the support code of memory views, which is most of the C of a kernel that has its own.
RUNTIME = "codec._builds.cython_runtime"
DIRECTIVES = {
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
MSVC = sys.platform == "win32" and has_own_compiler()
X86 = sysconfig.get_platform().endswith(("x86_64", "amd64"))
# A fused multiply-add rounds differently, which would change coded probabilities.
FLAGS = ["/O2", "/fp:strict"] if MSVC else ["-O2", "-g0", "-ffp-contract=off"]
# Left to itself, the compiler calls an engine's larger parts, which costs 6% of its speed.
INLINE = "__forceinline" if MSVC else "inline __attribute__((always_inline))"
# codec/_builds/cpuid.h must ask the processor for all of these.
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt"]
AVX512 = [*AVX2, *(f"-mavx512{part}" for part in ("f", "bw", "cd", "dq", "vl", "vnni"))]
INSTRUCTION_SETS = {
    "baseline": [],
    "avx2": ["/arch:AVX2"] if MSVC else AVX2,
    "avx512": ["/arch:AVX512"] if MSVC else AVX512,
}


def kernels() -> dict[Path, list[str]]:
    """Each kernel, and the instruction sets that it names."""
    found = {}
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyx")]):
        first, second, *_ = [*path.read_text("utf-8").split("\n", 2), ""]
        if first.startswith(KERNEL_MARK):
            found[path] = second.split()[2:] if second.startswith(BUILDS_MARK) else []
    return found


def module_name(path: Path) -> str:
    return ".".join(path.with_suffix("").parts)


def headers_of(source: str) -> set[str]:
    """The package's headers that a C file includes, directly or through one another."""
    direct = re.findall(r'^#include "(codec/.+\.h)"', Path(source).read_text("utf-8"), re.MULTILINE)
    return set(direct).union(*map(headers_of, direct))


def wanted_builds(named: list[str], x86: bool) -> list[str]:
    builds = ["baseline", *(named if x86 else [])]
    if not (only := os.environ.get("CODEC_ONLY_BUILD")):
        return builds
    if only not in (known := list(INSTRUCTION_SETS)):
        sys.exit(f"CODEC_ONLY_BUILD is {only!r}, which is none of {', '.join(known)}")
    return [name for name in builds if known.index(name) <= known.index(only)][-1:]


def build_for(kernel: Extension, instruction_set: str) -> Extension:
    """The C that Cython wrote for `kernel`, compiled under a name of its own."""
    source = Path(kernel.sources[0])
    name = f"{source.stem}_{instruction_set}"
    wrapper = source.with_stem(name)
    text = f'#define PyInit_{source.stem} PyInit_{name}\n#include "{source.name}"\n'
    if not wrapper.exists() or wrapper.read_text("utf-8") != text:
        wrapper.write_text(text, "utf-8")
    return Extension(
        f"{kernel.name}_{instruction_set}",
        [wrapper.as_posix()],
        include_dirs=kernel.include_dirs,
        depends=[source.as_posix(), *kernel.depends],
        define_macros=[("CYTHON_INLINE", INLINE)],
        extra_compile_args=FLAGS + INSTRUCTION_SETS[instruction_set] + ([] if MSVC else ["-O3"]),
    )


def extensions(x86: bool = X86) -> list[Extension]:
    found = kernels()
    sources = [
        Extension(
            module_name(path),
            [path.as_posix()],
            include_dirs=["."],
            extra_compile_args=FLAGS,
        )
        for path in found
    ]
    runtime = Extension(RUNTIME, [], extra_compile_args=FLAGS)
    translated = cythonize(
        [*sources, runtime],
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES,
        nthreads=CORES,
        shared_utility_qualified_name=RUNTIME,
    )
    for kernel in translated:
        # This file counts for its flags.
        kernel.depends = [*sorted(headers_of(kernel.sources[0])), "setup.py"]
    named = {module_name(path): names for path, names in found.items() if names}
    builds = [
        build_for(kernel, name)
        for kernel in translated
        if kernel.name in named
        for name in wanted_builds(named[kernel.name], x86)
    ]
    # The slowest to compile go first, so that no core is left alone with one at the end.
    return builds + [kernel for kernel in translated if kernel.name not in named]


class IncrementalBuild(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        if self.editable_mode:  # It would start from an empty folder, and compile all again.
            self.build_lib = f"build/lib.{self.plat_name}-{sys.implementation.cache_tag}"

    def build_extension(self, kernel: Extension) -> None:
        if has_own_compiler():
            super().build_extension(kernel)
            return
        output = Path(self.get_ext_fullpath(kernel.name))
        newest = max(Path(path).stat().st_mtime for path in (*kernel.sources, *kernel.depends))
        if self.force or not output.exists() or output.stat().st_mtime < newest:
            library = Path(sys.base_prefix, "libs", "python{}{}.lib".format(*sys.version_info))
            compile_with_zig(kernel, output, own_target(), self.include_dirs, library)

    def run(self) -> None:
        """Removes what an earlier build made and this one does not, or it would still be loaded."""
        made = {Path(self.get_ext_filename(kernel.name)) for kernel in self.extensions}
        for root in map(Path, [self.build_lib, "."] if self.inplace else [self.build_lib]):
            for path in (root / PACKAGE).rglob(f"*{sysconfig.get_config_var('EXT_SUFFIX')}"):
                if path.relative_to(root) not in made:
                    path.unlink()
        if not Path(sysconfig.get_paths()["include"], "Python.h").exists():
            sys.exit("this Python has no headers: install python3-dev, or use uv's own Python")
        super().run()


if __name__ == "__main__":  # Cython's worker processes may import this file.
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": IncrementalBuild},
        options={"build_ext": {"parallel": CORES}},
    )
