"""`codec.compare`: whether two groups differ in entropy rate, as rows, a plot and a page."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from codec._estimation.groups.comparison import Compared, compare_groups
from codec._report.comparison_page import comparison_page, draw_comparison
from codec._util.files import AnyPath, atomic_write
from codec._util.results import Result, axes_or_new
from codec._workers.jobs import local_or

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes


class Comparison(Result):
    """The result of `compare`, in bits a symbol.

    - `difference`: the mean entropy rate of the first group, less that of the second.
    - `low`, `high`: its 95% interval.
    - `p_value`: the chance of so large a difference, either way, if the groups' means are equal.
    - `means`, `rates`: for each group, its mean, and an array with the rate of each recording.
      These are estimates without the cost of learning, and no upper bounds.
    - `names`, `paired`: as given.
    - `warnings`: the reasons to doubt the figures.
    """

    def __init__(self, compared: Compared, paired: bool) -> None:
        self._compared, self.paired = compared, paired
        self.difference, self.low, self.high, self.p_value = compared.test
        self.names = tuple(group.name for group in compared.groups)
        self.rates = tuple(group.found.rates for group in compared.groups)
        self.means = tuple(float(rates.mean()) for rates in self.rates)
        self.warnings = tuple(compared.warnings)

    def __str__(self) -> str:
        return str(self._compared.test)

    def __repr__(self) -> str:
        return f"<Comparison: {self}>"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws each recording's rate by group, on `ax` or a new figure, and returns the axes."""
        draw_comparison(axes := axes_or_new(ax), self._compared, self.paired)
        return axes

    def write_report(
        self,
        path: AnyPath,
        *,
        command: str | None = None,
        remarks: Iterable[str] = (),
        made_from: Iterable[AnyPath | int] = (),
    ) -> None:
        """One HTML page with the test and the rates, as `CouplingMatrix.write_report` writes."""
        page = comparison_page(self._compared, self.paired, command, remarks)
        with atomic_write(path, made_from=made_from) as file:
            file.write(page)

    def _rows(self) -> list[dict[str, Any]]:
        groups = dict(zip(("first", "second"), self.names, strict=True))
        means = dict(zip(("first_mean", "second_mean"), self.means, strict=True))
        return [groups | means | self._compared.test._asdict() | {"paired": self.paired}]

    def _to_dict(self) -> dict[str, Any]:
        """Plain values, as the command's JSON has them."""
        groups = [
            {
                "name": name,
                "mean": float(found.rates.mean()),
                "method": found.method,
                "recordings": [
                    {"subject": label, "length": length, "rate": rate}
                    for label, length, rate in zip(
                        labels, lengths, found.rates.tolist(), strict=True
                    )
                ],
            }
            for name, labels, lengths, found in self._compared.groups
        ]
        rest = {"paired": self.paired, "groups": groups, "warnings": list(self.warnings)}
        return self._compared.test._asdict() | rest


def compare(
    first: Iterable[Any],
    second: Iterable[Any],
    paired: bool = False,
    *,
    names: Sequence[str] = ("the first group", "the second group"),
    threads: int | None = None,
    executor: "Executor | None" = None,
    progress: Callable[[int], object] | None = None,
) -> Comparison:
    """Whether two groups of recordings differ in their mean entropy rate, as a `Comparison`.

    - `first`, `second`: each a list or dict with a recording for each of three or more subjects.
      A recording is what `entropy` takes, or real numbers. Lengths may differ.
    - `paired`: the groups are the same subjects under two conditions. Lists pair by position, and
      dicts by key.
    - `names`: of the groups, for messages and plots.
    - `threads`, `executor`: where the recordings are coded; by default on a thread for each core.
    - `progress`: told of each recording as it is done.
    """
    if isinstance(names, str) or len(names) != 2 or str(names[0]) == str(names[1]):
        raise ValueError(f"names takes two different names, not {names!r}")
    groups = {str(names[0]): first, str(names[1]): second}
    with local_or(executor, threads) as workers:
        compared = compare_groups(groups, bool(paired), workers, progress or (lambda _: None))
    for caution in compared.warnings:
        warnings.warn(caution, stacklevel=2)
    return Comparison(compared, bool(paired))
