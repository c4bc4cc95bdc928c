import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tools import fuzz
from tools.tables import ROOT

WORK = ROOT / "build" / "fuzz"
TREE = WORK / "tree"
TARGETS = ("frames", "kernels", "trained")

_SOURCES = ("codec", "tools", "setup.py", "pyproject.toml", "README.md", "LICENSE")
_SANITIZERS = "-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=undefined"
_IGNORED = "tools/fuzz/ignored.txt"
_LIBFUZZER = ("-timeout=60", "-len_control=10", "-rss_limit_mb=4096", "-print_final_stats=1")


def build() -> None:
    """Compiles a copy of the package, so that the clone's own kernels stay fast."""
    TREE.mkdir(parents=True, exist_ok=True)
    built = shutil.ignore_patterns("*.so", "__pycache__")
    for name in _SOURCES:
        if (ROOT / name).is_dir():
            shutil.rmtree(TREE / name, ignore_errors=True)
            shutil.copytree(ROOT / name, TREE / name, ignore=built)
        else:
            shutil.copy2(ROOT / name, TREE / name)
    compiler = {
        "CC": "clang",
        "LDSHARED": "clang -shared",
        "CFLAGS": f"{_SANITIZERS} -fno-sanitize=function -fsanitize-ignorelist={_IGNORED}",
        # Only this comes after the flags of setup.py, and reports need line numbers.
        "CCC_OVERRIDE_OPTIONS": "# O1 +-gline-tables-only",
    }
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=TREE, env=os.environ | compiler, check=True)


def run(target: str, arguments: list[str]) -> bool:
    """Whether libFuzzer ends without a finding."""
    import atheris

    runtime = {
        "LD_PRELOAD": str(Path(atheris.path()) / "asan_with_fuzzer.so"),
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "PYTHONMALLOC": "malloc",  # Python's own pools would hide overruns of its buffers.
        "PYTHONPATH": str(TREE),
    }
    command = [sys.executable, "-m", "tools.fuzz.harness", target, *_LIBFUZZER, *arguments]
    return subprocess.run(command, cwd=TREE, env=os.environ | runtime).returncode == 0


def explore(target: str, seconds: int) -> bool:
    from tools.fuzz.seeds import seeds

    corpus = WORK / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    return run(
        target, [f"-max_total_time={seconds}", f"-artifact_prefix={WORK}/{target}-", str(corpus)]
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.fuzz", description=fuzz.__doc__)
    parser.add_argument("--minutes", type=float, default=20, help="in all (default: 20)")
    parser.add_argument("--target", choices=TARGETS, action="append", help="default: all")
    parser.add_argument("--replay", type=Path, metavar="FINDING", help="run one saved input")
    args = parser.parse_args()
    build()
    if args.replay:
        return not run(args.replay.name.partition("-")[0], [str(args.replay.resolve())])
    targets = args.target or TARGETS
    seconds = max(1, round(60 * args.minutes / len(targets)))
    failed = [target for target in targets if not explore(target, seconds)]
    print(f"findings in {', '.join(failed)}: see {WORK}" if failed else "no findings")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
