"""Where a network's nodes and arrows go. The page and the plot draw the same shapes.

Points are complex numbers, in the pixels of the page, with y downwards.
"""

import cmath
import math
from typing import TYPE_CHECKING, NamedTuple

from codec._estimation.coupling.pairs import Link
from codec._estimation.network.links import Graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RADIUS = 7
_LONGEST_NAME = 18
_LETTER = 8  # The width of one, generously.
_BEND = 0.12  # So that the links both ways between two nodes stay apart.


class Node(NamedTuple):
    name: str
    at: complex
    label_at: complex
    anchor: str  # Of the label: start, middle or end.


class Arrow(NamedTuple):
    """A quadratic Bézier `curve`, the triangle of its `head`, and the place of its label."""

    link: Link
    curve: tuple[complex, complex, complex]
    head: tuple[complex, complex, complex]
    label_at: complex
    width: float


class Drawing(NamedTuple):
    """It reaches from -`corner` to `corner`."""

    nodes: list[Node]
    arrows: list[Arrow]
    corner: complex


def drawing(graph: Graph) -> Drawing:
    """On a ring, clockwise from the top, in the order of the columns."""
    count = len(graph.nodes)
    ring, nodes = min(70 + 14 * count, max(330, 4 * count)), {}
    for place, name in enumerate(graph.nodes):
        way = cmath.rect(1, 2 * math.pi * place / count - math.pi / 2)
        anchor = "middle" if abs(way.real) < 0.3 else "start" if way.real > 0 else "end"
        short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        nodes[name] = Node(short, ring * way, (ring + RADIUS + 11) * way, anchor)
    largest = max((link.found.value for link in graph.links), default=1.0)
    arrows = [
        _arrow(link, nodes[link.source].at, nodes[link.target].at, link.found.value / largest)
        for link in graph.links
    ]
    margin = _LETTER * max(len(node.name) for node in nodes.values())
    return Drawing(list(nodes.values()), arrows, complex(ring + 30 + margin, ring + 34))


def _arrow(link: Link, source: complex, target: complex, share: float) -> Arrow:
    control, width = (source + target) / 2 + (target - source) * _BEND * 1j, 1 + 3 * share**0.5
    leaving, arriving = (step / abs(step) for step in (control - source, target - control))
    start, tip = source + (RADIUS + 2) * leaving, target - (RADIUS + 2) * arriving
    end, wing = tip - (7 + width) * arriving, (2.5 + width) * arriving * 1j
    # Off the middle, where the links across the ring all meet.
    label_at = 0.36 * start + 0.48 * control + 0.16 * end
    return Arrow(link, (start, control, end), (tip, end + wing, end - wing), label_at, width)


def draw_network(axes: "Axes", graph: Graph) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    nodes, arrows, corner = drawing(graph)
    size, backing = (9 if len(nodes) <= 16 else 7), {"color": "white", "pad": 0.8}
    for link, curve, head, at, width in arrows:
        path = Path([(it.real, it.imag) for it in curve], [Path.MOVETO, Path.CURVE3, Path.CURVE3])
        axes.add_patch(PathPatch(path, fill=False, color="C0", linewidth=0.6 * width))
        axes.fill([it.real for it in head], [it.imag for it in head], color="C0")
        lag = str(link.found.lag)
        axes.text(at.real, at.imag, lag, ha="center", va="center", size=size, bbox=backing)
    for name, at, label_at, anchor in nodes:
        axes.plot(at.real, at.imag, "o", color="0.2")
        side = {"start": "left", "middle": "center", "end": "right"}[anchor]
        x, y = label_at.real, label_at.imag
        axes.text(x, y, name, ha=side, va="center", size=size + 1, parse_math=False)
    axes.set(xlim=(-corner.real, corner.real), ylim=(corner.imag, -corner.imag), aspect=1)
    axes.set_title("Direct links, with their lags", fontsize="medium")
    axes.set_axis_off()
