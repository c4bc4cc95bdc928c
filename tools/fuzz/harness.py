"""One target under libFuzzer. `python -m tools.fuzz` starts this in the sanitized copy."""

import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from pkgutil import walk_packages
from zlib import crc32

import atheris

# Coverage of these guides the fuzzer. They load lazily, and would miss being instrumented.
_WATCHED = (
    "transforms",
    "models",
    "format",
    "containers",
    "stream",
    "symbols",
    "readers",
    "language",
)
_PREFIX = "-artifact_prefix="


def _stands_alone(name: str) -> bool:
    """Not a build for one instruction set, nor a part that only a kernel's `include` can read."""
    spec = find_spec(name)
    source = Path(spec.origin or "") if spec else Path()
    if source.suffix == ".py":
        return b"import cython" not in source.read_bytes()
    return not name.endswith(("_baseline", "_avx2", "_avx512"))


def _undeterred(check: Callable[[bytes], None], prefix: str) -> Callable[[bytes], None]:
    """Saves the first input for each place that raises, and lets the fuzzer go on."""
    seen = set()

    def checked(data: bytes) -> None:
        try:
            check(data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[-3:]
            place = crc32(repr([(frame.filename, frame.lineno) for frame in frames]).encode())
            if (name := f"{prefix}{type(error).__name__}-{place:08x}") not in seen:
                seen.add(name)
                Path(name).write_bytes(data)
                print(f"{traceback.format_exc()}saved as {name}", file=sys.stderr, flush=True)

    return checked


def main() -> None:
    with atheris.instrument_imports(include=["codec"]):
        for package in (f"codec._{name}" for name in _WATCHED):
            for module in walk_packages(import_module(package).__path__, f"{package}."):
                if _stands_alone(module.name):
                    import_module(module.name)
    check = import_module(f"tools.fuzz.{sys.argv.pop(1)}").check
    prefixes = [word.removeprefix(_PREFIX) for word in sys.argv if word.startswith(_PREFIX)]
    atheris.Setup(sys.argv, _undeterred(check, *prefixes) if prefixes else check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
