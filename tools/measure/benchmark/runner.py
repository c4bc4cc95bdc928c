"""Runs jobs on pinned cores, and saves each result as it comes."""

import os
import platform
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from datetime import UTC, datetime
from pathlib import Path

from tools.machine import processor
from tools.measure.benchmark import inputs
from tools.measure.benchmark.measure import RoundTripError, measure
from tools.measure.benchmark.parts import Job
from tools.measure.benchmark.results import Measurement, Results


def describe_setting(jobs: list[Job], workers: int) -> dict[str, str]:
    """The machine and the versions. Fails now, not in mid-run, if a contender is missing."""
    if not shutil.which("time"):
        raise FileNotFoundError("the benchmark needs GNU time, from the package 'time'")
    packages = {job.contender.package: job.contender for job in jobs}
    return {
        "Processor": processor(),
        "Measurements at once": str(workers),
        "Python": platform.python_version(),
        **{package: contender.version() for package, contender in packages.items()},
    }


def run_jobs(jobs: list[Job], workers: int, results: Results, path: Path) -> int:
    """Measures `jobs` into `results`, and returns how many failed."""
    data = {name: inputs.content(name) for name in {job.input for job in jobs}}
    # All contenders meet an input at about the same time, so a drifting clock treats them alike.
    # Small inputs come last and keep every worker busy to the end.
    jobs = sorted(jobs, key=lambda job: (-len(data[job.input]), job.input))
    run = datetime.now(UTC).isoformat(timespec="seconds")
    cores = sorted(os.sched_getaffinity(0))
    # Linux pins the calling thread alone, and the processes that it starts.
    pool = ThreadPoolExecutor(workers, initializer=lambda: os.sched_setaffinity(0, [cores.pop()]))
    futures = {
        pool.submit(measure, job.contender, job.input, data[job.input], run): job for job in jobs
    }
    failures = 0
    try:
        for done, future in enumerate(as_completed(futures), 1):
            job = futures[future]
            try:
                results.measurements[job.key] = future.result()
                outcome = _summary(future.result())
            except RoundTripError as error:
                failures += 1
                outcome = f"FAILED: {error}"
            results.save(path)
            print(
                f"{done}/{len(jobs)} {job.contender.name}, {job.input}: {outcome}", file=sys.stderr
            )
    finally:
        pool.shutdown(cancel_futures=True)
    return failures


def _summary(measurement: Measurement) -> str:
    return (
        f"{measurement.bits_per_byte:.3f} bits a byte, {measurement.compress_seconds:.2f} s and "
        f"{measurement.decompress_seconds:.2f} s, {measurement.memory / 1e6:.0f} MB"
    )
