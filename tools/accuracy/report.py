"""The tables of errors."""

from collections.abc import Iterable
from statistics import fmean

from tools.accuracy.cases import GROUPS
from tools.accuracy.errors import SERIES, Outcome, Run, Series, runs_of
from tools.benchmark.targets import judged
from tools.tables import table

Outcomes = dict[Run, Outcome]

LEAST_COVERAGE = 85
WIDEST_INTERVAL = 8
ESTIMATORS = {
    "rate": "`rate` (a bound)",
    "limit": "`limit`",
    "eq28": "`limit` by Eq. 28",
    "ctw": "`rate` of `ctw` (a bound)",
    "blocks": "block entropy, Grassberger 2003",
    "matches": "match lengths, Eq. 15",
    "antropy": "antropy, `lziv_complexity`",
    "pyinform": "PyInform, `entropy_rate`",
}


def _of(series: Series, outcomes: Outcomes, name: str | None = None) -> list[Outcome]:
    return [
        outcomes[run] for run in runs_of(series) if run in outcomes and name in (None, run.name)
    ]


def _errors(outcomes: Iterable[Outcome], estimator: str) -> list[float]:
    return [100 * (outcome.estimates[estimator] / outcome.truth - 1) for outcome in outcomes]


def _mean_error(outcomes: Iterable[Outcome], estimator: str) -> float:
    return fmean(map(abs, _errors(outcomes, estimator)))


def _coverage(outcomes: Iterable[Outcome]) -> float:
    return 100 * fmean(it.interval[0] <= it.truth <= it.interval[1] for it in outcomes)


def _width(outcomes: Iterable[Outcome]) -> float:
    return 100 * fmean((it.interval[1] - it.interval[0]) / it.truth for it in outcomes)


def _at_most(value: float, target: float | None, digits: int = 2) -> str:
    shown = f"{value:.{digits}f}%"
    return shown if target is None else judged(shown, f"≤ {target}%", value <= target)


def summary(outcomes: Outcomes) -> str:
    rows = []
    for series in SERIES:
        own = _of(series, outcomes)
        rows.append(
            [
                series.title,
                len(own),
                _at_most(_mean_error(own, "rate"), series.rate_target),
                _at_most(_mean_error(own, "limit"), series.limit_target),
                f"{_coverage(own):.0f}%",
                _at_most(_width(own), WIDEST_INTERVAL if series.length >= 10**6 else None, 1),
                f"{fmean(it.reliable for it in own):.0%}",
            ]
        )
    everything = [outcome for series in SERIES for outcome in _of(series, outcomes)]
    held = _coverage(everything)
    verdict = judged(f"{held:.0f}%", f"≥ {LEAST_COVERAGE}%", held >= LEAST_COVERAGE)
    rows.append(["all", len(everything), "", "", verdict, "", ""])
    header = ["Sources, N", "Runs", "Error of `rate`", "Of `limit`", "Truth in interval", "Width"]
    return table([*header, "`reliable`"], rows)


def by_estimator(outcomes: Outcomes) -> str:
    rows = [
        [title, *(f"{_mean_error(_of(series, outcomes), key):.1f}%" for series in SERIES)]
        for key, title in ESTIMATORS.items()
    ]
    return table(["Estimator", *(series.title for series in SERIES)], rows)


def by_source(outcomes: Outcomes) -> str:
    rows = []
    for series in SERIES:
        for name in GROUPS[series.group] if series.length >= 10**6 else ():
            own = _of(series, outcomes, name)
            errors = [f"{fmean(_errors(own, key)):+.1f}%" for key in ("rate", "limit", "ctw")]
            held = f"{round(_coverage(own) * len(own) / 100)} of {len(own)}"
            rows.append([series.group, name, f"{own[0].truth:.4f}", *errors, held])
    header = ["Group", "Source", "True rate, bits", "`rate`", "`limit`", "`rate` of `ctw`"]
    return table([*header, "Truth in interval"], rows, left=2)


TABLES = {"summary": summary, "estimators": by_estimator, "sources": by_source}
