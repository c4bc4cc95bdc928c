"""The entropy of real numbers, beside the nearest-neighbour estimators of other packages."""

import math
import time
import warnings
from statistics import fmean

import numpy as np

import codec
from tools.measure.accuracy.signals import MAPS, REPORTED
from tools.tables import table

LENGTH, SEEDS = 10_000, range(1000, 1005)  # Lower seeds served to develop the method.
HISTORIES = (0, 1, 2, 3, 4)


def _neighbours(values: np.ndarray) -> list[float]:
    """infomeasure's Kozachenko-Leonenko entropy of a value given each of `HISTORIES`."""
    import infomeasure

    windows = np.lib.stride_tricks.sliding_window_view(values, max(HISTORIES) + 1)
    joint = [infomeasure.entropy(windows[:, : k + 1], approach="kl", base=2) for k in HISTORIES]
    return np.diff(joint, prepend=0).tolist()


def differential_table() -> str:
    rows, all_errors, found, seconds = [], [], [], []
    for family, processes in REPORTED.items():
        for name, process in processes.items():
            errors = []
            for seed in SEEDS:
                values, truth = process.sample(LENGTH, seed)
                with warnings.catch_warnings(action="ignore"):
                    start = time.process_time()
                    ours = codec.differential_entropy(values)
                    seconds.append(time.process_time() - start)
                    step = 4 * ours.step
                    stored = codec.entropy(values, resolution=step, model="numeric", verify=False)
                estimates = [ours.value, stored.rate + math.log2(step), *_neighbours(values)]
                errors.append(np.abs(np.array(estimates) - truth))
                found.append((ours.low <= truth <= ours.high, ours.reliable))
            mine, numeric, *neighbours = np.mean(errors, axis=0)
            all_errors.append([mine, numeric, min(neighbours)])
            rows.append([family, name, *(f"{error:.3f}" for error in all_errors[-1])])
    rows.append(["**mean**", "", *(f"**{error:.3f}**" for error in np.mean(all_errors, axis=0))])
    trusted = [held for held, reliable in found if reliable]
    note = (
        f"Of {len(found)} runs {len(trusted)} were `reliable`, and the interval held the truth in "
        f"{sum(trusted)} of those. A run took {fmean(seconds):.2f} s of CPU on average, verified."
    )
    header = ["Kind", "Process", "codec", "`numeric` at a fine step", "infomeasure, best history"]
    return f"{table(header, rows, left=2)}\n\n{note}"


def plateau_table() -> str:
    import antropy

    rows = []
    for name, orbit in MAPS.items():
        samples = [orbit.sample(LENGTH, seed) for seed in SEEDS]
        ours = [codec.differential_entropy(values).plateau or 0.0 for values in samples]
        theirs = [antropy.sample_entropy(values) / math.log(2) for values in samples]
        errors = (fmean(abs(one / orbit.bits - 1) for one in each) for each in (ours, theirs))
        rows.append([name, f"{orbit.bits:.3f}", *(f"{error:.1%}" for error in errors)])
    return table(["Map", "Bits", "`plateau`", "antropy, `sample_entropy`"], rows)
