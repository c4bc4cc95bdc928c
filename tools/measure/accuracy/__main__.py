"""Measures the estimators on sources of known rate, and rewrites the tables of their page."""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tqdm import tqdm

from tools.measure.accuracy import costs, report, signal_tables
from tools.measure.accuracy.errors import SERIES, Outcome, Run, measure, runs_of
from tools.tables import DOCS, ROOT, rewrite

TIMED = {"many": costs.many_table, "lz76": costs.lz76_table, "growth": costs.growth_table}
OTHERS = {
    **TIMED,
    "differential": signal_tables.differential_table,
    "plateau": signal_tables.plateau_table,
}
PARTS = (*SERIES, *OTHERS)


def measure_errors(part: str, workers: int, resume: bool, samples: int | None) -> report.Outcomes:
    path = ROOT / "build" / f"accuracy-{part}.jsonl"
    path.parent.mkdir(exist_ok=True)
    saved = path.read_text().splitlines() if resume and path.exists() else []
    outcomes = {Run(*run): Outcome(*outcome) for run, outcome in map(json.loads, saved)}
    missing = [run for series in SERIES[part] for run in runs_of(series) if run not in outcomes]
    missing = [run for run in missing if samples is None or run.seed < samples]
    missing.sort(key=lambda run: (run.length, run.seed))
    with ProcessPoolExecutor(workers) as pool, path.open("a" if resume else "w") as journal:
        measured = zip(missing, pool.map(measure, missing), strict=True)
        for run, outcome in tqdm(measured, total=len(missing), unit="run", disable=None):
            outcomes[run] = outcome
            print(json.dumps([run, outcome]), file=journal, flush=True)
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.accuracy", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    add("--workers", type=int, default=1, help="runs at once, in the parts long and short")
    add("--samples", type=int, help="at most this many for each source, for a quicker look")
    add("--resume", action="store_true", help="keep the errors that an earlier run measured")
    add("--page", type=Path, default=DOCS / "measurements/accuracy.md", help="the page to rewrite")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; the parts are {', '.join(PARTS)}")
    for part in args.parts or PARTS:
        if part in OTHERS:
            tables = {part: OTHERS[part]()}
        else:
            outcomes = measure_errors(part, args.workers, args.resume, args.samples)
            builders = report.TABLES[part].items()
            tables = {name: build(SERIES[part], outcomes) for name, build in builders}
        for name, text in tables.items():
            rewrite(args.page, name, text)
            print(text, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
