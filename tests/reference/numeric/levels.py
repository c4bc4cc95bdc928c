"""The table of levels, read from the page itself, and the stencils."""

import re
from itertools import product
from pathlib import Path
from types import SimpleNamespace

PAGE = Path(__file__).parents[3] / "docs/format/numeric.md"


def config(level, has_rows):
    shape = "rows" if has_rows else "series"
    rows = re.findall(rf"(?m)^\| {shape} \| (.*) \|$", PAGE.read_text("utf-8"))
    _, fits, *rest = [cells for row in rows if int((cells := row.split(" | "))[0]) <= level][-1]
    names = "densities", "contexts", "halvings", "skips", "table_bits", "neighbours"
    return SimpleNamespace(
        fits=[[*map(int, fit.split()), 0][:5] for fit in fits.split(", ")],
        **dict(zip(names, map(int, rest), strict=True)),
    )


def own_taps(rank):
    if rank == 1:
        return [(-lag, 0, 0, 0) for lag in range(1, 61)]
    places = product(range(-5, 6), range(-5, 6), range(-2, 1), range(-2, 1))
    earlier = [p for p in places if p[::-1] < (0, 0, 0, 0) and not any(p[rank:])]
    weights = 4, 4, 5, 6

    def order(p):
        return (
            sum(w * d * d for w, d in zip(weights, p, strict=True)),
            -p[3],
            -p[2],
            abs(p[1]),
            p[1],
            p[0],
        )

    return sorted(earlier, key=order)


def stencil(rank, channels, order):
    """Own taps, repeat taps and features. A tap is its steps along the axes, and channels back."""
    own, here = own_taps(rank), (0, 0, 0, 0)
    costed = [(2 * n, (own[n], 0), (own[n - 1] if rank == 1 else own[0], 0)) for n in range(1, 60)]
    for back in range(1, channels):
        costed.append((back // 4, (here, back), (own[0], back)))
        for n in range(1, 6):
            later = own[n - 1] if rank == 1 else here
            costed.append((n * (3 + channels) + back // 2, (later, back), (own[n], back)))
    costed.sort(key=lambda entry: entry[0])
    repeat_taps = [
        (own[1], 0),
        (here, 2) if channels > 2 else (own[2], 0),
        (here, 1) if channels > 1 else (own[3], 0),
    ]
    return [(tap, 0) for tap in own], repeat_taps, [entry[1:] for entry in costed[: order - 1]]
