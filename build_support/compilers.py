"""Which C compiler builds the kernels: the machine's, or else the clang in PyPI's `ziglang`."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

ZIG_REQUIREMENT = "ziglang>=0.15"
_PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64"}


@cache
def has_own_compiler() -> bool:
    """Whether one is there and works. A Mac without Xcode has a `cc` that only complains."""
    if sys.platform == "win32":
        folder = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Microsoft Visual Studio/Installer")
        return bool(shutil.which("cl")) or (folder / "vswhere.exe").exists()
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "probe.c").write_text("#include <stdlib.h>\nint main(void) { return 0; }\n")
        try:
            return not subprocess.run(
                [*command, "probe.c"], cwd=scratch, capture_output=True
            ).returncode
        except OSError:
            return False


def own_target() -> str:
    """zig's name for this Python's platform. Its `native` would use all of this processor."""
    platform = sysconfig.get_platform()
    if sys.platform == "darwin":
        platform = os.uname().machine  # A universal Python names both.
    processor = platform.rpartition("-")[2]
    libc = "musl" if "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or "") else "gnu.2.17"
    system = {"win32": "windows-gnu", "darwin": "macos"}.get(sys.platform, f"linux-{libc}")
    return f"{_PROCESSORS.get(processor, processor)}-{system}"


def compile_with_zig(
    kernel: Any, output: Path, target: str, includes: Iterable[str], library: Path | None = None
) -> None:
    """Builds the setuptools Extension `kernel`. On Windows it links with Python's `library`."""
    command = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-shared", "-s", "-w"]
    command += ["-fPIC", "-fwrapv", "-fno-strict-aliasing", "-DNDEBUG", *kernel.extra_compile_args]
    command += [f"-I{folder}" for folder in (*kernel.include_dirs, *includes)]
    command += [f"-D{name}={value}" for name, value in kernel.define_macros]
    command += [*kernel.sources, "-o", str(output)]
    if "windows" in target:
        command += ["-DMS_WIN64", str(library)]
    elif "macos" in target:
        command += ["-undefined", "dynamic_lookup"]
    output.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(command, check=True)
