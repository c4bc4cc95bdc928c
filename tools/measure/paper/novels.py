"""The entropy of English from 100 novels, at the two best levels.

    python -m tools.measure.paper.novels

Level 9 takes two minutes. Level 10 takes ten minutes, and is not decoded.
"""

import json
from typing import Any

from matplotlib.figure import Figure

import codec
from codec.estimators import fit_scaling
from codec.text import letters27
from tools import corpora, tables

PAGE = "docs/measurements/paper.md"
FIT_STARTS = (10**3, 10**4, 10**5, 10**6)


def measured(level: int) -> dict[str, Any]:
    """It is kept in the cache, so that a stopped run goes on where it was."""
    path = corpora.cache_folder() / f"novels-{codec.__version__}-{level}.json"
    if not path.exists():
        text = letters27(corpora.read("english/novels100.txt.xz").decode(errors="replace"))
        found = codec.entropy(text, level=level, verify=level < 10)
        lengths, rates = (part.tolist() for part in found.curve)
        last = float(found.surprisal[-len(text) // 10 :].mean())
        figures = {"rate": found.rate, "verified": found.verified, "last": last}
        path.write_text(json.dumps(figures | {"lengths": lengths, "rates": rates}))
    return json.loads(path.read_text())


def main() -> None:
    rows, figure = [], Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for level in (9, 10):
        found = measured(level)
        lengths, rates = found["lengths"], found["rates"]
        limits = (fit_scaling(lengths, rates, start=start).h for start in FIT_STARTS)
        numbers = (f"{value:.3f}" for value in (found["rate"], found["last"], *limits))
        rows.append([f"level {level}", "yes" if found["verified"] else "no", *numbers])
        axes.plot(lengths, rates, label=f"level {level}")
    axes.axhline(1.7, color="grey", linestyle=":", label="the paper's limit for Shakespeare")
    axes.set(xscale="log", xlim=(1e3, None), ylim=(1, 3), xlabel="letters N")
    axes.set(ylabel="rate of the first N, in bits a letter")
    axes.legend()
    figure.savefig(tables.DOCS / "measurements/novels.png", dpi=110)
    header = [f"{lengths[-1] / 1e6:.0f} million letters", "Decoded", "Rate", "Last tenth"]
    header += [f"Eq. 28 from 10{'³⁴⁵⁶'[index]}" for index in range(len(FIT_STARTS))]
    tables.rewrite(PAGE, "novels", tables.table(header, rows))


if __name__ == "__main__":
    main()
