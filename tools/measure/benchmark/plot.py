"""The plot of size against speed."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from tools.measure.benchmark.contenders import LEVELS, PEERS, ZPAQ, Contender
from tools.measure.benchmark.inputs import UNSEEN_SET
from tools.measure.benchmark.results import Results

Point = tuple[float, float]
OURS, THEIRS = "#0b62b0", "#555555"


def draw(results: Results, path: Path) -> None:
    zpaq = results.score(ZPAQ, UNSEEN_SET)

    def point(contender: Contender) -> Point:
        score = results.score(contender, UNSEEN_SET)
        return score.slower_speed, score.size_against(zpaq)

    levels = {str(number): point(level) for number, level in LEVELS.items()}
    peers = {peer.name: point(peer) for peer in PEERS}
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    axes.axhline(1, color=THEIRS, linewidth=0.8, linestyle=":", zorder=1)
    axes.plot(*zip(*levels.values(), strict=True), "o-", color=OURS, label="codec, levels 1 to 10")
    axes.plot(*zip(*peers.values(), strict=True), "s", color=THEIRS, label="other compressors")
    for name, place in levels.items():
        axes.annotate(name, place, (3, -14), textcoords="offset points", color=OURS, weight="bold")
    _lay_out(axes)
    figure.draw_without_rendering()
    _label_peers(axes, peers, list(levels.values()))
    figure.savefig(path, dpi=130, metadata={"Software": None})


def _lay_out(axes: Axes) -> None:
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    axes.set(xscale="log", yscale="log")
    axes.margins(0.1)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 7, 8, 9)))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(plain)
        axis.set_minor_formatter(NullFormatter())
    axes.set_title("Size against speed on unseen files: lower and further right is better")
    axes.set_xlabel("MB/s on one core, in the slower direction")
    axes.set_ylabel("Size against zpaq -m5")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", frameon=False)


def _label_peers(axes: Axes, peers: dict[str, Point], levels: list[Point]) -> None:
    """Each label takes the first side of its point where it covers no label, point or level."""
    taken = [text.get_window_extent() for text in axes.texts]
    points = axes.transData.transform([*peers.values(), *levels])
    sides = [((7, 0), "left", "center"), ((-7, 0), "right", "center")]
    sides += [((0, 6), "center", "bottom"), ((0, -7), "center", "top")]
    for name, place in peers.items():
        label = axes.annotate(name, place, (0, 0), textcoords="offset points", color=THEIRS)
        label.set(bbox={"facecolor": "white", "linewidth": 0, "pad": 0}, zorder=1.8)
        for offset, across, down in sides:
            label.set(position=offset, horizontalalignment=across, verticalalignment=down)
            box = label.get_window_extent()
            if not box.count_overlaps(taken) and not box.padded(5).count_contains(points):
                break
        taken.append(box)
