import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from codec._builds.dispatch import instruction_set
from tools import fuzz
from tools.tables import ROOT

WORK = ROOT / "build" / "fuzz"
TREE = WORK / "tree"
FINDINGS = WORK / "findings"
TARGETS = ("frames", "parity", "kernels", "containers", "readers", "trained")

_SOURCES = (
    "codec",
    "tools",
    "tests",
    "build_support",
    "setup.py",
    "pyproject.toml",
    "README.md",
    "LICENSE",
)
_SANITIZERS = "-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=undefined"
_IGNORED = "tools/fuzz/ignored.txt"
_LIBFUZZER = (
    "-timeout=60",
    "-detect_leaks=0",
    "-len_control=10",
    "-rss_limit_mb=4096",
    "-print_final_stats=1",
)
_RUNS = re.compile(rb"stat::number_of_executed_units: (\d+)")


@dataclass
class Effort:
    runs: int = 0
    clock: float = 0  # Seconds.
    processor: float = 0

    def __str__(self) -> str:
        minutes = f"{self.clock / 60:.1f} min by the clock, {self.processor / 60:.1f} of processor"
        return f"{self.runs:,} runs in {minutes}"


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
        "CODEC_ONLY_BUILD": instruction_set(),
        "CC": "clang",
        "LDSHARED": "clang -shared",
        "CFLAGS": f"{_SANITIZERS} -fno-sanitize=function -fsanitize-ignorelist={_IGNORED}",
        # Only this comes after the flags of setup.py, and reports need line numbers.
        "CCC_OVERRIDE_OPTIONS": "# O1 +-gline-tables-only",
    }
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=TREE, env=os.environ | compiler, check=True)


def run(target: str, arguments: list[str], log: IO[bytes] | None = None) -> bool:
    """Whether libFuzzer ends of its own accord."""
    import atheris

    # Noting the stack of each allocation is slow, so that is left to a replay.
    stacks = ":malloc_context_size=0" if log else ""
    runtime = {
        "LD_PRELOAD": str(Path(atheris.path()) / "asan_with_fuzzer.so"),
        "ASAN_OPTIONS": f"detect_leaks=0:allocator_may_return_null=1{stacks}",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "PYTHONMALLOC": "malloc",  # Python's own pools would hide overruns of its buffers.
        "PYTHONPATH": str(TREE),
    }
    command = [sys.executable, "-m", "tools.fuzz.harness", target, *_LIBFUZZER, *arguments]
    done = subprocess.run(command, cwd=TREE, env=os.environ | runtime, stdout=log, stderr=log)
    return done.returncode == 0


def sow(target: str) -> Path:
    """Returns the folder of the corpus."""
    from tools.fuzz.seeds import seeds

    corpus = WORK / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    return corpus


def explore(target: str, seconds: float) -> Effort:
    """A crash or a hang ends libFuzzer, which is then started again for the time that is left."""
    corpus, effort, path = sow(target), Effort(), WORK / f"{target}.log"
    print(f"fuzzing {target}; its log is {path}", flush=True)
    with path.open("w+b") as log:
        while (left := round(seconds - effort.clock)) > 0:
            arguments = [f"-max_total_time={left}", f"-artifact_prefix={FINDINGS}/{target}-"]
            position, started, used = log.tell(), time.monotonic(), _processor_time()
            finished = run(target, [*arguments, str(corpus)], log)
            effort.clock += time.monotonic() - started
            effort.processor += _processor_time() - used
            log.seek(position)
            said = log.read()
            effort.runs += sum(map(int, _RUNS.findall(said)))
            if finished:
                break
            if b"Test unit written" not in said:
                sys.exit(f"the fuzzer has failed: see {path}")
            if b"INITED" not in said:  # The corpus holds the finding, so each start would end so.
                break
    return effort


def _processor_time() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m tools.fuzz",
        description=fuzz.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--minutes", type=float, default=30, help="for each target (default: 30)")
    parser.add_argument("--target", choices=TARGETS, action="append", help="default: all")
    parser.add_argument("--replay", type=Path, metavar="FINDING", help="run one saved input")
    args = parser.parse_args()
    if not shutil.which("clang"):
        parser.error("this needs clang")
    build()
    if args.replay:
        return not run(args.replay.name.partition("-")[0], [str(args.replay.resolve())])
    FINDINGS.mkdir(exist_ok=True)
    started = time.time()
    for target in args.target or TARGETS:
        print(f"{target}: {explore(target, 60 * args.minutes)}", flush=True)
    found = [
        path
        for path in sorted(FINDINGS.iterdir())
        if path.stat().st_mtime >= started and "-slow-unit-" not in path.name
    ]
    print("\n".join(f"finding: {path}" for path in found) or "no findings")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
