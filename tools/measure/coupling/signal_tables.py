"""The transfer entropy of real numbers beside infomeasure's, and the false alarms."""

import time
import warnings
from typing import Any

import infomeasure
import numpy as np

import codec
from tools.measure.coupling.signals import COUPLED, UNCOUPLED, Driven, Linear
from tools.tables import table

LENGTH, SEEDS = 10_000, range(1000, 1003)  # Lower seeds served to develop the method.
NULL_SEEDS = range(1000, 1020)


def _told(case: Driven | Linear, source: np.ndarray, target: np.ndarray) -> float:
    """The KSG estimate from the true lags, given the target's last value, which is all
    that it depends on."""

    def lagged(values: np.ndarray, lags: Any) -> np.ndarray:
        return np.column_stack([np.roll(values, lag)[max(case.lags) :] for lag in np.ravel(lags)])

    pair = lagged(source, case.lags), lagged(target, 0)
    return float(infomeasure.cmi(*pair, cond=lagged(target, 1), approach="ksg", base=2))


def reals() -> str:
    rows, means, covered, seconds = [], [], [], np.zeros(2)
    for name, case in COUPLED.items():
        truth, values = case.bits(), []
        for seed in SEEDS:
            sample, start = case.sample(LENGTH, seed), time.process_time()
            found = codec.transfer_entropy(*sample, surrogates=0)
            middle = time.process_time()
            values.append([found.value, _told(case, *sample)])
            seconds += middle - start, time.process_time() - middle
            covered.append(found.low <= truth <= found.high and found.lag in case.lags)
        means.append(np.abs(np.array(values) / truth - 1).mean(axis=0))
        rows.append([name, f"{truth:.3f}", *(f"{error:.1%}" for error in means[-1])])
    rows.append(["**mean**", "", *(f"**{error:.1%}**" for error in np.mean(means, axis=0))])
    ours, theirs = seconds / len(covered)
    note = (
        f"The lag was right and the interval held the true value in {sum(covered)} of "
        f"{len(covered)} runs. One direction, verified and without surrogates, took {ours:.2f} s "
        f"of CPU, and one estimate by infomeasure {theirs:.2f} s."
    )
    return f"{table(['Source', 'Bits', 'codec', 'infomeasure, told'], rows)}\n\n{note}"


def confounds() -> str:
    rows = []
    for name, draw in UNCOUPLED.items():
        with warnings.catch_warnings(action="ignore"):
            found = [
                codec.transfer_entropy(x, y, surrogates=19, seed=seed, verify=False)
                for seed, (x, y) in ((seed, draw(LENGTH, seed)) for seed in NULL_SEEDS)
            ]
        counts = sum(one.p_value == 1 / 20 for one in found), sum(one.low > 0 for one in found)
        rows.append([name, *(f"{count} of {len(found)}" for count in counts)])
    return table(["A pair that is not coupled", "p ≤ 0.05", "Interval above 0"], rows)
