"""The benchmark's true rates, and its verdicts."""

import numpy as np
import pytest

from codec.estimators import block_entropies
from tools.accuracy import report
from tools.accuracy.errors import SERIES, Outcome, runs_of
from tools.accuracy.processes import Lagged, Machine, Rhythm, Switching


@pytest.mark.parametrize(
    "source",
    [
        Machine([[0.5, 0.5], [0, 1]], [[0, 1], [0, 0]]),
        Machine.random(3, 2, table=1),
        Machine.renewal(np.array([0, 0.1, 0.6, 0.3])),
        Switching(0.05, 0.9, 0.1),
        Lagged((1, 4), 0.2, alphabet=3),
        Rhythm(2, 0.01, 0.9),
    ],
)
def test_a_process_has_the_rate_it_claims(source):
    measured = block_entropies(source.sample(200_000, seed=0)).rate
    assert measured == pytest.approx(source.entropy_rate(), abs=0.015)


def test_errors_of_either_sign_add_up_and_misses_are_marked():
    outcomes = {
        run: Outcome(2.0, {"rate": 2.05, "limit": 2 + 0.03 * (-1) ** run.seed}, (2.01, 2.11), True)
        for series in SERIES
        for run in runs_of(series)
    }
    paper, _, exact, _, everything = report.summary(outcomes).splitlines()[2:]
    assert "2.50% (≤ 3.3%: met) | 1.50% (≤ 1.8%: met) | 0% | 5.0% (≤ 8%: met)" in paper
    assert "2.50% (≤ 2%: **missed**) | 1.50% (≤ 1%: **missed**)" in exact
    assert "0% (≥ 85%: **missed**)" in everything
