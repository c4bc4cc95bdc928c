"""The table and the page of `codec network`. It draws with markup alone."""

from collections.abc import Iterable, Sequence

from codec._estimation.network.links import Graph
from codec._readers.options import plural
from codec._report.network_drawing import RADIUS, drawing
from codec._report.page import render_page

ALIGN = "<<>>>><"


def cells(graph: Graph) -> list[list[str]]:
    """The headings first."""
    rows = [["source", "target", "lag", "bits/symbol", "95% interval", "corrected p", "given"]]
    for source, target, given, found, p_value in graph.links:
        chance = f"{p_value:.2g}" if p_value and p_value >= 1e-6 else "< 1e-06"
        figures = [f"{found.value:.4f}", f"{found.low:.4f} to {found.high:.4f}", chance]
        rows.append([source, target, str(found.lag), *figures, ", ".join(given)])
    return rows


def summary(graph: Graph) -> str:
    facts = [
        f"{plural(len(graph.links), 'direct link')} among {len(graph.nodes)} channels",
        f"{graph.length:,} samples",
        f"lags 1 to {graph.max_lag}",
    ]
    if graph.links:
        verified = all(link.found.verified for link in graph.links)
        facts.append("verified by decoding" if verified else "not verified")
    return "; ".join(facts)


def network_picture(graph: Graph) -> str:
    return render_page("network.svg", drawing=drawing(graph), radius=RADIUS).decode()


def network_page(
    graph: Graph, warnings: Sequence[str], command: str | None, remarks: Iterable[str]
) -> bytes:
    headings, *rows = cells(graph)
    return render_page(
        "network.html",
        command=command,
        remarks=remarks,
        warnings=warnings,
        summary=summary(graph),
        drawing=drawing(graph),
        radius=RADIUS,
        links=(headings, rows, ALIGN),
    )
