"""How much data a run uses."""

from dataclasses import dataclass

AUTO = "auto"
MIX = "mix"  # Stands in for it where a model is trained, and where time is short.
FULL_TREE = "select:tree=full"
RISSANEN_TREE = "select:tree=rissanen"


@dataclass(frozen=True)
class Scale:
    seeds: range  # Of the samples of Figs. 8 to 11. Sample 0 is decoded too.
    symbols: int  # From each source elsewhere.
    letters: int | None  # Read from each text; None is all. book1 and Fig. 12's plays are whole.
    library: str  # The corpus of Table I and of the truncated trees.
    best: str
    slack: float  # Multiplies the tolerances that depend on `symbols`.


FULL = Scale(range(10), 10**6, None, "english/novels100.txt.xz", AUTO, 1)
QUICK = Scale(range(1, 2), 10**5, 200_000, "calgary/book1", MIX, 2)
