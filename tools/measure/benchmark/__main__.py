"""Measures codec beside other compressors, and rewrites the tables and plot of its page."""

import argparse
import os
import re
import sys
from pathlib import Path

from codec._builds.dispatch import available_instruction_sets
from tools.measure.benchmark import plot
from tools.measure.benchmark.parts import PARTS, jobs_of
from tools.measure.benchmark.report import TABLES
from tools.measure.benchmark.results import NotMeasuredError, Results
from tools.measure.benchmark.runner import describe_setting, run_jobs
from tools.tables import DOCS, rewrite


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.benchmark", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    add("--workers", type=int, default=1, help="measurements at once, each on a core of its own")
    add("--only", metavar="REGEX", default="", help="just the jobs whose 'contender, input' match")
    add("--resume", action="store_true", help="measure only what the saved results lack")
    add("--render", action="store_true", help="measure nothing, and render the saved results")
    add(
        "--page",
        type=Path,
        default=DOCS / "measurements/benchmarks.md",
        help="the page to rewrite; results (.json) and plot (.png) go beside it",
    )
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; the parts are {', '.join(PARTS)}")
    if not args.render and sys.platform != "linux":
        parser.error("pinning and measuring memory need Linux")
    if not args.render and not 1 <= args.workers <= len(os.sched_getaffinity(0)):
        parser.error("--workers must be from 1 to the number of cores")
    return args


def measure_parts(args: argparse.Namespace, results: Results, path: Path) -> int:
    """Returns the number of round trips that failed."""
    results.instruction_sets = available_instruction_sets()
    os.environ.pop("CODEC_ISA", None)
    jobs = jobs_of(args.parts or PARTS, results.instruction_sets)
    jobs = [job for job in jobs if re.search(args.only, ", ".join(job.key))]
    setting = describe_setting(jobs, args.workers)
    for job in jobs:
        same_version = results.setting.get(job.contender.package) == setting[job.contender.package]
        if not (same_version and (args.resume or job.peer_size_only)):
            results.measurements.pop(job.key, None)
    results.setting |= setting
    missing = [job for job in jobs if job.key not in results.measurements]
    return run_jobs(missing, args.workers, results, path)


def render(results: Results, page: Path) -> None:
    """Rewrites and prints every table whose measurements are complete."""
    for name, build in TABLES.items():
        try:
            text = build(results)
        except NotMeasuredError as gap:
            print(f"{name} is left as it was: {gap}", file=sys.stderr)
            continue
        rewrite(page, name, text)
        print(text, end="\n\n")
        if name == "summary":
            plot.draw(results, page.with_suffix(".png"))


def main(arguments: list[str] | None = None) -> int:
    args = parse(arguments)
    page = args.page.resolve()
    path = page.with_suffix(".json")
    try:
        results = Results.load(path)
        failures = 0 if args.render else measure_parts(args, results, path)
        render(results, page)
    except (OSError, ValueError, re.error) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted; --resume carries on from here", file=sys.stderr)
        return 1
    if failures:
        print(f"{failures} round trips failed", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
