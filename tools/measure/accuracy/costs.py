"""Time and memory: many short sequences, LZ76 beside antropy's, and growth with length."""

import io
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import codec
from codec import estimators
from codec._cli.main import main
from codec.sources import Henon
from tools.measure.benchmark.drivers import peak_memory
from tools.tables import table

LENGTHS = (10**5, 10**6, 10**7)
MOST_RUNS, ENOUGH_SECONDS = 3, 1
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


def many_table() -> str:
    """The whole command, on a FASTA file of short records."""
    bases = np.random.default_rng(0).choice(list("ACGT"), (10_000, 200))
    with TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        path = Path(folder, "many.fa")
        path.write_text("".join(f">{at}\n{''.join(row)}\n" for at, row in enumerate(bases)))
        start = time.process_time()
        if main(["entropy", str(path), "--by", "record", "--csv", "-q"]):
            raise RuntimeError("a record could not be measured")
        seconds = time.process_time() - start
    rows = [["`--by record`, verified", f"{seconds:.1f}"]]
    return table(["10,000 records of 200 bases", "CPU seconds"], rows)


def lz76_table() -> str:
    import antropy

    bits = Henon().sample(200_000, seed=0)
    ours, parse = _timed(estimators.lz76, bits)
    theirs, phrases = _timed(antropy.lziv_complexity, bits.astype(int))
    rows = [
        ["codec", parse.phrases, f"{ours:.3f}", f"{theirs / ours:.0f}×"],
        [f"antropy {antropy.__version__}", phrases, f"{theirs:.1f}", "1×"],
    ]
    return table(["LZ76 of 200,000 bits", "Phrases", "CPU seconds", "Speed"], rows)


def _cost(job: str, bits: Any) -> tuple[float, int]:
    """The best of several runs at every length, since other work can only slow one down."""
    times = [_timed(JOBS[job], bits)[0]]
    while len(times) < MOST_RUNS and sum(times) < ENOUGH_SECONDS:
        times.append(_timed(JOBS[job], bits)[0])
    return min(times), peak_memory()


def growth_table() -> str:
    rows, bits = [], Henon().sample(max(LENGTHS), seed=0)
    for job in JOBS:
        # A process for each, since a peak of memory cannot be reset.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            costs = list(pool.map(_cost, [job] * len(LENGTHS), [bits[:n] for n in LENGTHS]))
        row = [job, *(f"{seconds:.3g} s, {peak >> 20} MiB" for seconds, peak in costs)]
        for column in (0, 1):
            growth = max(costs[at + 1][column] / costs[at][column] for at in range(len(costs) - 1))
            row.append(f"{growth:.1f}×")
        rows.append(row)
    return table(["Hénon bits", "10⁵", "10⁶", "10⁷", "Most growth of time", "Of memory"], rows)
