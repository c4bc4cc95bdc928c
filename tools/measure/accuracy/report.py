"""The tables of errors."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from tools.measure.accuracy.cases import GROUPS
from tools.measure.accuracy.errors import Outcome, Run, Series, runs_of
from tools.tables import table

Outcomes = dict[Run, Outcome]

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


def summary(listed: Sequence[Series], outcomes: Outcomes) -> str:
    rows = []
    for series in listed:
        own = _of(series, outcomes)
        trusted = [outcome for outcome in own if outcome.reliable]
        rows.append(
            [
                series.title,
                len(own),
                *(f"{_mean_error(own, key):.2f}%" for key in ("rate", "limit")),
                f"{_coverage(own):.0f}%",
                f"{_width(own):.1f}%",
                f"{len(trusted) / len(own):.0%}",
                f"{_coverage(trusted):.0f}%" if trusted else "",
            ]
        )
    header = ["Sources, N", "Runs", "Error of `rate`", "Of `limit`", "Truth in interval", "Width"]
    return table([*header, "`reliable`", "Truth in those"], rows)


def by_estimator(listed: Sequence[Series], outcomes: Outcomes) -> str:
    rows = [
        [title, *(f"{_mean_error(_of(series, outcomes), key):.1f}%" for series in listed)]
        for key, title in ESTIMATORS.items()
    ]
    return table(["Estimator", *(series.title for series in listed)], rows)


def by_source(listed: Sequence[Series], outcomes: Outcomes) -> str:
    rows = []
    for series in listed:
        for name in GROUPS[series.group]:
            own = _of(series, outcomes, name)
            errors = [f"{fmean(_errors(own, key)):+.1f}%" for key in ("rate", "limit", "ctw")]
            held = f"{round(_coverage(own) * len(own) / 100)} of {len(own)}"
            rows.append([series.group, name, f"{own[0].truth:.4f}", *errors, held])
    header = ["Group", "Source", "True rate, bits", "`rate`", "`limit`", "`rate` of `ctw`"]
    return table([*header, "Truth in interval"], rows, left=2)


TABLES = {
    "long": {"summary": summary, "estimators": by_estimator, "sources": by_source},
    "short": {"short": summary, "short-estimators": by_estimator},
}
