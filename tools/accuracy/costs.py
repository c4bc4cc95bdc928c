"""Time and memory: LZ76 beside antropy's, and growth with length."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import codec
from codec import estimators
from codec.sources import Henon
from tools.benchmark.drivers import peak_memory
from tools.benchmark.targets import judged
from tools.tables import table

LENGTHS = (10**5, 10**6, 10**7)
MOST_RUNS, ENOUGH_SECONDS = 5, 10
JOBS: dict[str, Callable[[Any], object]] = {
    "`entropy`, verified, with its limit": lambda bits: codec.entropy(bits).extrapolate(),
    "`block_entropies`, n = 12": lambda bits: estimators.block_entropies(bits, 12),
    "`lz76`": estimators.lz76,
    "`lz78`": estimators.lz78,
    "`match_lengths`": estimators.match_lengths,
}


def _timed(job: Callable[[Any], Any], bits: Any) -> tuple[float, Any]:
    job(bits[:50_000])  # Loads libraries, and compiles antropy's loop.
    start = time.process_time()
    result = job(bits)
    return time.process_time() - start, result


def lz76_table() -> str:
    import antropy

    bits = Henon().sample(10**6, seed=0)
    ours, parse = _timed(estimators.lz76, bits)
    theirs, phrases = _timed(antropy.lziv_complexity, bits.astype(int))
    ratio = judged(f"{theirs / ours:.0f}×", "≥ 20×", theirs >= 20 * ours)
    rows = [
        ["codec", parse.phrases, f"{ours:.3f}", ratio],
        [f"antropy {antropy.__version__}", phrases, f"{theirs:.1f}", "1×"],
    ]
    return table(["LZ76 of 10⁶ bits", "Phrases", "CPU seconds", "Speed"], rows)


def _cost(job: str, length: int) -> tuple[float, int]:
    """The best of several runs at every length, since other work can only slow one down."""
    bits = Henon().sample(length, seed=0)
    times = [_timed(JOBS[job], bits)[0]]
    while len(times) < MOST_RUNS and sum(times) < ENOUGH_SECONDS:
        times.append(_timed(JOBS[job], bits)[0])
    return min(times), peak_memory()


def growth_table() -> str:
    rows = []
    for job in JOBS:
        # A process for each, since a peak of memory cannot be reset.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            costs = list(pool.map(_cost, [job] * len(LENGTHS), LENGTHS))
        row = [job, *(f"{seconds:.3g} s, {peak >> 20} MiB" for seconds, peak in costs)]
        for column, target in enumerate((15, 10)):
            growth = max(costs[at + 1][column] / costs[at][column] for at in range(len(costs) - 1))
            row.append(judged(f"{growth:.1f}×", f"≤ {target}×", growth <= target))
        rows.append(row)
    return table(["Hénon bits", "10⁵", "10⁶", "10⁷", "Most growth of time", "Of memory"], rows)
