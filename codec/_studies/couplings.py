"""`codec.couplings`: every ordered pair of several sequences, as rows and as a page."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from codec._estimation.convergence import plain_label
from codec._estimation.coupling.measures import checked_method
from codec._estimation.coupling.pairs import Link, every_pair
from codec._estimation.coupling.result import Coupling
from codec._models.conditional.planning.planner import LAGS
from codec._report import coupling_text
from codec._util.files import AnyPath, atomic_write
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class CouplingMatrix(Result):
    """The result of `couplings`. `matrix[source, target]` is a `Coupling`."""

    def __init__(self, links: list[Link]) -> None:
        self._links = {(link.source, link.target): link for link in links}

    def __getitem__(self, pair: tuple[Any, Any]) -> Coupling:
        source, target = pair
        return self._links[str(source), str(target)].found

    def rows(self) -> list[dict[str, Any]]:
        """One for each ordered pair, as the command's JSON has them.

        `p_corrected` allows for the number of pairs: if none is coupled, the chance that any of
        them is below 0.05 is at most 5%.
        """
        return [link.row() for link in self._links.values()]

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {name: cell for name, cell in row.items() if name != "by_lag"} for row in self.rows()
        ]

    def __repr__(self) -> str:
        coupled = sum(link.found.low > 0 for link in self._links.values())
        return f"<CouplingMatrix: {len(self._links)} ordered pairs, {coupled} coupled>"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the matrix on `ax` or a new pyplot figure, and returns the axes."""
        names = list(dict.fromkeys(source for source, _ in self._links))
        values = [[math.nan if a == b else self[a, b].value for b in names] for a in names]
        axes = axes_or_new(ax)
        largest = max(link.found.value for link in self._links.values())
        image = axes.imshow(values, cmap="Blues", vmin=0, vmax=largest or 1)
        labels = [plain_label(name, 20) for name in names]
        axes.set_xticks(range(len(names)), labels, rotation=90 * (len(names) > 6))
        axes.set_yticks(range(len(names)), labels)
        axes.set(xlabel="target", ylabel="source")
        axes.figure.colorbar(image, ax=axes, label="transfer entropy, in bits a symbol")
        return axes

    def warnings(self) -> list[str]:
        """Each warning once, after the pairs that it concerns."""
        return coupling_text.warnings([*self._links.values()])

    def write_report(
        self,
        path: AnyPath,
        *,
        command: str | None = None,
        remarks: Iterable[str] = (),
        made_from: Iterable[AnyPath | int] = (),
    ) -> None:
        """One HTML page with the matrix and the saving by lag, which loads nothing else.

        It shows the `command` that made it, and any `remarks` on the data.
        """
        from codec._report.coupling_page import coupling_page

        page = coupling_page([*self._links.values()], command, remarks)
        with atomic_write(path, made_from=made_from) as file:
            file.write(page)


def couplings(
    columns: Mapping[Any, Any],
    given: Mapping[Any, Any] | None = None,
    surrogates: int = 99,
    seed: int | None = 0,
    *,
    max_lag: int = LAGS,
    verify: bool = True,
    progress: Callable[[int], object] | None = None,
) -> CouplingMatrix:
    """`transfer_entropy` from each of `columns`, a dict or a data frame, to each of the others.

    A name in both `columns` and `given` is given to the pairs that it is no part of.
    `progress` is told of each search as it ends: there are `surrogates` + 1 for each pair.
    """
    method = checked_method(surrogates, seed, max_lag, verify)
    return CouplingMatrix(every_pair(columns, {} if given is None else given, method, progress))
