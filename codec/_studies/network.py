"""`codec.network`: the direct links among channels, as rows, a drawing and a page."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from codec._estimation.coupling.result import Coupling
from codec._estimation.network.links import Graph, direct_links
from codec._models.conditional.planning.planner import LAGS
from codec._report import coupling_text
from codec._report.network_drawing import draw_network
from codec._report.network_page import network_page, network_picture
from codec._util.files import AnyPath, atomic_write
from codec._util.results import Result, axes_or_new
from codec._workers.jobs import local_or

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes
    from pandas import DataFrame

_COLUMNS = ("source", "target", "lag", "value", "low", "high", "p_corrected")


class Network(Result):
    """The result of `network`.

    - `nodes`: the channels' names.
    - `edges`: a `Coupling` for each direct link, by `(source, target)`. It is the transfer entropy
      given the target's other parents. Its `p_value` is from the χ² distribution.
    - `warnings`: the reasons to doubt the graph.
    """

    def __init__(self, graph: Graph, keys: Iterable[Any]) -> None:
        self._graph, self.nodes = graph, tuple(keys)
        key_of = dict(zip(graph.nodes, self.nodes, strict=True))
        self.edges: dict[tuple[Any, Any], Coupling] = {
            (key_of[link.source], key_of[link.target]): link.found for link in graph.links
        }
        self.warnings = (*graph.warnings, *coupling_text.warnings(graph.links))

    def __repr__(self) -> str:
        return f"<Network: {len(self.edges)} direct links among {len(self.nodes)} channels>"

    def __str__(self) -> str:
        links = (f"{coupling_text.pair_name(link)}: {link.found}" for link in self._graph.links)
        return "\n".join(links) or "no direct links"

    def rows(self) -> list[dict[str, Any]]:
        """One for each link, as the command's JSON has them."""
        return [link.row() for link in self._graph.links]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the graph, with each link's lag, on `ax` or a new figure, and returns the axes."""
        draw_network(axes := axes_or_new(ax), self._graph)
        return axes

    def write_report(
        self,
        path: AnyPath,
        *,
        command: str | None = None,
        remarks: Iterable[str] = (),
        made_from: Iterable[AnyPath | int] = (),
    ) -> None:
        """One HTML page with the graph and its links, as `CouplingMatrix.write_report` writes."""
        page = network_page(self._graph, self.warnings, command, remarks)
        with atomic_write(path, made_from=made_from) as file:
            file.write(page)

    def to_frame(self) -> "DataFrame":
        """A row for each link, as a pandas DataFrame."""
        return super().to_frame().reindex(columns=list(_COLUMNS))

    def _rows(self) -> list[dict[str, Any]]:
        return [{name: row[name] for name in _COLUMNS} for row in self.rows()]

    def _repr_html_(self) -> str:
        return network_picture(self._graph) + super()._repr_html_()


def network(
    channels: Mapping[Any, Any],
    *,
    max_lag: int = LAGS,
    verify: bool = True,
    threads: int | None = None,
    executor: "Executor | None" = None,
    progress: Callable[[int], object] | None = None,
) -> Network:
    """The direct links among `channels`, and their lags, as a `Network`.

    A link is direct if its source still helps to predict the target when the target's other
    parents are known. At most about one network in 20 has any link by chance.

    - `channels`: a dict or data frame of symbols, counts of spikes or real numbers, all of one
      length; or of `Sequences` of trials that are cut alike.
    - `max_lag`, `verify`: as in `transfer_entropy`.
    - `threads`, `executor`: where the targets are worked on; by default on a thread for each core.
    - `progress`: told of each channel as it is done.
    """
    with local_or(executor, threads) as workers:
        graph = direct_links(channels, max_lag, bool(verify), workers, progress or (lambda _: None))
    found = Network(graph, channels.keys())
    for caution in found.warnings:
        warnings.warn(caution, stacklevel=2)
    return found
