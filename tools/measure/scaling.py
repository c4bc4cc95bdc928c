"""Measures what a segment costs each process of a Dask cluster, for its table in the docs."""

import argparse
import json
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from subprocess import DEVNULL
from tempfile import TemporaryDirectory

import psutil

import codec
from codec._cli.common.scheduler import open_executor
from codec.models import Mix
from tools import corpora
from tools.tables import DOCS, rewrite, table

LEVELS = (1, 6, 9)
GIGABIT = 125e6  # Bytes a second.
LOOPBACK = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
HEADER = (
    "Level",
    "Segment, MiB",
    "Worker, s",
    "Command, s",
    "Scheduler, s",
    "Threads fed",
    "Threads fed at 1 Gbit/s",
)


@contextmanager
def dask_process(role: str, *arguments: str) -> Iterator[psutil.Popen]:
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
    with psutil.Popen(command, stderr=DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def read_address(card: Path, scheduler: psutil.Popen) -> str:
    while scheduler.poll() is None:
        try:
            return json.loads(card.read_text())["address"]
        except (FileNotFoundError, ValueError):
            time.sleep(0.1)
    raise ChildProcessError("the scheduler did not start")


def seconds_spent(processes: list[psutil.Process], work: Callable[[], object]) -> list[float]:
    before = [sum(process.cpu_times()[:2]) for process in processes]
    work()
    return [sum(p.cpu_times()[:2]) - start for p, start in zip(processes, before, strict=True)]


def row(
    level: int, text: bytes, executor: Executor | None, processes: list[psutil.Process]
) -> list[object]:
    size = Mix(level=level)._segment_size()
    compress = partial(codec.compress, text[:size], segment_size=size, executor=executor)
    worker, _, _ = seconds_spent(processes, partial(compress, level))
    # Idle processes tick over too, so the cost of passing a segment on needs a quick model to show.
    _, command, scheduler = seconds_spent(processes, partial(compress, model="lz78"))
    fed = [worker / max(command, scheduler), worker / (size / GIGABIT)]
    seconds = [f"{used:.2f}" for used in (worker, command, scheduler)]
    return [level, size >> 20, *seconds, *map(int, fed)]


def main() -> None:
    argparse.ArgumentParser(
        prog="python -m tools.measure.scaling", description=__doc__
    ).parse_args()
    text = corpora.read("english/novels100.txt.xz")
    with ExitStack() as stack:
        card = Path(stack.enter_context(TemporaryDirectory()), "scheduler.json")
        started = dask_process("scheduler", "--port=0", f"--scheduler-file={card}")
        scheduler = stack.enter_context(started)
        address = read_address(card, scheduler)
        worker = stack.enter_context(dask_process("worker", address, "--nthreads=1", "--no-nanny"))
        executor = stack.enter_context(open_executor(address))
        codec.compress(text[:1000], 1, executor=executor)  # So that all imports are done.
        processes = [worker, psutil.Process(), scheduler]
        rows = [row(level, text, executor, processes) for level in LEVELS]
    print(result := table(HEADER, rows))
    rewrite(DOCS / "measurements/cluster.md", "scaling", result)


if __name__ == "__main__":
    main()
