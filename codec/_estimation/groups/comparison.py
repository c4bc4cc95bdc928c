"""Welch's test, or the paired t test, on the entropy rates of two groups of recordings."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codec._estimation.coupling.channels import Recorded, recorded
from codec._estimation.groups.by_tree import GroupRates
from codec._estimation.groups.rates import group_rates, measured
from codec._estimation.groups.student import critical_t, two_sided_p
from codec._symbols.sequences import Sequences
from codec._symbols.side_sequences import one_sequence
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError
from codec._workers.jobs import ordered_map

if TYPE_CHECKING:
    from concurrent.futures import Executor

FEWEST_RECORDINGS = 3
_FEWEST_SYMBOLS, _FEWEST_REALS = 20, 100
_SHORT = 200


class Group(NamedTuple):
    name: str
    labels: list[str]
    lengths: list[int]
    found: GroupRates


class Test(NamedTuple):
    difference: float
    low: float
    high: float
    p_value: float

    def __str__(self) -> str:
        interval = f"{self.low:+.4f} to {self.high:+.4f}"
        return f"{self.difference:+.4f} bits a symbol ({interval}), p = {self.p_value:.2g}"


class Compared(NamedTuple):
    groups: list[Group]
    test: Test
    warnings: list[str]


def compare_groups(
    given: Mapping[str, Any],
    paired: bool,
    executor: "Executor | None",
    progress: Callable[[int], object],
) -> Compared:
    """`given` has the two groups by name."""
    members = {name: _members(name, group) for name, group in given.items()}
    if paired:
        members = _matched(members, all(isinstance(it, Mapping) for it in given.values()))
    doubts = _checked(members)
    groups = []
    for name, group in members.items():
        recordings, estimates = list(group.values()), []
        with closing(ordered_map(measured, recordings, executor)) as results:
            for estimate in results:
                estimates.append(estimate)
                progress(1)
        found = group_rates(recordings, estimates)
        groups.append(Group(name, list(group), [*map(len, recordings)], found))
    return Compared(groups, t_test(groups[0].found, groups[1].found, paired), doubts)


def t_test(first: GroupRates, second: GroupRates, paired: bool) -> Test:
    """The groups' possible biases add to the variance, since no number of subjects removes them."""
    samples = [first.rates - second.rates] if paired else [first.rates, second.rates]
    variances = [float(sample.var(ddof=1)) / len(sample) for sample in samples]
    variance = sum(variances) + first.bias**2 + second.bias**2 + 1e-18
    # Welch and Satterthwaite's degrees of freedom.
    spread = sum(
        (v / variance) ** 2 / (len(it) - 1) for v, it in zip(variances, samples, strict=True)
    )
    freedom, error = 1 / max(spread, 1e-9), math.sqrt(variance)
    difference, margin = (
        float(first.rates.mean() - second.rates.mean()),
        critical_t(freedom) * error,
    )
    p_value = two_sided_p(difference / error, freedom)
    return Test(difference, difference - margin, difference + margin, p_value)


def _members(name: str, group: Any) -> dict[str, Recorded]:
    if isinstance(group, str | bytes | Symbols) or not hasattr(group, "__iter__"):
        raise TypeError(f"{name} must be a list of recordings, not a {type(group).__name__}")
    is_named = isinstance(group, Mapping) or hasattr(group, "columns")
    members = {}
    for label, data in group.items() if is_named else enumerate(group):
        if not hasattr(data, "__len__") and not isinstance(data, Sequences):
            raise InputError(
                f"{name} is one recording; a group is a list with one for each subject"
            )
        members[str(label)] = one_sequence(f"recording {label!r} of {name}", data, recorded)
    return members


def _matched(
    members: Mapping[str, dict[str, Recorded]], by_label: bool
) -> dict[str, dict[str, Recorded]]:
    (name, first), (other, second) = members.items()
    if not by_label:
        if len(first) != len(second):
            raise InputError(
                f"paired recordings come in equal numbers, but {name} has {len(first)} "
                f"and {other} has {len(second)}"
            )
        return dict(members)
    if lone := [label for label in first | second if (label in first) != (label in second)]:
        more = f", and {len(lone) - 1} more have no pair" * (len(lone) > 1)
        raise InputError(
            f"{lone[0]!r} has no pair: it is only in {name if lone[0] in first else other}{more}"
        )
    return {name: first, other: {label: second[label] for label in first}}


def _checked(members: Mapping[str, Mapping[str, Recorded]]) -> list[str]:
    """Raises where no test can be made, and returns the reasons to doubt one."""
    for name, group in members.items():
        if len(group) < FEWEST_RECORDINGS:
            raise InputError(
                f"{name} has too few recordings, {len(group)}: it takes {FEWEST_RECORDINGS} to see "
                "how subjects vary"
            )
    every = {
        f"recording {label!r} of {name}": recording
        for name, group in members.items()
        for label, recording in group.items()
    }
    for title, recording in every.items():
        fewest = _FEWEST_SYMBOLS if isinstance(recording, Symbols) else _FEWEST_REALS
        if len(recording) < fewest:
            raise InputError(f"{title} has {len(recording)} samples, and it takes {fewest}")
        if len(recording.breaks) + 1 == len(recording):
            raise InputError(
                f"{title} is cut into single symbols, so it has no rate; a subject's rows must be "
                "adjacent, and in the order of time"
            )
    kinds = {isinstance(recording, Symbols): title for title, recording in reversed(every.items())}
    if len(kinds) > 1:
        raise InputError(
            f"{kinds[False]} holds real numbers, but {kinds[True]} is constant or holds symbols, "
            "and their entropies do not compare"
        )
    return list(_cautions(every))


def _cautions(every: Mapping[str, Recorded]) -> Sequence[str]:
    doubts = []
    if constant := [
        t for t, it in every.items() if isinstance(it, Symbols) and not np.ptp(it.codes)
    ]:
        more = f", as are {len(constant) - 1} more" * (len(constant) > 1)
        doubts.append(f"{constant[0]} is constant{more}")
    if (shortest := min(map(len, every.values()))) < _SHORT:
        doubts.append(f"recordings of {shortest} symbols show only the simplest structure")
    return doubts
