"""Reproduces the paper's results: the tables and plots of docs/measurements/paper.md."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import codec
from tools import corpora
from tools.machine import processor
from tools.measure.paper.counting import Blocks, Matches
from tools.measure.paper.dynamics import Superposition, Trees
from tools.measure.paper.english import TEXTS, Rates, Words
from tools.measure.paper.findings import Findings
from tools.measure.paper.forecasts import Forecasts
from tools.measure.paper.lab import Lab
from tools.measure.paper.scale import FULL, QUICK, Scale
from tools.tables import DOCS, ROOT, rewrite

SECTIONS: tuple[Any, ...] = (Blocks, Matches, Superposition, Trees, Rates, Words, Forecasts)


def reproduce(scale: Scale, cache: Path, processes: int, redo: str | None = None) -> Findings:
    for name in (scale.library, *(name for name, _ in TEXTS.values())):
        corpora.locate(name)  # A missing corpus stops the run now, not in ten minutes.
    lab, findings = Lab(cache), Findings()
    sections = [section(lab, scale) for section in SECTIONS]
    if redo:
        lab.discard(only_best=redo == "best")
    lab.run(processes)
    for section in sections:
        section.report(findings)
    minutes = sum(job.seconds for job in lab.costs) / 60
    findings.passages["cost"] = f"The measurements took {minutes:.0f} CPU-minutes on {processor()}."
    return findings


def publish(findings: Findings, folder: Path | None) -> None:
    """Writes into `folder`, or else into the docs."""
    plots = folder or DOCS / "measurements/paper"
    plots.mkdir(parents=True, exist_ok=True)
    for name, figure in findings.plots.items():
        figure.savefig(plots / f"{name}.png", dpi=100, metadata={"Software": None})
    passages = {"results": findings.main_table(), **findings.passages}
    if folder:
        parts = [f"## {name}\n\n{text}\n" for name, text in passages.items()]
        parts += [f"![{name}]({name}.png)\n" for name in findings.plots]
        (folder / "results.md").write_text("\n".join(parts), encoding="utf-8")
    else:
        for name, text in passages.items():
            rewrite(DOCS / "measurements/paper.md", f"paper-{name}", text)


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.paper", description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="use less data, and write to build/paper")
    add("-o", "--output", type=Path, metavar="FOLDER", help="write there, and leave the docs alone")
    add("-j", "--jobs", type=int, default=min(os.cpu_count() or 1, 4), help="processes to use")
    add(
        "--redo",
        choices=("best", "all"),
        help="measure again: what auto and mix did, or everything",
    )
    cache = corpora.cache_folder() / "paper" / codec.__version__
    add("--cache", type=Path, default=cache, metavar="FOLDER", help="default: %(default)s")
    args = parser.parse_args(arguments)
    if args.jobs < 1:
        parser.error("-j must be at least 1")
    return args


def main(arguments: list[str] | None = None) -> int:
    args = parse(arguments)
    folder = args.output or (ROOT / "build" / "paper" if args.quick else None)
    try:
        findings = reproduce(QUICK if args.quick else FULL, args.cache, args.jobs, args.redo)
        publish(findings, folder)
    except OSError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("stopped; run it again, without --redo, to go on from here", file=sys.stderr)
        return 130
    print(findings.main_table())
    misses = [row for row in findings.rows if not row.holds]
    for row in misses:
        print(f"{row.where}: {row.quantity} is outside its range", file=sys.stderr)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
