"""One target under libFuzzer. `python -m tools.fuzz` starts this in the sanitized copy."""

import sys
from importlib import import_module
from pkgutil import walk_packages

import atheris

# Coverage of these guides the fuzzer. They load lazily, and would miss being instrumented.
_WATCHED = ("codec._models", "codec._stream", "codec._symbols", "codec._language")


def main() -> None:
    with atheris.instrument_imports(include=["codec"]):
        for package in _WATCHED:
            for module in walk_packages(import_module(package).__path__, f"{package}."):
                if ".parts" not in module.name and ".engine_" not in module.name:
                    import_module(module.name)
    target = import_module(f"tools.fuzz.{sys.argv.pop(1)}")
    atheris.Setup(sys.argv, target.check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
